"""Lemmas 1 to 6, 9 and 10, Corollary 2 and Example 1, each at given inputs.

Lemmas 7 and 8 and Corollary 1 are about runs: see `runs.py`.
"""

from math import ceil, sqrt

import numpy as np

from hbot.core.linear import Array, Indices, norm
from hbot.paper.steps import hard_threshold, pursue, support
from hbot_verify.isometry.gallery import Frame
from hbot_verify.theory import bounds, constants
from hbot_verify.theory.allowances import rounding
from hbot_verify.theory.check import Check


def _allowance(A: Array, size: float) -> float:
    return rounding(sum(A.shape), size)


def lemma_1_i(frame: Frame, u: Array, W: Indices) -> Check:
    A, t = frame.A, np.union1d(W, support(u)).size
    left = norm((u - A.T @ (A @ u))[W])
    given = {"frame": frame.name, "A": A, "u": u, "W": W}
    return Check("Lemma 1(i)", left, frame.delta(t) * norm(u), _allowance(A, norm(u)), inputs=given)


def lemma_1_ii(frame: Frame, v: Array, W: Indices) -> Check:
    A, right = frame.A, bounds.lemma_1_ii(frame.delta(W.size)) * norm(v)
    given = {"frame": frame.name, "A": A, "v": v, "W": W}
    return Check("Lemma 1(ii)", norm((A.T @ v)[W]), right, _allowance(A, norm(v)), inputs=given)


def lemma_2(a: Array, b1: float, b2: float, b3: float) -> Check:
    """At the last term of the sequence a^0, a^1, ..."""
    allowance, theta, p = rounding(a.size, a.max() + b3), constants.rate(b1, b2), a.size - 1
    recursion = np.all(a[2:] <= b1 * a[1:-1] + b2 * a[:-2] + b3 + allowance)
    met = bool(recursion and a.min() >= 0 and min(b1, b2, b3) >= 0 and b1 + b2 < 1)
    right = np.inf
    if met:
        right = constants.decay_bound((b1, b2, b3), theta, theta ** (p - 1), a[0], a[1], 1.0)
    return Check("Lemma 2", a[p], right, allowance, met, inputs={"a": a, "b": [b1, b2, b3]})


def lemma_3(frame: Frame, z: Array, k: int) -> Check:
    """A lower bound, so the bound is the left side."""
    A, factor = frame.A, bounds.lemma_3(frame.delta(k), frame.delta(k + constants.s(k)))
    met, size = support(z).size <= 2 * k, norm(z) ** 2
    given = {"frame": frame.name, "A": A, "z": z, "k": k}
    return Check("Lemma 3", factor * size, norm(A @ z) ** 2, _allowance(A, size), met, inputs=given)


def lemma_4(frame: Frame, h: Array, z: Array, w_hat: Indices) -> Check:
    """(3.2). `w_hat` is the support of the binary vector, and its size is k."""
    A, k, d = frame.A, w_hat.size, h - z
    met = bool(np.isin(support(h), w_hat).all()) and support(z).size <= k
    right = bounds.lemma_4(frame.delta(k + constants.s(k))) * norm(d)
    left = norm((d - A.T @ (A @ d))[w_hat])
    given = {"frame": frame.name, "A": A, "h": h, "z": z, "w_hat": w_hat}
    return Check("Lemma 4", left, right, _allowance(A, norm(d)), met, inputs=given)


def lemma_5_and_corollary_2(w: Array, indices: Indices, k: int) -> list[Check]:
    """`indices` is Lambda. Sorted, every k-th entry is the largest of its block."""
    allowance, given = rounding(w.size, 1.0), {"w": w, "Lambda": indices, "k": k}
    met = bool(w.min() >= 0 and w.max() <= 1 and abs(w.sum() - k) <= 1e-12 * k)
    peaks = np.sort(w[indices])[::-1][::k]
    xi = constants.xi(ceil(indices.size / k))
    return [
        Check("Lemma 5", float(peaks.sum()), bounds.LEMMA_5, allowance, met, inputs=given),
        Check("Corollary 2", norm(peaks), xi, allowance, met, inputs=given),
    ]


def lemma_6(h: Array, zeta_1: float, zeta_2: float) -> Check:
    """(4.1)."""
    r = h.size
    allowance, given = rounding(r, zeta_1), {"h": h, "zeta": [zeta_1, zeta_2]}
    bounded = np.abs(h).sum() <= zeta_1 + allowance and np.abs(h).max() <= zeta_2
    met = bool(r >= 2 and h.any() and zeta_1 > zeta_2 and bounded)
    right = bounds.lemma_6(r, zeta_1, zeta_2) if met else np.inf
    return Check("Lemma 6", norm(h), right, allowance, met, inputs=given)


def example_1(epsilon_0: float, shares: Array) -> list[Check]:
    """|h| <= g(8), and g(8) is below the bound of (4.3). 14 `shares` split what is left of 1."""
    h = np.concatenate(
        [[1.0], epsilon_0 + (1 - 15 * epsilon_0) * shares / shares.sum(), [epsilon_0]]
    )
    ours = lemma_6(h, 2.0, 1.0)
    older = float(h.sum() / sqrt(16) + sqrt(16) / 4 * (h.max() - h.min()))
    met = 0 < epsilon_0 <= 1 / 15
    return [
        Check("Example 1", left, right, ours.allowance, met, inputs={"h": h})
        for left, right in ((ours.left, ours.right), (ours.right, older))
    ]


def lemma_9(z: Array, h: Array, k: int) -> Check:
    thresholded, d = hard_threshold(z, k), z - h
    S, S_star = support(h), support(thresholded)
    right = norm(d[np.union1d(S, S_star)]) + norm(d[np.setdiff1d(S_star, S)])
    allowance, given = rounding(z.size, norm(z) + norm(h)), {"z": z, "h": h, "k": k}
    return Check("Lemma 9", norm(h - thresholded), right, allowance, S.size <= k, inputs=given)


def lemma_10(frame: Frame, x: Array, nu: Array, S_star: Indices, k: int) -> Check:
    A, delta, x_S = frame.A, frame.delta(2 * k), hard_threshold(x, k)
    y = A @ x + nu
    error = pursue(A, y, S_star) - x_S
    met, right = S_star.size <= k and delta < 1, np.inf
    if met:
        missed, noise = bounds.lemma_10(frame.delta(k), delta)
        right = missed * norm(np.delete(error, S_star)) + noise * norm(y - A @ x_S)
    allowance = _allowance(A, norm(x) + norm(nu))
    given = {"frame": frame.name, "A": A, "x": x, "nu": nu, "S": S_star}
    return Check("Lemma 10", norm(error), right, allowance, met, inputs=given)
