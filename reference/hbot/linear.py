"""Linear algebra that works alike on arrays, sparse matrices and operators."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

from hbot import tolerances
from hbot.errors import TooLargeError

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # an array, a SciPy sparse array or a LinearOperator: has @, .T and .shape
Product: TypeAlias = Callable[[Array], Array]

# The default driver can fail to converge where many singular values coincide, as in a frame.
SVD_DRIVER = "gesvd"
_PROBES = 32


def norm(z: Array) -> float:
    """The Euclidean norm, safe from overflow."""
    return float(blas.dnrm2(z)) if z.size else 0.0


def column_norms(A: Matrix) -> Array:
    """The exact norms. For an operator they cost min(m, n) products."""
    if isinstance(A, np.ndarray):
        return np.sqrt(np.einsum("ij,ij->j", A, A))
    if sparse.issparse(A):
        return np.sqrt(np.asarray(A.multiply(A).sum(axis=0)).ravel())
    m, n = A.shape
    if n <= m:
        return np.array([norm(A @ np.eye(1, n, j)[0]) for j in range(n)])
    return np.sqrt(sum((A.T @ np.eye(1, m, i)[0]) ** 2 for i in range(m)))


def rough_column_norms(A: Matrix) -> Array:
    """Exact norms where they are cheap. For an operator, an estimate that is fit for scaling."""
    if isinstance(A, np.ndarray) or sparse.issparse(A) or min(A.shape) <= _PROBES:
        return column_norms(A)
    rng = np.random.default_rng(0)
    squares = np.zeros(A.shape[1])
    for _ in range(_PROBES):
        squares += (A.T @ rng.standard_normal(A.shape[0])) ** 2 / _PROBES
    seen = squares > 0
    if seen.any():
        # Shrink to the mean by the share of the spread that sampling alone explains.
        logs = np.log(squares[seen])
        signal = max(0.0, 1 - (2 / _PROBES) / max(float(logs.var()), tolerances.EPS))
        squares[seen] = np.exp(logs.mean() + signal * (logs - logs.mean()))
    return np.sqrt(squares)


def to_dense(A: Matrix, purpose: str) -> Array:
    """A as an array, for the few methods that need its entries."""
    if isinstance(A, np.ndarray):
        return A
    m, n = A.shape
    if m * n > tolerances.MAX_DENSE_ENTRIES:
        raise TooLargeError(
            f"{purpose} needs the entries of A, and {m} x {n} is past the limit of "
            f"{tolerances.MAX_DENSE_ENTRIES:,} for dense conversion. The relaxed algorithms with "
            "solver='native' work without them."
        )
    if sparse.issparse(A):
        return np.asarray(A.toarray())
    if n <= m:
        return np.column_stack([A @ np.eye(1, n, j)[0] for j in range(n)])
    return np.array([A.T @ np.eye(1, m, i)[0] for i in range(m)])


def cholesky_solver(gram: NDArray[Any], least_pivot: float = 0.0) -> Product | None:
    """Factor the lower triangle of `gram` in place. None if a relative pivot is too small."""
    potrf = lapack.get_lapack_funcs("potrf", (gram,))
    trsv = blas.get_blas_funcs("trsv", (gram,))
    lengths = np.sqrt(gram.diagonal())
    factor, failed = potrf(gram, lower=True, overwrite_a=True, clean=False)
    if failed or not np.all(factor.diagonal() > least_pivot * lengths):
        return None

    def solve(b: Array) -> Array:
        size = norm(b) or 1.0  # keeps b within the range of single precision
        half = trsv(factor, (b / size).astype(factor.dtype, copy=False), lower=True)
        return size * trsv(factor, half, lower=True, trans=1).astype(float, copy=False)

    return solve


def gram_of_rows(M: NDArray[Any]) -> NDArray[Any]:
    """The lower triangle of M M^T, with no copy of M."""
    syrk = blas.get_blas_funcs("syrk", (M,))
    return syrk(1.0, M, lower=True) if M.flags.f_contiguous else syrk(1.0, M.T, trans=1, lower=True)


def least_squares(M: Array, b: Array) -> tuple[Array, bool]:
    """The least-norm minimiser of |b - Mx|, and whether the columns of M are independent."""
    rows, columns = M.shape
    if columns == 0:
        return np.zeros(0), True
    tall = columns <= rows
    solve = cholesky_solver(gram_of_rows(M.T if tall else M), tolerances.CHOLESKY_PIVOT)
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
    left, singular, right = linalg.svd(M / lengths, full_matrices=False, lapack_driver=SVD_DRIVER)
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
    square = float(gradient @ gradient)
    for _ in range(max_steps):
        if square <= accuracy**2:
            break
        image = times(direction)
        step = square / float(image @ image)
        x += step * direction
        residual -= step * image
        gradient = transpose_times(residual)
        square, previous = float(gradient @ gradient), square
        direction = gradient + (square / previous) * direction
    return x, square <= accuracy**2


def blas_threads_for(A: Matrix) -> AbstractContextManager[Any]:
    """One BLAS thread for all but large dense problems; those keep the user's setting."""
    if isinstance(A, np.ndarray) and A.size > tolerances.ONE_THREAD_ENTRIES:
        return nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
