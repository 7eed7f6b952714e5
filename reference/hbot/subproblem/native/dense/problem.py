"""The reduced problem for an array A: its linear algebra is by Cholesky factors."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas

from hbot.core import tolerances
from hbot.core.least_squares import least_squares
from hbot.core.linear import Array, Indices, Product, cholesky_solver, column_norms, gram_of_rows
from hbot.subproblem.native.dense.gram import Gram
from hbot.subproblem.problem import Reduced

_MAX_NULL_ENTRIES = 4_000_000
_WORTH_STORING = 1e7  # flops of one Gram matrix


class DenseProblem(Reduced):
    noise = tolerances.RESIDUAL_NOISE

    @classmethod
    def of_columns(cls, B: Array, zeros: int) -> "DenseProblem":
        """The geometry of these columns and some zero ones, with no y to fit."""
        A = np.column_stack([B, np.zeros((len(B), min(zeros, 1)))])
        problem = cls(A, np.zeros(len(A)), np.ones(A.shape[1]), 1, column_norms(A))
        if zeros:
            problem.upper[-1] = zeros
        return problem

    @cached_property
    def _columns(self) -> Array:
        """The kept columns of A, one to a row. B itself is never formed."""
        return self.A.T[self.kept] if self.merged else self.A.T

    def times(self, w: Array) -> Array:
        return (self.v * w[: self.v.size]) @ self._columns

    def transpose_times(self, r: Array) -> Array:
        return self.padded(self.v * (self._columns @ r))

    def to_array(self) -> Array:
        """B, with a zero column for the merged variable."""
        return self._constraints(np.float64)[:, :-1].T

    def exchange_matrix(self, others: Indices, pivot: int) -> tuple[Array, Array]:
        """The columns b_i - b_pivot, divided by the sizes that are returned with them."""
        sizes = self.lengths[others] + self.lengths[pivot]
        rows = self._columns[others]
        rows *= (self.v[others] / sizes)[:, None]
        if pivot < self.v.size:
            rows -= np.multiply.outer(self.v[pivot] / sizes, self._columns[pivot])
            # What is left of a repeat of the pivot's column is rounding, not a direction.
            rows[np.einsum("ij,ij->i", rows, rows) < tolerances.RANK**2] = 0
        return rows.T, sizes

    def exchange_step(self, others: Indices, pivot: int, residual: Array) -> tuple[Array, bool]:
        M, sizes = self.exchange_matrix(others, pivot)
        gram = self._exchange_gram(M, others, pivot, sizes)
        step, independent = least_squares(M, residual, gram)
        return step / sizes, independent

    def fewer_free(self, w: Array) -> Array:
        """Caratheodory's reduction: each null vector takes one weight to a bound, by one pivot."""
        w, free = w.copy(), np.flatnonzero((w > 0) & (w < self.upper))
        if free.size**2 > _MAX_NULL_ENTRIES:
            return w
        sizes = self.lengths[free] + self.lengths.max()
        columns = np.vstack([self.to_array()[:, free], np.full(free.size, self.lengths.max())])
        null = (linalg.null_space(columns / sizes, tolerances.DEPENDENT) / sizes[:, None]).T.copy()
        descent = self.transpose_times(self.residual(w))[free]
        for row, move in enumerate(null):
            move = move if move @ descent >= 0 else -move
            ends, moving = np.where(move < 0, 0.0, self.upper[free]), move != 0
            reach = np.full(free.size, np.inf)
            reach[moving] = (ends - w[free])[moving] / move[moving]
            first = np.argmin(reach)
            w[free] = np.clip(w[free] + reach[first] * move, 0.0, self.upper[free])
            w[free[first]] = ends[first]
            # The later null vectors must leave that weight alone. The largest pivot is stable.
            largest = row + np.argmax(np.abs(null[row:, first]))
            null[[row, largest]] = null[[largest, row]]
            later = null[row + 1 :]
            later -= np.outer(later[:, first] / null[row, first], null[row])
            later[:, first] = 0
        return w

    @cached_property
    def _gram(self) -> Gram:
        return Gram(self._columns)

    def _exchange_gram(self, M: Array, others: Indices, pivot: int, sizes: Array) -> Array | None:
        """The lower triangle of M^T M from stored products, where that is quicker and accurate."""
        if others.size > self.m or others.size**2 * self.m < _WORTH_STORING:
            return None
        factors, gram = self.v[others] / sizes, self._gram.of(others).T
        gram *= factors
        gram *= factors[:, None]
        if pivot < self.v.size:
            b = self.v[pivot] * self._columns[pivot]
            overlaps = M.T @ b + (b @ b) / 2 / sizes
            gram = blas.dsyr2(-1.0, 1 / sizes, overlaps, a=gram, lower=True, overwrite_a=True)
        # A near duplicate of the pivot's column would have lost its digits in that difference.
        return gram if gram.diagonal().min() > tolerances.CHOLESKY_PIVOT else None

    @cached_property
    def _single(self) -> NDArray[np.float32]:
        return self._constraints(np.float32)

    def _constraints(self, dtype: type[np.floating]) -> NDArray:
        transposed = np.zeros((self.size, self.m + 1), dtype)
        np.multiply(self._columns, self.v[:, None], out=transposed[: self.v.size, :-1])
        transposed[:, -1] = 1
        return transposed

    def normal_solver(self, D: Array, precise: bool) -> Product | None:
        """Solves with C diag(D) C^T, where C is B over a row of ones. None if that is singular."""
        # Newton's residual is in double precision, so a Hessian in single costs no accuracy.
        root = np.sqrt(D)[:, None]
        if precise:
            scaled = self._constraints(np.float64)
            scaled *= root
            return cholesky_solver(gram_of_rows(scaled.T), tolerances.NEWTON_STALL)
        scaled = self._single * root.astype(np.float32)
        return cholesky_solver(gram_of_rows(scaled.T), tolerances.SINGLE_PIVOT)
