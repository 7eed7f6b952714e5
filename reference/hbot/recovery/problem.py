"""Stage 1, prepare: from the user's arguments to one matrix with unit columns, and no intercept."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from hbot.core import tolerances
from hbot.core.linear import (
    Array,
    Indices,
    Matrix,
    adjoint_times,
    column_norms,
    fewer_rows,
    has_entries,
    is_complex,
    is_small,
    norm,
    product_error,
    scale_columns,
    to_dense,
)
from hbot.core.products import Products, linearity_of
from hbot.core.spectrum import estimated_column_norms
from hbot.recovery.arguments import Data
from hbot.recovery.budget import Budget, product_work
from hbot.recovery.rows import distinct_rows, independent_rows, rank_of_projection


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """`A` and `Y` give each x the residual of the user's problem, at the user's x / `units`.

    Y has one column, unless several share a support. Every x has as many.
    """

    A: Matrix
    Y: Array
    units: Array  # infinite for a zero column
    rows: int  # the degrees of freedom of the data
    exact: float  # a smaller residual norm is rounding
    unreached: float  # the norm of y on the zero rows, which were dropped
    means: tuple[Array, Array] | None  # of the user's A and Y, if an intercept is fitted
    nonnegative: bool
    is_signal: bool  # it came as an operator or with a basis, so the order of x may matter
    is_table: bool  # a centred matrix, so that what counts is the error of a prediction
    redundant: bool  # the basis is a frame, with over twice as many columns as rows
    in_order: tuple[Matrix, Array]  # A and Y with the user's rows, which the search may rotate
    budget: Budget

    @property
    def n(self) -> int:
        return int(self.A.shape[1])

    @property
    def dense(self) -> bool:
        return isinstance(self.A, np.ndarray)

    @cached_property
    def size(self) -> float:
        return norm(self.Y.ravel())

    @property
    def parts(self) -> int:
        """The real numbers in one row of x."""
        return self.Y.shape[1] * (2 if is_complex(self.Y) else 1)

    @property
    def room(self) -> int:
        """Any m columns fit y, so a fit says something only well short of that."""
        return self.n if self.n < self.rows else max(1, int(0.85 * self.rows))

    @cached_property
    def work(self) -> float:
        """Of one product."""
        return product_work(self.A) * self.Y.shape[1]

    def times(self, X: Array) -> Array:
        self.budget.spend(self.work)
        if isinstance(self.A, Products):
            return _side_by_side([self.A @ x for x in X.T])
        return self.A @ X

    def adjoint_times(self, R: Array) -> Array:
        self.budget.spend(self.work)
        if isinstance(self.A, Products):
            return _side_by_side([adjoint_times(self.A, r) for r in R.T])
        return adjoint_times(self.A, R)

    def padded(self, support: Indices, values: Array) -> Array:
        X = np.zeros((self.n, self.Y.shape[1]), self.Y.dtype)
        X[support] = values
        return X

    def as_dense(self) -> "Problem":
        """With the entries of A. Its columns are then exactly of unit norm, in other `units`."""
        self.budget.spend(min(self.A.shape) * product_work(self.A))
        A = np.array(to_dense(self.A, "recover"), order="F")
        lengths = column_norms(A)
        lengths[lengths <= tolerances.CONSTANT_COLUMN * lengths.max()] = np.inf
        A /= lengths
        return _with_fewer_rows(
            replace(self, A=A, units=self.units * lengths, in_order=(A, self.Y))
        )


def _side_by_side(vectors: list[Array]) -> Array:
    return vectors[0][:, None] if len(vectors) == 1 else np.column_stack(vectors)


def prepare(data: Data, budget: Budget) -> Problem:
    Y, weights, intercept = data.Y, data.weights, data.intercept
    accuracy = max(tolerances.EXACT_FIT, 10 * product_error(data.A))
    A = to_dense(data.A, "recover") if is_small(data.A) else data.A
    lengths = estimated_column_norms(A, budget.is_late)
    if isinstance(data.A, Products):  # a computed column that should be zero is rounding
        lengths[lengths <= tolerances.COMPUTED_ZERO * lengths.max()] = 0.0

    # Merge repeated rows, and drop zero ones unless an intercept can fit them.
    scales = np.where(lengths > 0, lengths, np.inf)
    kept, merged = distinct_rows(A, Y, weights, scales, keep_zeros=intercept)
    unreached = 0.0
    if kept.size < len(Y) and not intercept:
        unreached = _on_zero_rows(A, Y, weights, scales)

    # Remove the weighted means, and apply the weights.
    roots, means = np.sqrt(merged), None
    if intercept:
        shares = np.bincount(kept, merged / merged.sum(), len(Y))
        means = adjoint_times(A, shares.astype(A.dtype)).conj(), shares @ Y
    changed = intercept or kept.size < len(Y) or np.any(roots != 1)
    Y = roots[:, None] * (Y[kept] - (means[1] if means else 0))
    if changed or isinstance(A, np.ndarray):
        A, lengths = _weighted(A, kept, roots, means[0] if means else None, lengths, budget)

    rows = kept.size - intercept
    if isinstance(A, Products) and not changed and not budget.is_late():
        rows = rank_of_projection(A, Y[:, 0]) or rows
    if not has_entries(A) and not Y.imag.any():
        rows = (rows + 1) // 2  # each is half a complex measurement

    units = np.where(lengths > 0, lengths, np.inf)
    if isinstance(A, np.ndarray):
        A /= units
    else:
        A = scale_columns(A, 1 / units)
    problem = Problem(
        A=A,
        Y=Y,
        units=units,
        rows=rows,
        exact=accuracy * data.weighted_norm(data.Y),
        unreached=unreached,
        means=means,
        nonnegative=data.nonnegative,
        is_signal=data.is_signal,
        is_table=not data.is_signal and (intercept or _is_centered(A, Y, roots)),
        redundant=data.basis is not None and data.basis.shape[1] > 2 * data.basis.shape[0],
        in_order=(A, Y),
        budget=budget,
    )
    return _with_fewer_rows(problem) if problem.dense else problem


def _is_centered(A: Matrix, Y: Array, roots: Array) -> bool:
    sums = np.append(adjoint_times(A, roots.astype(A.dtype)), roots @ Y / (norm(Y.ravel()) or 1.0))
    return bool(np.abs(sums).max() <= 1e-6 * norm(roots))


def _on_zero_rows(A: Matrix, Y: Array, weights: Array, scales: Array) -> float:
    """The weighted norm of Y on the rows where A is zero."""
    rows = np.flatnonzero(weights)
    sizes = np.abs(A @ (np.random.default_rng(0).standard_normal(A.shape[1]) / scales))
    zero = rows[sizes[rows] <= tolerances.EPS * sizes.max()]
    return norm((np.sqrt(weights[zero])[:, None] * Y[zero]).ravel()) if sizes.any() else 0.0


def _weighted(
    A: Matrix, kept: Indices, roots: Array, means: Array | None, lengths: Array, budget: Budget
) -> tuple[Matrix, Array]:
    """A new matrix of the kept rows, centred and times `roots`, and its column norms."""
    shift = np.zeros(A.shape[1]) if means is None else means
    least = tolerances.CONSTANT_COLUMN * np.abs(shift) * norm(roots)
    if isinstance(A, np.ndarray):
        B = _rows_of(A, kept)
        B -= shift
        B *= roots[:, None]
        norms = column_norms(B)
    elif sparse.issparse(A):
        B = sparse.csc_array(sparse.diags_array(roots) @ A[kept])
        norms = column_norms(B)
        if means is not None:  # as an operator, so that it is not filled in
            least = np.sqrt(tolerances.CONSTANT_COLUMN) * norms
            norms = np.sqrt(np.maximum(norms**2 - (np.abs(means) * norm(roots)) ** 2, 0))
            B = _centered(B, roots, means)
    else:
        B = _centered(_rows_of_operator(A, kept, roots), roots, shift)
        same = means is None and np.all(roots == 1)  # only zero rows went
        norms = lengths if same else estimated_column_norms(B, budget.is_late)
    return B, np.where((norms > least) & (lengths > 0), norms, 0.0)


def _rows_of(A: Array, kept: Indices) -> Array:
    """A copy whose columns are contiguous, made in blocks so that no second copy is needed."""
    B = np.empty((kept.size, A.shape[1]), A.dtype, order="F")
    step = max(1, 2**18 // kept.size)
    for first in range(0, A.shape[1], step):
        B[:, first : first + step] = A[:, first : first + step][kept]
    return B


def _rows_of_operator(A: Matrix, kept: Indices, roots: Array) -> Matrix:
    def adjoint(r: Array) -> Array:
        full = np.zeros(A.shape[0], r.dtype)
        full[kept] = roots * r
        return adjoint_times(A, full)

    shape = kept.size, A.shape[1]
    return Products(shape, lambda x: roots * (A @ x)[kept], adjoint, A.dtype, linearity_of(A))


def _centered(B: Matrix, roots: Array, means: Array) -> Matrix:
    """B less the outer product of `roots` and `means`."""
    if not means.any():
        return B
    return Products(
        B.shape,
        lambda x: B @ x - roots * (means @ x),
        lambda r: adjoint_times(B, r) - means.conj() * (roots @ r),
        B.dtype,
        linearity_of(B),
    )


def _with_fewer_rows(problem: Problem) -> Problem:
    """Rotate the rows of an array, and keep those that say something."""
    A, Y = fewer_rows(problem.A, problem.Y)
    if A is not problem.A:
        return replace(problem, A=A, Y=Y)
    if not problem.budget.is_late() and (fewer := independent_rows(A, Y)):
        return replace(problem, A=fewer[0], Y=fewer[1], rows=min(len(fewer[1]), problem.rows))
    return problem
