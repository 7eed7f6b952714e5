"""The quantities of Theorems 1 and 2, transcribed from the paper and evaluated at 50 digits.

This is the oracle for `hbot_verify.theory`. It shares no code with that package, and each
expression keeps the form in which it is printed, so that it can be read against the page.
`delta_ks` is delta_{k+s(k)}; `e0` and `e1` are the errors of x^0 and x^1; `noise` is |nu'|.
"""

from functools import cache

import mpmath

mp = mpmath.MPContext()
mp.dps = 50
mpf, sqrt = mp.mpf, mp.sqrt


def _root(f):
    """The root in (0, 1) of an increasing function, by bisection."""
    low, high = mpf(0), mpf(1)
    for _ in range(mp.prec):
        middle = (low + high) / 2
        low, high = (middle, high) if f(middle) < 0 else (low, middle)
    return (low + high) / 2


def _g(omega, gamma):
    """G_omega of (4.25)."""
    return (2 * omega + 1) * gamma * sqrt((1 + gamma) / (1 - gamma)) + gamma


def gamma_star(omega=None):
    """gamma* of Theorem 1 if `omega` is None, else gamma*(omega) of Theorem 2(i)."""
    if omega is None:
        return _root(lambda gamma: 5 * gamma**3 + 5 * gamma**2 + 3 * gamma - 1)
    return _root(lambda gamma: _g(omega, gamma) - 1)


def gamma_sharp(omega):
    """gamma#(omega) of Theorem 2(ii)."""
    return _root(lambda gamma: 1 / sqrt(1 - gamma**2) * _g(omega, gamma) - 1)


def xi(q):
    """xi_q of (4.11)."""
    if q == 1:
        return mpf(1)
    if 2 <= q < 8:
        return 2 / sqrt(q) + sqrt(q) / 4
    if q >= 8:
        return sqrt(2)
    raise ValueError(f"(4.11) does not define xi_q for q = {q}")


@cache
def theorem_1(delta_k, delta_ks, alpha, beta):
    """The constants of Theorem 1, with (3.8) and (3.9)."""
    delta_k, delta_ks, alpha, beta = map(mpf, (delta_k, delta_ks, alpha, beta))
    eta = sqrt((1 + delta_k) / (1 - 2 * delta_k - delta_ks))
    b = eta * (abs(1 + beta - alpha) + sqrt(5) * alpha * delta_ks)
    theta = (b + sqrt(b**2 + 4 * eta * beta)) / 2
    c_2 = (2 + (1 + delta_k) * alpha) / ((1 - theta) * sqrt(1 - 2 * delta_k - delta_ks))
    return {"eta": eta, "b": b, "theta": theta, "C_2": c_2}


def in_region_3_6(delta_k, delta_ks, alpha, beta):
    eta = theorem_1(delta_k, delta_ks, alpha, beta)["eta"]
    delta_ks, alpha, beta = map(mpf, (delta_ks, alpha, beta))
    return bool(
        0 <= beta < (1 + 1 / eta) / (1 + sqrt(5) * delta_ks) - 1
        and (1 + 2 * beta - 1 / eta) / (1 - sqrt(5) * delta_ks)
        < alpha
        < (1 + 1 / eta) / (1 + sqrt(5) * delta_ks)
    )


def bound_3_7(delta_k, delta_ks, alpha, beta, p, e0, e1, noise):
    c = theorem_1(delta_k, delta_ks, alpha, beta)
    c_1 = mpf(e1) + (c["theta"] - c["b"]) * mpf(e0)
    return c_1 * c["theta"] ** (p - 1) + c["C_2"] * mpf(noise)


