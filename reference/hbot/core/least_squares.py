"""Least squares, by a factorisation or by products alone."""

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.complex_data import stacked, unstacked
from hbot.core.linear import (
    Array,
    Indices,
    Matrix,
    Product,
    adjoint_times,
    cholesky_solver,
    column_norms,
    fits_dense,
    gather_columns,
    gram_of_rows,
    has_entries,
    is_complex,
    norm,
    product_error,
    thin_svd,
)
from hbot.errors import warn

_WELL_CONDITIONED_STEPS = 300  # columns that need more would leave x inexact


def fit_columns(A: Matrix, y: Array, S: Indices) -> Array:
    """The least-norm minimiser of |y - A[:, S] z|."""
    if isinstance(A, np.ndarray):
        return least_squares(A[:, S], y)[0]
    padded = np.zeros(A.shape[1], y.dtype)
    can_gather = fits_dense(len(y), S.size) and has_entries(A)

    def times(z: Array) -> Array:
        padded[S] = z
        return A @ padded

    accuracy = max(tolerances.RESIDUAL_NOISE, product_error(A)) * norm(adjoint_times(A, y))
    steps = min(_WELL_CONDITIONED_STEPS, 2 * S.size + 10) if can_gather else 1000 + 10 * S.size
    z, converged = iterative_least_squares(
        times, lambda r: adjoint_times(A, r)[S], y, accuracy, steps
    )
    if not converged and can_gather:
        return least_squares(gather_columns(A, S), y)[0]
    if not converged:
        warn(
            "The matrix-free pursuit did not converge: the chosen columns are nearly dependent. "
            "Lower k, or pass A as a dense array if it fits in memory."
        )
    return z


def least_squares(M: Array, b: Array, gram: Array | None = None) -> tuple[Array, bool]:
    """The least-norm minimiser of |b - Mx|, and whether the columns of M are independent.

    `gram` may offer the lower triangle of M^T M, for a tall real M. It is overwritten.
    """
    if is_complex(M):
        parts, independent = least_squares(stacked(np.hstack([M, 1j * M])), stacked(b))
        return unstacked(parts), independent
    rows, columns = M.shape
    if columns == 0:
        return np.zeros(0), True
    tall = columns <= rows
    if gram is None:
        gram = gram_of_rows(M.T if tall else M)
    solve = cholesky_solver(gram, tolerances.CHOLESKY_PIVOT)
    if solve is not None:
        x, residual = np.zeros(columns), b
        for _ in range(4):  # refinement wins back the digits that normal equations lose
            step = solve(M.T @ residual) if tall else M.T @ solve(residual)
            x += step
            if norm(step) <= np.sqrt(tolerances.EPS) * norm(x):
                return x, tall
            residual = b - M @ x
    lengths = column_norms(M)
    lengths[lengths == 0] = 1.0
    # The rank is judged on unit columns, so that a short column is not taken for a dependent one.
    left, singular, right = thin_svd(M / lengths)
    rank = int(np.sum(singular > tolerances.RANK * singular[0]))
    coefficients = (left[:, :rank].T @ b) / singular[:rank]
    if rank == columns:
        return (right.T @ coefficients) / lengths, True
    if rank == 0:
        return np.zeros(columns), False
    return linalg.lstsq(right[:rank] * lengths, coefficients)[0], False


def iterative_least_squares(
    times: Product, transpose_times: Product, b: Array, accuracy: float, max_steps: int
) -> tuple[Array, bool]:
    """CGLS from zero, so least-norm. Stops at |M^T r| <= accuracy, and says if it got there.

    SciPy's LSQR and LSMR have relative stopping rules only. S2 needs this absolute one.
    """
    residual = b.copy()
    direction = gradient = transpose_times(residual)
    x = np.zeros_like(gradient)
    square = np.vdot(gradient, gradient).real
    for _ in range(max_steps):
        if square <= accuracy**2:
            break
        image = times(direction)
        curvature = np.vdot(image, image).real
        if not 0 < curvature < np.inf:
            break  # rounding has taken over
        step = square / curvature
        x += step * direction
        residual -= step * image
        gradient = transpose_times(residual)
        square, previous = np.vdot(gradient, gradient).real, square
        direction = gradient + (square / previous) * direction
    return x, bool(square <= accuracy**2)
