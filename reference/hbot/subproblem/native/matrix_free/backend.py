"""Answers to (2.5) from products with A and A^T, with the dense method in reserve."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy import sparse

from hbot.core import tolerances
from hbot.core.linear import (
    Array,
    Matrix,
    column_norms,
    fits_dense,
    gather_columns,
    norm,
    product_error,
    to_dense,
)
from hbot.subproblem.native.dense.backend import DenseBackend
from hbot.subproblem.native.dense.face import center_of_face
from hbot.subproblem.native.dense.problem import DenseProblem
from hbot.subproblem.native.matrix_free.interior import interior_center
from hbot.subproblem.native.matrix_free.problem import OperatorProblem, OutOfBudgetError
from hbot.subproblem.native.methods.active_set import Minimizer
from hbot.subproblem.native.methods.settle import settle
from hbot.subproblem.problem import Answer, Reduced
from hbot.subproblem.projection import Projection

_MAX_GRADIENT_STEPS = 5000
_OFFERS = (80, 200, 1000, _MAX_GRADIENT_STEPS)  # steps at which even an unsettled guess is made
_DESCENT_ATTEMPTS = 300


class MatrixFreeBackend:
    def __init__(self, A: Matrix, y: Array, k: int, column_norms: Array) -> None:
        self.A, self.column_norms, self._y, self._k = A, column_norms, y, k
        self._inverse_norms = 1 / np.where(column_norms > 0, column_norms, np.inf)
        self._noise = max(tolerances.ITERATIVE_NOISE, 4 * product_error(A))
        self._dense: DenseBackend | None = None

    def answers(self, v: Array) -> Iterator[Answer]:
        """Once products have failed on A, the rest of the run is dense, if A fits."""
        if self._dense is None:
            with suppress(OutOfBudgetError):
                yield from self._answers_by_products(v)
            if not fits_dense(*self.A.shape):
                return
            self.A = np.asfortranarray(to_dense(self.A, "S2"))
            self.column_norms = column_norms(self.A)
            self._dense = DenseBackend(self.A, self._y, self._k, self.column_norms)
        yield from self._dense.answers(v)

    def _answers_by_products(self, v: Array) -> Iterator[Answer]:
        problem = OperatorProblem(self.A, self._y, v, self._k, self.column_norms)
        problem.noise, problem.budget = self._noise, _budget(self.A)
        if problem.is_trivial():
            yield Answer(problem.expand(problem.uniform()))
            return
        found = settle(
            problem, self._guesses(problem), lambda: interior_center(problem), _DESCENT_ATTEMPTS
        )
        yield problem.answer(found.w, found.dual)
        exact = self._noise <= tolerances.INEXACT  # rougher products hide the face
        if exact and not found.unique and fits_dense(problem.m, int(found.movable.sum())):
            yield problem.answer(_center_on_gathered_columns(problem, found))

    @cached_property
    def _lipschitz(self) -> float:
        """The squared norm of A with unit columns, by the power method and a margin."""
        z = np.random.default_rng(0).standard_normal(self.A.shape[1])
        for _ in range(20):
            z = self._inverse_norms * (self.A.T @ (self.A @ (self._inverse_norms * z / norm(z))))
        return 1.1 * norm(z)

    def _guesses(self, problem: Reduced) -> Iterator[tuple[Array, Array]]:
        """Accelerated projected gradients with restarts. Guesses come as the bounds settle."""
        project = Projection(problem.mobility, problem.upper, problem.k)
        step = problem.mobility / self._lipschitz
        w = ahead = problem.uniform()
        inside = w > 0
        age, quiet, next_offer = 0, 0, 10
        for count in range(1, _MAX_GRADIENT_STEPS + 1):
            residual = problem.residual(ahead)
            previous, w = w, project(ahead + step * problem.transpose_times(residual))
            move = w - previous
            age = 0 if ((ahead - w) / step) @ move > 0 else age + 1
            ahead = w + age / (age + 3) * move
            was_inside, inside = inside, (w > 0) & (w < problem.upper)
            quiet = quiet + 1 if np.array_equal(inside, was_inside) else 0
            if (quiet >= 5 and count >= next_offer) or count in _OFFERS:
                next_offer = 2 * count
                yield w, residual


def _budget(A: Matrix) -> float:
    """The pairs of products that take about as long as one dense solve."""
    m, n = A.shape
    if not fits_dense(m, n):
        return np.inf
    entries = A.nnz if sparse.issparse(A) else 10 * (m + n)
    return (min(m, n) ** 2 * max(m, n) / 5 + 200 * m * n) / (2 * entries + 10 * n + 50_000)


def _center_on_gathered_columns(problem: OperatorProblem, found: Minimizer) -> Array:
    """A degenerate face involves only the movable weights, whose columns may fit in memory."""
    count = problem.kept.size
    movable = found.movable[:count]
    columns = gather_columns(problem.A, problem.kept[movable]) * problem.v[movable]
    zeros = problem.merged if found.movable[count:].any() else 0
    face = DenseProblem.of_columns(columns[columns.any(axis=1)], zeros)
    w = found.w.copy()
    if face.size != np.count_nonzero(found.movable):
        return w  # some columns are zero after all, which their estimated norms hid
    part = Minimizer(w[found.movable], np.ones(face.size, bool), unique=False)
    w[found.movable] = center_of_face(face, part)
    return w