@cache
def theorem_2(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega):
    """The constants of Theorem 2: (4.19), (4.23), (4.26), (4.28) and (4.29)."""
    delta_k, delta_2k, delta_3k, alpha, beta = map(mpf, (delta_k, delta_2k, delta_3k, alpha, beta))
    sigma = int(mp.ceil(mpf(n - 2 * k) / k))
    xi_sigma = xi(sigma) if n > 3 * k else mpf(5) / 4 * sqrt(2)  # Remark 3(ii)

    t_k = sqrt(1 + delta_k) / sqrt(1 - delta_2k)
    z_k = sqrt(1 - delta_2k**2)

    d_0 = t_k * (omega * xi_sigma + 1)
    d_1 = t_k * (2 * omega * delta_3k + delta_2k) + delta_3k
    d_2 = (
        t_k
        * (xi_sigma * (omega - 1) + 1)
        * (2 * omega * delta_3k + delta_2k)
        / (2 * (omega - 1) * delta_3k + delta_2k)
    )

    c_1_sigma = (xi_sigma * (omega - 1) + 1) * abs(1 - alpha + beta) + alpha * (
        2 * (omega - 1) * delta_3k + delta_2k
    )
    c_sigma = (omega * xi_sigma + 1) * abs(1 - alpha + beta) + alpha * (
        2 * omega * delta_3k + delta_2k
    )

    b_1 = t_k * c_sigma + (abs(1 + beta - alpha) + alpha * delta_3k)
    b_2 = beta * t_k * (xi_sigma * (omega - 1) + 1) * c_sigma / c_1_sigma + beta
    b_3 = (
        ((alpha * (2 * omega - 1) * (1 + delta_k) + 2) / sqrt(1 - delta_2k))
        * (2 * delta_3k / (2 * (omega - 1) * delta_3k + delta_2k))
        * (c_sigma / (c_sigma - c_1_sigma))
    ) + alpha * sqrt(1 + delta_k)

    return {
        "xi_sigma": xi_sigma,
        "t_k": t_k,
        "z_k": z_k,
        "d_0": d_0,
        "d_1": d_1,
        "d_2": d_2,
        "c_sigma": c_sigma,
        "c_1_sigma": c_1_sigma,
        "b_1": b_1,
        "b_2": b_2,
        "b_3": b_3,
        "theta_1": (b_1 + sqrt(b_1**2 + 4 * b_2)) / 2,
        "theta_2": (b_1 + sqrt(b_1**2 + 4 * b_2 * z_k)) / (2 * z_k),
    }


def in_region_4_24(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega):
    """(4.24), with the theorem's condition that the parameters are nonnegative."""
    c = theorem_2(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega)
    d_0, d_1, d_2 = c["d_0"], c["d_1"], c["d_2"]
    alpha, beta = mpf(alpha), mpf(beta)
    return bool(
        alpha >= 0
        and 0 <= beta < (1 - d_1) / (1 + d_1 + d_2)
        and ((d_0 + d_2 + 2) * beta + d_0) / (d_0 - d_1 + 1)
        < alpha
        < (d_0 + 2 - (d_2 - d_0) * beta) / (d_0 + d_1 + 1)
    )


def in_region_4_30(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega):
    """(4.30), with the theorem's condition that the parameters are nonnegative."""
    c = theorem_2(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega)
    d_0, d_1, d_2, z_k = c["d_0"], c["d_1"], c["d_2"], c["z_k"]
    alpha, beta = mpf(alpha), mpf(beta)
    return bool(
        alpha >= 0
        and 0 <= beta < (z_k - d_1) / (1 + d_1 + d_2)
        and ((d_0 + d_2 + 2) * beta + d_0 + 1 - z_k) / (d_0 - d_1 + 1)
        < alpha
        < (d_0 + 1 + z_k - (d_2 - d_0) * beta) / (d_0 + d_1 + 1)
    )


def bound_4_27(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega, p, e0, e1, noise):
    c = theorem_2(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega)
    theta_1, b_1, b_3 = c["theta_1"], c["b_1"], c["b_3"]
    e0, e1, noise = map(mpf, (e0, e1, noise))
    return theta_1 ** (p - 1) * (e1 + (theta_1 - b_1) * e0) + b_3 / (1 - theta_1) * noise


def bound_4_31(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega, p, e0, e1, noise):
    c = theorem_2(delta_k, delta_2k, delta_3k, n, k, alpha, beta, omega)
    theta_2, b_1, b_3, z_k = c["theta_2"], c["b_1"], c["b_3"], c["z_k"]
    delta_k, delta_2k, e0, e1, noise = map(mpf, (delta_k, delta_2k, e0, e1, noise))
    return (
        theta_2 ** (p - 1) * (e1 + (theta_2 - b_1 / z_k) * e0)
        + 1 / (1 - theta_2) * (b_3 / z_k + sqrt(1 + delta_k) / (1 - delta_2k)) * noise
    )
