"""A pruned search over all supports, for one on which E has an eigenvalue above a threshold.

That is a support on which M = threshold I - E is not positive definite. Choosing a column takes one
step of Cholesky's method. Scaled to a unit diagonal, what remains can fail only on a support with a
row whose entries sum to 1 or more (Gershgorin), so the search branches on such rows alone.
"""

import numpy as np

from hbot.core.linear import Array, Indices
from hbot_verify.isometry.upper import largest_in_rows

_NODE_COST = 6000  # a node's overhead, in matrix entries


class OutOfBudget(Exception):
    """The work is spent, and the search has decided nothing."""


class Search:
    def __init__(self, budget: float) -> None:
        self.budget = budget  # in matrix entries; work, not time, so that results repeat

    def exceeding(self, E: Array, order: int, threshold: float) -> list[int] | None:
        """Such a support, perhaps shorter than the order. None proves that there is none."""
        return self._visit(threshold * np.eye(len(E)) - E, np.arange(len(E)), order)

    def _visit(self, M: Array, columns: Indices, remaining: int) -> list[int] | None:
        self.budget -= M.size + _NODE_COST
        if self.budget < 0:
            raise OutOfBudget
        diagonal = M.diagonal()
        if diagonal.min() <= 0:
            return [columns[np.argmin(diagonal)]]
        remaining = min(remaining, len(M))
        if remaining == 1:
            return None
        root = np.sqrt(diagonal)
        M = M / root / root[:, None]
        off = np.abs(M)
        np.fill_diagonal(off, 0)
        sums = largest_in_rows(off, remaining - 1)
        left = np.ones(len(M), bool)
        for row in np.argsort(-sums)[: np.count_nonzero(sums >= 1)]:
            left[row] = False  # later branches cover the supports without this column
            if np.sort(off[row, left])[1 - remaining :].sum() < 1:
                left[row] = True  # no longer a culprit itself, but it may be part of another's
                continue
            rest = np.flatnonzero(left)
            link = M[row, rest]
            found = self._visit(
                M[rest][:, rest] - np.outer(link, link), columns[rest], remaining - 1
            )
            if found is not None:
                return [columns[row], *found]
        return None
