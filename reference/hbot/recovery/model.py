"""The user's problem as the methods see it: one matrix with unit columns, and no intercept."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from hbot.core import inputs, tolerances
from hbot.core.complex_data import as_complex
from hbot.core.linear import (
    Array,
    Matrix,
    adjoint_times,
    column_norms,
    dense_if_better,
    fewer_rows,
    fits_dense,
    is_complex,
    norm,
    product_error,
    rough_column_norms,
    scale_columns,
    to_dense,
)
from hbot.errors import InputError

_WRITTEN_OUT = 2**23  # entries; up to here the methods that need an array are worth their cost
_EXACT_NORMS = 20_000  # products that the column norms of an operator may cost


class Model:
    """`A` and `y` give each x the residual of the user's problem, at the user's x / `units`."""

    def __init__(self, A: Any, y: Any, basis: Any, intercept: Any) -> None:
        if not isinstance(intercept, bool | np.bool_):
            raise InputError(f"intercept must be True or False, but is {intercept!r}.")
        A, y = inputs.as_system(A, y)
        self._basis = None if basis is None else inputs.as_basis(basis, A.shape[1])
        if self._basis is not None:
            if is_complex(y, self._basis):
                A, y, self._basis = as_complex(A), y.astype(complex), as_complex(self._basis)
            A = _product(A, self._basis)
        self._given, self._intercept = (A, y), bool(intercept)
        self.rows, self.n = A.shape[0] - self._intercept, A.shape[1]  # rows: degrees of freedom
        self.exact = max(tolerances.EXACT_FIT, 10 * product_error(A)) * norm(y)
        self._set(dense_if_better(A), rough=True)

    @property
    def dense(self) -> bool:
        return isinstance(self.A, np.ndarray)

    def sharpen(self) -> None:
        """Pay for the entries of A, or its exact column norms, once quick methods have failed."""
        A = self._given[0]
        m, n = A.shape
        if self.dense:
            return
        if m * n <= _WRITTEN_OUT or (n * n <= _WRITTEN_OUT and fits_dense(m, n)):
            self._set(to_dense(A, "recover"), rough=False)
        elif min(m, n) <= _EXACT_NORMS:
            self._set(A, rough=False)

    def explain(self, x: Array) -> tuple[Array, Any, Array]:
        """The signal, the intercept and the residual of an x in the user's units."""
        A, y = self._given
        residual = y - A @ x
        offset = residual.mean().item() if self._intercept else 0.0
        return (x if self._basis is None else self._basis @ x), offset, residual - offset

    def _set(self, A: Matrix, rough: bool) -> None:
        norms = rough_column_norms if rough else column_norms
        y, lengths = self._given[1], norms(A)
        if self._intercept:
            uncentered = lengths
            A, y, lengths = _centered(A, lengths, norms, y)
            lengths[lengths <= tolerances.CONSTANT_COLUMN * uncentered] = 0.0
        if self._basis is not None or not isinstance(self._given[0], np.ndarray | sparse.sparray):
            # A computed column that should be zero is rounding, and must not be scaled up.
            lengths[lengths <= tolerances.COMPUTED_ZERO * lengths.max()] = 0.0
        self.units = np.where(lengths > 0, lengths, np.inf)
        if isinstance(A, np.ndarray):
            A, y = fewer_rows(A / self.units, y)
            self.A, self.y = np.asfortranarray(A), y
        else:
            self.A, self.y = scale_columns(A, 1 / self.units), y


def _product(A: Matrix, basis: Matrix) -> Matrix:
    if isinstance(A, LinearOperator) or isinstance(basis, LinearOperator):
        return aslinearoperator(A) @ aslinearoperator(basis)
    return A @ basis


def _centered(A: Matrix, lengths: Array, norms: Any, y: Array) -> tuple[Matrix, Array, Array]:
    """A and y less their means, and the new column norms. A sparse A is not filled in."""
    if isinstance(A, np.ndarray):
        A = A - A.mean(axis=0)
        return A, y - y.mean(), column_norms(A)

    def times(x: Array) -> Array:
        image = A @ x
        return image - image.mean()

    centered = LinearOperator(
        A.shape, times, lambda r: adjoint_times(A, r - r.mean()), dtype=A.dtype
    )
    if not sparse.issparse(A):
        return centered, y - y.mean(), norms(centered)
    squares = lengths**2 - np.abs(A.sum(axis=0)) ** 2 / A.shape[0]
    squares[squares <= tolerances.CONSTANT_COLUMN * lengths**2] = 0.0
    return centered, y - y.mean(), np.sqrt(squares)
