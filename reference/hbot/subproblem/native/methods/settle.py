"""From rough answers of any solver to an exact minimiser."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from hbot.core.linear import Array
from hbot.subproblem.native.methods.active_set import Minimizer, correct_guess, descend
from hbot.subproblem.problem import Reduced

_CORRECTIONS = 8
InteriorMethod = Callable[[], tuple[Array, Array] | None]


def settle(
    problem: Reduced,
    guesses: Iterable[tuple[Array, Array]],
    interior_center: InteriorMethod,
    attempts: int,
) -> Minimizer:
    """An exact minimiser. Where it is the centre already, no weight is marked as movable.

    Each guess is a feasible w with an estimate of the optimal residual. `interior_center` looks
    for an exact fit inside all bounds, and returns the centre with its dual.
    """
    search = _InteriorSearch(problem, interior_center)
    found, w, residual = _from_guesses(problem, guesses, search)
    if found is not None and found.unique:
        return found
    return search.center(residual) or found or descend(problem, w, attempts)


class _InteriorSearch:
    """Looks for the centre inside all bounds, at most once."""

    def __init__(self, problem: Reduced, method: InteriorMethod) -> None:
        self._problem, self._method = problem, method

    def center(self, residual: Array) -> Minimizer | None:
        """None at once if this residual proves that no w fits y exactly."""
        return None if self._problem.separates(residual) else self._found

    @cached_property
    def _found(self) -> Minimizer | None:
        size = self._problem.size
        center = self._method() if size > self._problem.m + 1 else None
        if center is None:
            return None
        return Minimizer(center[0], np.zeros(size, bool), unique=True, dual=center[1])


def _from_guesses(
    problem: Reduced, guesses: Iterable[tuple[Array, Array]], search: _InteriorSearch
) -> tuple[Minimizer | None, Array, Array]:
    """The first minimiser that a guess leads to, if any, with the last w and its residual."""
    for w, residual in guesses:
        if np.count_nonzero((w > 0) & (w < problem.upper)) > problem.m + 1:
            found = search.center(residual)
        else:
            found = correct_guess(problem, w, _CORRECTIONS)
        if found is not None:
            return found, found.w, residual if found.unique else problem.residual(found.w)
    return None, w, residual
