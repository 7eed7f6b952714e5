"""From rough answers of any solver to an exact minimiser."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from hbot.core.linear import Array
from hbot.subproblem.native.methods.active_set import Minimizer, correct_guess, descend
from hbot.subproblem.problem import Reduced

_CORRECTIONS = 8


def settle(
    problem: Reduced,
    guesses: Iterable[tuple[Array, Array]],
    interior_center: Callable[[], tuple[Array, Array] | None],
    attempts: int,
) -> Minimizer:
    """An exact minimiser. Where it is the centre already, no weight is marked as movable.

    Each guess is a feasible w with an estimate of the optimal residual. `interior_center` looks
    for an exact fit inside all bounds, and returns the centre with its dual.
    """
    interior = cache(lambda: interior_center() if problem.size > problem.m + 1 else None)
    found = None
    for w, residual in guesses:
        free = np.count_nonzero((w > 0) & (w < problem.upper))
        if free <= problem.m + 1:
            found = correct_guess(problem, w, _CORRECTIONS)
        elif not problem.separates(residual) and interior() is not None:
            break
        if found is not None:
            w, residual = found.w, problem.residual(found.w)
            break
    if found is not None and found.unique:
        return found
    center = None if problem.separates(residual) else interior()
    if center is not None:
        return Minimizer(center[0], np.zeros(problem.size, bool), unique=True, dual=center[1])
    return found or descend(problem, w, attempts)
