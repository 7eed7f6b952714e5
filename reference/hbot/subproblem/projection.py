"""The nearest point with sum k inside the bounds."""

import numpy as np
from scipy.linalg import blas

from hbot.core import tolerances
from hbot.core.linear import Array


class Projection:
    """Minimises sum (w - p)^2 / mobility. The answer is clip(p - shift * mobility), for one shift.

    It remembers the last shift, from which Newton's method needs a step or two.
    """

    def __init__(self, mobility: Array, upper: Array, total: float) -> None:
        self._mobility, self._upper, self._total = mobility, upper, total
        self._shift = 0.0

    def __call__(self, p: Array) -> Array:
        for _ in range(6):
            unclipped = p - self._shift * self._mobility
            w = np.maximum(unclipped, 0.0)
            np.minimum(w, self._upper, out=w)
            excess = blas.dasum(w) - self._total
            if abs(excess) <= tolerances.ON_BOUND * self._total:
                return w
            slope = blas.ddot(self._mobility, w == unclipped)
            if slope == 0:
                break
            self._shift += excess / slope
        return self._by_bisection(p)

    def _by_bisection(self, p: Array) -> Array:
        """The sum is linear between neighbouring breakpoints, however wide the mobilities range."""
        breaks = np.sort(np.concatenate([(p - self._upper) / self._mobility, p / self._mobility]))
        low, high = -1, breaks.size
        w_low, w_high = self._upper, np.zeros_like(p)
        while high - low > 1:
            middle = (low + high) // 2
            w = np.minimum(np.maximum(p - breaks[middle] * self._mobility, 0.0), self._upper)
            if blas.dasum(w) >= self._total:
                low, w_low = middle, w
            else:
                high, w_high = middle, w
        span = w_low.sum() - w_high.sum()
        share = (w_low.sum() - self._total) / span if span else 0.0
        left, right = breaks[max(low, 0)], breaks[min(high, breaks.size - 1)]
        self._shift = left + share * (right - left)
        return w_low + share * (w_high - w_low)
