"""The best guarantee that the theorems give a matrix, over valid bounds and over its scale.

A run on (A, y) with step alpha is, iterate for iterate, a run on (cA, cy) with step alpha / c^2. So
a theorem for cA is one for A. And Theorem 2 is not monotone in delta_2k, so a looser bound can
serve better. `guarantee` itself stays literal.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from hbot.core.linear import Array
from hbot.registry import ALGORITHMS
from hbot_verify.isometry import lower
from hbot_verify.isometry.interval import ric
from hbot_verify.theory.guarantees import Guarantee, guarantee, hypothesis

_SCALES, _LOOSENINGS = 41, 9


@dataclass(frozen=True, kw_only=True)
class Found:
    scale: float  # c
    deltas: dict[int, float]  # certified bounds for cA
    guarantee: Guarantee  # for cA, at alpha / c^2
    noise_gain: float  # for the noise in the user's own y


class Extremes:
    """The least and the largest |Az|^2 over unit vectors z of each sparsity."""

    def __init__(self, A: Array, budget: float) -> None:
        self.A, self._budget, self._gram = A, budget, A.T @ A
        self._attained: dict[int, tuple[float, float]] = {}
        self._certified: dict[int, tuple[float, float]] = {}

    def attained(self, order: int) -> tuple[float, float]:
        order = min(order, self.A.shape[1])
        if order not in self._attained:
            centered = self._gram - np.eye(len(self._gram)) * self._gram.diagonal().mean()
            supports = (lower.best_support(sign * centered, order)[1] for sign in (-1, 1))
            low, high = (np.linalg.eigvalsh(self._gram[np.ix_(S, S)]) for S in supports)
            self._attained[order] = max(float(low[0]), 0.0), float(high[-1])
        return self._attained[order]

    def certified(self, order: int) -> tuple[float, float]:
        """At the scale that centres the two on 1, a single constant bounds both."""
        order = min(order, self.A.shape[1])
        if order not in self._certified:
            middle = sum(self.attained(order)) / 2
            delta = ric(self.A / sqrt(middle), order, budget=self._budget).upper
            self._certified[order] = middle * (1 - delta), middle * (1 + delta)
        return self._certified[order]

    def refutes(self, order: int, threshold: float) -> bool:
        """Whether delta is past the threshold at every scale. Short witnesses are tried first."""
        for each in (*(short for short in (1, 2, 4, 8) if short < order), order):
            low, high = self.attained(each)
            if high - low >= threshold * (high + low):
                return True
        return False

    def meets(self, order: int, threshold: float) -> bool:
        """Whether delta is certified to be below the threshold at some scale."""
        if self.refutes(order, threshold):
            return False
        low, high = self.certified(order)
        return high - low < threshold * (high + low)


def largest_k(extremes: Extremes, algorithm: str, omega: int) -> tuple[int, bool]:
    """The largest k shown to have a guarantee for some alpha, and whether k + 1 is refuted."""
    n = extremes.A.shape[1]

    def meets(k: int) -> bool:
        return k <= n and extremes.meets(*hypothesis(algorithm, k, omega)[1:])

    low, high = 0, 1
    while meets(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if meets(middle) else (low, middle)
    return low, high > n or extremes.refutes(*hypothesis(algorithm, high, omega)[1:])


def over_bounds(
    algorithm: str, deltas: dict[int, float], scale: float, n: int, k: int, alpha: float,
    beta: float, omega: int,
) -> Found | None:  # fmt: skip
    """The admissible guarantee of least theta, with delta_2k anywhere up to delta_3k."""
    choices = [deltas]
    if ALGORITHMS[algorithm].theorem == 2 and 2 * k < n:
        between = np.linspace(deltas[2 * k], deltas[3 * k], _LOOSENINGS).tolist()
        choices = [{k: deltas[k], 2 * k: each, 3 * k: deltas[3 * k]} for each in between]
    found = []
    for each in choices:
        g = guarantee(algorithm, each, n=n, k=k, alpha=alpha / scale**2, beta=beta, omega=omega)
        if g.admissible:
            found.append(
                Found(scale=scale, deltas=each, guarantee=g, noise_gain=scale * g.noise_gain)
            )
    return min(found, key=lambda each: each.guarantee.theta, default=None)


def over_scales(
    extremes: Extremes, algorithm: str, k: int, alpha: float, beta: float, omega: int
) -> Found | None:
    _, order, threshold = hypothesis(algorithm, k, omega)
    if not extremes.meets(order, threshold):
        return None
    orders = {k, order} | ({2 * k} if ALGORITHMS[algorithm].theorem == 2 else set())
    low, high = extremes.certified(order)
    squares = np.linspace((1 - threshold) / low, (1 + threshold) / high, _SCALES).tolist()
    found = []
    for square in (*squares, alpha / (1 + beta)):  # the last removes the term |1 - alpha + beta|
        deltas = {}
        for each in orders:
            low, high = extremes.certified(each)
            deltas[each] = max(1 - square * low, square * high - 1)
        n = extremes.A.shape[1]
        found.append(over_bounds(algorithm, deltas, sqrt(square), n, k, alpha, beta, omega))
    return min(filter(None, found), key=lambda each: each.guarantee.theta, default=None)
