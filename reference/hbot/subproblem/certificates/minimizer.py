"""How far a w is from solving (2.5), from the data alone. No solver's status is trusted."""

from dataclasses import dataclass

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Matrix, norm


@dataclass(frozen=True)
class Certificate:
    objective: float  # |y - A(v o w)|^2
    gap: float  # the objective exceeds the optimum by at most this
    relative_gap: float  # the gap over the squared scale of the problem
    infeasibility: float  # the worst breach of a bound, or of the sum divided by k

    def passes(self, minimizer: str) -> bool:
        if minimizer == "raw":
            gap, feasibility = tolerances.RAW_GAP, tolerances.RAW_FEASIBILITY
        else:
            gap, feasibility = tolerances.CENTER_GAP, tolerances.CENTER_FEASIBILITY
        return self.relative_gap <= gap and self.infeasibility <= feasibility


def problem_scale(y: Array, lengths: Array, k: int) -> float:
    """The size of the terms in y - Bw, given the lengths of the columns of B = A diag(v)."""
    return max(norm(y), norm(np.partition(lengths, -k)[-k:])) or 1.0


def certify(A: Matrix, y: Array, v: Array, k: int, w: Array, scale: float) -> Certificate:
    """By convexity f(w) - f* <= g.w - min g.w' over P^k, and that minimum sums the k least g."""
    residual = (y - A @ (v * w)) / scale
    objective = float(residual @ residual)
    g = -2 * (v / scale) * (A.T @ residual)
    gap = float(np.clip(g @ w - np.partition(g, k - 1)[:k].sum(), 0.0, objective))
    infeasibility = float(np.max([0.0, -w.min(), w.max() - 1, abs(w.sum() - k) / k]))
    return Certificate(objective * scale * scale, gap * scale * scale, gap, infeasibility)
