"""Answers to (2.5) for an array A, from the quickest to the surest."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, fewer_rows
from hbot.subproblem.native.dense.central_path import near_end_of_path
from hbot.subproblem.native.dense.face import center_of_face
from hbot.subproblem.native.dense.interior import interior_center
from hbot.subproblem.native.dense.problem import DenseProblem
from hbot.subproblem.native.dense.splitting import Splitting
from hbot.subproblem.native.methods.active_set import snap_to_bounds
from hbot.subproblem.native.methods.settle import settle
from hbot.subproblem.problem import Answer

_FEWEST_ATTEMPTS, _QUICK_FLOPS = 80, 200_000_000


class DenseBackend:
    def __init__(self, A: Array, y: Array, k: int, column_norms: Array) -> None:
        self.A, self.column_norms, self._y, self._k = A, column_norms, y, k

    @cached_property
    def _system(self) -> tuple[Array, Array]:
        return fewer_rows(self.A, self._y)

    @cached_property
    def _splitting(self) -> Splitting:
        return Splitting(self._system[0], self.column_norms)

    def problem(self, v: Array) -> DenseProblem:
        return DenseProblem(*self._system, v, self._k, self.column_norms)

    def answers(self, v: Array) -> Iterator[Answer]:
        """The last is a point of the central path, which depends on the problem alone."""
        problem = self.problem(v)
        if problem.is_trivial():
            yield Answer(problem.expand(problem.uniform()))
            return
        yield _center(problem, self._splitting.guesses(problem), hurried=True)
        w = near_end_of_path(problem)
        polished, on_path = center_from(problem, w), Answer(problem.expand(w))
        # Where the two agree, the exact minimiser is the better: it lets a run reach rounding.
        agree = np.abs(v * (polished.w - on_path.w)).max() <= tolerances.AGREE * np.abs(v).max()
        yield from (on_path, polished) if agree else (polished, on_path)


def center_from(problem: DenseProblem, w: Array) -> Answer:
    """The centre, as far as it can be found from a near minimiser."""
    return _center(problem, [(snap_to_bounds(problem, w), problem.residual(w))])


def _center(
    problem: DenseProblem, guesses: Iterable[tuple[Array, Array]], hurried: bool = False
) -> Answer:
    """A hurried search gives up after about the work of the central path, a better start."""
    rank = min(problem.size, problem.m)
    attempts = 200 + 2 * rank
    if hurried:
        attempts = min(attempts, max(_FEWEST_ATTEMPTS, _QUICK_FLOPS // rank**3))
    found = settle(problem, guesses, lambda: interior_center(problem), attempts)
    if hurried and not found.converged:
        return problem.answer(found.w)
    w = np.clip(center_of_face(problem, found), 0.0, problem.upper)
    return problem.answer(w, found.dual)
