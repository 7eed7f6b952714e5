"""The centre rule: from rough answers of any solver to the analytic centre of the minimisers."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from hbot.linear import Array
from hbot.subproblem.active_set import Minimizer, correct_guess, descend
from hbot.subproblem.dense import DenseProblem
from hbot.subproblem.face import center_of_face
from hbot.subproblem.interior import interior_center
from hbot.subproblem.reduced import Reduced

_CORRECTIONS = 8


def settle(problem: Reduced, guesses: Iterable[tuple[Array, Array]], attempts: int) -> Minimizer:
    """An exact minimiser. Where it is the centre already, no weight is marked as movable.

    Each guess is a feasible w with an estimate of the optimal residual.
    """
    interior = cache(lambda: interior_center(problem))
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
        return Minimizer(center, np.zeros(problem.size, bool), unique=True)
    return found or descend(problem, w, attempts)


def dense_center(
    problem: DenseProblem, guesses: Iterable[tuple[Array, Array]]
) -> tuple[Array, bool]:
    """The weights, and whether they are the centre."""
    found = settle(problem, guesses, attempts=200 + 10 * problem.size)
    center = center_of_face(problem, found)
    return (found.w, False) if center is None else (center, True)
