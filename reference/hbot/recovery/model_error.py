"""A residual that is an error of the model, such as that of finite differences, and not noise.

It is smooth from row to row, and more columns always fit more of it. A criterion that takes the
rows for independent would keep them all.
"""

import numpy as np

from hbot.core.linear import Array, norm
from hbot.recovery.candidates import Candidate, Pool
from hbot.recovery.methods.span import Span

_LEAST_ROWS = 50
_SMOOTH = 0.5  # the correlation of the residual between neighbouring rows
_SMALL = 0.02  # of |y|
_STEEP = 5.0  # the factor by which the last true column cuts the residual
_SPIKE = 6.0  # standard deviations, as one-sided differences leave at the ends
_COLLINEAR = 3.0  # a standard error, over that of orthogonal columns


def knee(pool: Pool, fit: Candidate) -> Candidate | None:
    """The fit at which the path has fallen steeply to a small, smooth residual, if there is one.

    Independent columns that go on to leave white noise are real, if small, components.
    """
    problem, path = pool.problem, pool.path()
    A, Y = problem.in_order
    if not problem.dense or problem.rows < max(_LEAST_ROWS, problem.n) or pool.is_exact(fit):
        return None
    steep = {
        size
        for size in path
        if size - 1 in path and path[size - 1].residual_norm > _STEEP * path[size].residual_norm
    }
    knees = [
        path[size]
        for size in sorted(steep)
        if size <= fit.size and size + 1 not in steep
        if path[size].residual_norm <= _SMALL * problem.size
    ]
    if not knees:
        return None
    found = Span(problem, knees[0].support).candidate(knees[0].method)
    if not _is_smooth(Y - A[:, found.support] @ found.values):
        return None
    last = Y - A[:, fit.support] @ fit.values
    deviation = np.sqrt(np.mean(abs(last) ** 2))
    is_noise = not _is_smooth(last) and np.abs(last).max() < _SPIKE * deviation
    return None if is_noise and Span(problem, fit.support).errors.max() < _COLLINEAR else found


def _is_smooth(residual: Array) -> bool:
    return bool(np.vdot(residual[1:], residual[:-1]).real > _SMOOTH * norm(residual.ravel()) ** 2)
