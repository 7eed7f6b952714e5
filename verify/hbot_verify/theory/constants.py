"""The constants of Theorems 1 and 2, one formula each, under the paper's names."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, sqrt

from scipy.optimize import brentq

from hbot import inputs


@dataclass(frozen=True)
class Deltas:
    """Upper bounds on the RICs, in rising order. The proofs use each delta only as such a bound."""

    k: float
    ks: float  # of order k + s(k)
    k2: float
    k3: float


def s(k: int) -> int:
    """(3.1)."""
    return k % 2


def xi(q: int) -> float:
    """(4.11)."""
    if q <= 1:
        return 1.0
    return 2 / sqrt(q) + sqrt(q) / 4 if q < 8 else sqrt(2)


def xi_sigma(n: int, k: int) -> float:
    """Theorem 2, and Remark 3(ii) for n <= 3k."""
    return xi(ceil((n - 2 * k) / k)) if n > 3 * k else 5 / 4 * sqrt(2)


def G(omega: int, gamma: float) -> float:
    """(4.25)."""
    return (2 * omega + 1) * gamma * sqrt((1 + gamma) / (1 - gamma)) + gamma


def gamma_star(omega: int | None = None) -> float:
    """The RIC threshold of Theorem 1 or, given omega, that of Theorem 2(i) for HBROT."""
    if omega is None:
        return _root(lambda gamma: 5 * gamma**3 + 5 * gamma**2 + 3 * gamma - 1)
    count = inputs.whole_number("omega", omega, 1)
    return _root(lambda gamma: G(count, gamma) - 1)


def gamma_sharp(omega: int) -> float:
    """The RIC threshold of Theorem 2(ii), for HBROTP."""
    omega = inputs.whole_number("omega", omega, 1)
    return _root(lambda gamma: G(omega, gamma) / sqrt(1 - gamma**2) - 1)


def _root(function: Callable[[float], float]) -> float:
    return float(brentq(function, 0.0, 0.5, xtol=1e-18, rtol=1e-15))


def rate(b1: float, b2: float) -> float:
    """theta of Lemma 2."""
    return (b1 + sqrt(b1**2 + 4 * b2)) / 2


def c_1(xi_q: float, delta: Deltas, alpha: float, beta: float, omega: int) -> float:
    """(4.19)."""
    return (xi_q * (omega - 1) + 1) * abs(1 - alpha + beta) + alpha * (
        2 * (omega - 1) * delta.k3 + delta.k2
    )


def theorem_1(delta: Deltas, alpha: float, beta: float) -> dict[str, float] | None:
    """None where the constants are not defined."""
    floor = 1 - 2 * delta.k - delta.ks
    if floor <= 0:
        return None
    eta = sqrt((1 + delta.k) / floor)
    b = eta * (abs(1 + beta - alpha) + sqrt(5) * alpha * delta.ks)  # (3.9)
    noise = (2 + (1 + delta.k) * alpha) / sqrt(floor)  # (1 - theta) C_2, by (3.8)
    return {"eta": eta, "b": b, "theta": rate(b, eta * beta), "noise": noise}


def theorem_2(
    delta: Deltas, n: int, k: int, alpha: float, beta: float, omega: int
) -> dict[str, float] | None:
    """None where the constants are not defined."""
    if delta.k2 >= 1:
        return None
    x, offset = xi_sigma(n, k), abs(1 - alpha + beta)
    t_k = sqrt(1 + delta.k) / sqrt(1 - delta.k2)  # (4.23)
    z_k = sqrt(1 - delta.k2**2)
    full = 2 * omega * delta.k3 + delta.k2
    partial = 2 * (omega - 1) * delta.k3 + delta.k2
    c_sigma = (omega * x + 1) * offset + alpha * full  # (4.29)
    c_1_sigma = c_1(x, delta, alpha, beta, omega)
    c_2_sigma = x * offset + 2 * alpha * delta.k3  # c_sigma - c_1_sigma, without the cancellation
    # (4.28) adds the coefficients of (4.48) to those of (4.33).
    a_1 = t_k * c_sigma
    a_2 = beta * t_k * (x * (omega - 1) + 1) * c_sigma / c_1_sigma
    a_3 = (alpha * (2 * omega - 1) * (1 + delta.k) + 2) / sqrt(1 - delta.k2)
    a_3 *= 2 * delta.k3 / partial * c_sigma / c_2_sigma
    b_1 = a_1 + offset + alpha * delta.k3
    b_2 = a_2 + beta
    b_3 = a_3 + alpha * sqrt(1 + delta.k)
    return {
        "xi_sigma": x,
        "t_k": t_k,
        "z_k": z_k,
        "d_0": t_k * (omega * x + 1),  # (4.26)
        "d_1": t_k * full + delta.k3,
        "d_2": t_k * (x * (omega - 1) + 1) * full / partial,
        "c_sigma": c_sigma,
        "c_1_sigma": c_1_sigma,
        "a_1": a_1,
        "a_2": a_2,
        "a_3": a_3,
        "b_1": b_1,
        "b_2": b_2,
        "b_3": b_3,
        "theta_1": rate(b_1, b_2),
        "theta_2": (b_1 + sqrt(b_1**2 + 4 * b_2 * z_k)) / (2 * z_k),
    }
