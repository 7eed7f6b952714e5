"""Lower bounds: supports on which a symmetric E has a large eigenvalue, found by local search."""

import numpy as np
from scipy import linalg

from hbot.core.linear import Array, Indices
from hbot.paper.steps import largest


def top_eigenpair(E: Array, support: Indices) -> tuple[float, Array]:
    block = E[np.ix_(support, support)]
    if support.size > 32:
        values, vectors = linalg.eigh(block, subset_by_index=[support.size - 1] * 2)
        if values.size:  # LAPACK can return none where the eigenvalue is repeated
            return float(values[-1]), vectors[:, -1]
    values, vectors = np.linalg.eigh(block)
    return float(values[-1]), vectors[:, -1]


def best_support(E: Array, order: int) -> tuple[float, Indices]:
    """Climb from the rows with the largest entries."""
    promise = np.maximum(E.max(axis=1), -E.min(axis=1))
    starts = largest(promise, int(np.clip(400 // order, 1, 24)))
    climbs = (climb(E, np.array([start]), order) for start in starts)
    return max(climbs, key=lambda found: found[0])


def climb(E: Array, support: Indices, order: int) -> tuple[float, Indices]:
    """Grow the support to the order, then exchange columns in ever smaller batches."""
    value, vector = top_eigenpair(E, support)
    while support.size < order:
        support = _grown(E, support, vector, min(order - support.size, 1 + support.size // 4))
        value, vector = top_eigenpair(E, support)
    batch = min(max(1, order // 8), len(E) - order)
    for _ in range(60):
        if not batch:
            break
        wider = _grown(E, support, vector, batch)
        trial = wider[largest(top_eigenpair(E, wider)[1], order)]
        trial_value, trial_vector = top_eigenpair(E, trial)
        if trial_value > value + 1e-9 * abs(value):
            support, value, vector = trial, trial_value, trial_vector
        else:
            batch //= 2
    return value, support


def _grown(E: Array, support: Indices, vector: Array, count: int) -> Indices:
    """Add the columns that couple most with the eigenvector."""
    outside = np.delete(np.arange(len(E)), support)
    return np.union1d(support, outside[largest((vector @ E[support])[outside], count)])
