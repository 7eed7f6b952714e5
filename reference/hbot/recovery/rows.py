"""How many measurements there really are: zero, repeated and dependent rows add none."""

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, Matrix, adjoint_times, norm

_SAME = 1e-12  # of the length of a row's signature
_RANK_WORK = 2e10  # m^2 n


def distinct_rows(
    A: Matrix, Y: Array, weights: Array, scales: Array, keep_zeros: bool
) -> tuple[Indices, Array]:
    """The first of each set of equal rows of [A Y], in order, and the sum of that set's weights.

    Rows are known by their products with two random vectors, so that an operator can be read too.
    """
    rng = np.random.default_rng(0)
    marks = np.column_stack([A @ (rng.standard_normal(A.shape[1]) / scales) for _ in range(2)])
    sizes = np.abs(marks).sum(axis=1)
    rows = np.flatnonzero((weights > 0) & (keep_zeros | (sizes > tolerances.EPS * sizes.max())))
    if not rows.size:
        rows = np.flatnonzero(weights)
    rows = rows[np.lexsort([marks[rows, 0].real, *Y[rows].real.T[::-1]])]
    repeats = np.abs(np.diff(marks[rows], axis=0)).sum(axis=1) <= _SAME * sizes[rows[1:]]
    repeats &= np.all(Y[rows[1:]] == Y[rows[:-1]], axis=1)
    starts = np.flatnonzero(np.append(True, ~repeats))
    firsts = np.minimum.reduceat(rows, starts)
    order = np.argsort(firsts)
    return firsts[order], np.add.reduceat(weights[rows], starts)[order]


def independent_rows(A: Array, Y: Array) -> tuple[Array, Array] | None:
    """Fewer rows that give the same residuals, if some rows of [A Y] depend on the others.

    Noise of its own makes a row a measurement, so all rows stay unless Y is in the range of A.
    """
    m, n = A.shape
    if min(m, n) ** 2 * max(m, n) > _RANK_WORK or _surely_of_full_rank(A):
        return None
    Q, R, _ = linalg.qr(A, mode="economic", pivoting=True, check_finite=False)
    rank = np.count_nonzero(np.abs(R.diagonal()) > tolerances.RANK)
    adjoint = Q[:, :rank].conj().T
    inside = adjoint @ Y
    outside = norm((Y - Q[:, :rank] @ inside).ravel())
    if not 0 < rank < min(m, n) - 1 or outside > tolerances.RANK * norm(Y.ravel()):
        return None
    return np.asfortranarray(adjoint @ A), inside


def _surely_of_full_rank(A: Array) -> bool:
    """By a Cholesky factorisation of a part of A. Centring may have taken one dimension away."""
    short = min(A.shape) - 1
    part = A[:short, : 2 * short] if A.shape[0] <= A.shape[1] else A[: 2 * short + 2].T
    try:
        pivots = np.linalg.cholesky(part @ part.conj().T).diagonal()
    except np.linalg.LinAlgError:
        return False
    return bool(np.abs(pivots).min(initial=1) > 1e-5)


def rank_of_projection(A: Matrix, y: Array) -> int | None:
    """The rank of an operator such as a zero-filled inverse FFT, whose range holds y.

    Such an operator has A A^H = c P for a projection P, and its rank is the trace of P.
    """
    image = A @ adjoint_times(A, y)
    level = np.vdot(y, image).real / (norm(y) ** 2 or 1.0)
    if not level or norm(image - level * y) > tolerances.ADJOINT * norm(image):
        return None
    probe = np.random.default_rng(0).choice([-1.0, 1.0], len(y)).astype(y.dtype)
    rank = round(norm(adjoint_times(A, probe)) ** 2 / level)
    return rank if 0 < rank < 0.95 * len(y) else None
