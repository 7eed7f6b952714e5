"""(2.5) in the form that every method works on: scaled, with its zero columns merged.

    minimise |y - Bw|  subject to  sum(w) = k,  0 <= w <= upper.

Zero columns of B = A diag(v) only absorb the sum, and the centre gives them equal weights. They
become one last variable, whose upper bound is their number. Every other upper bound is 1.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, Matrix, norm
from hbot.subproblem.certificates.minimizer import problem_scale


class Answer(NamedTuple):
    """What a back end offers. It claims nothing."""

    w: Array
    multipliers: Array | None = None  # of the centring problem, where they came with w


class Reduced(ABC):
    noise: float  # the error of a residual

    def __init__(self, A: Matrix, y: Array, v: Array, k: int, column_norms: Array) -> None:
        lengths = np.abs(v) * column_norms
        self.A, self.k = A, k
        self.m, self.n = A.shape
        self.scale = problem_scale(y, lengths, k)
        self.y = y / self.scale
        self.kept = np.flatnonzero(lengths > tolerances.ZERO_COLUMN * self.scale)
        self.v = v[self.kept] / self.scale
        self.merged = self.n - self.kept.size
        self.size = self.kept.size + bool(self.merged)
        self.lengths = self.padded(lengths[self.kept] / self.scale)
        self.upper = self.padded(np.ones(self.kept.size), self.merged)
        # In z = lengths o w the columns are of unit norm, so distances are measured in z. The
        # merged variable has no length: it moves far more freely than any other.
        shortest = self.lengths[: self.kept.size].min(initial=1.0)
        self.mobility = np.maximum(self.lengths, 1e-3 * shortest) ** -2

    def padded(self, values: Array, last: float = 0.0) -> Array:
        """Values for the kept columns, followed by one for the merged variable if it exists."""
        return np.append(values, last) if self.merged else values

    def expand(self, w: Array) -> Array:
        """The n weights of (2.5)."""
        full = np.full(self.n, w[-1] / max(self.merged, 1))
        full[self.kept] = w[: self.kept.size]
        return full

    def answer(self, w: Array, dual: Array | None = None) -> Answer:
        """In the units of (2.5)."""
        multipliers = None if dual is None else np.append(dual[:-1] / self.scale, dual[-1])
        return Answer(self.expand(w), multipliers)

    def is_trivial(self) -> bool:
        """Whether every feasible w is a minimiser."""
        return self.k == self.n or not self.kept.size

    def uniform(self) -> Array:
        """The centre of the whole feasible set."""
        return self.upper * (self.k / self.n)

    def residual(self, w: Array) -> Array:
        return self.y - self.times(w)

    def separates(self, direction: Array) -> bool:
        """Whether a hyperplane with this normal parts y from every Bw: the optimum is then > 0."""
        reach = self.transpose_times(direction)
        reach = np.append(reach, np.zeros(max(self.merged - 1, 0)))
        farthest = np.partition(reach, -self.k)[-self.k :].sum()
        return bool(direction @ self.y - farthest > self.noise * norm(direction))

    def fewer_free(self, w: Array) -> Array:
        """A point with the same fit and more weights at a bound, where one is cheap to find."""
        return w

    @abstractmethod
    def times(self, w: Array) -> Array:
        """Bw."""

    @abstractmethod
    def transpose_times(self, r: Array) -> Array:
        """B^T r."""

    @abstractmethod
    def exchange_step(self, others: Indices, pivot: int, residual: Array) -> tuple[Array, bool]:
        """The best change of the weights `others`, when `pivot` takes up the change of their sum.

        The flag is True if the columns b_i - b_pivot proved independent on the way.
        """
