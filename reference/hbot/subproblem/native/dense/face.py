"""The centre in every remaining case, from one exact minimiser.

All minimisers share Bw, so they differ by null vectors of B that keep the sum and move only weights
with a zero multiplier. This finds which of those weights can leave their bounds, and centres them.
"""

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.linear import Array, Mask, norm, thin_svd
from hbot.subproblem.native.dense.problem import DenseProblem
from hbot.subproblem.native.methods.active_set import Minimizer, choose_pivot

_MAX_RELEASE_ENTRIES = 4_000_000  # past this, the central path finds the inside of a face sooner


def center_of_face(problem: DenseProblem, found: Minimizer) -> Array:
    """The centre, or the minimiser at which the search for it ended."""
    w, movable = found.w.copy(), found.movable.copy()
    normals = None if found.unique else _normals(problem, movable)
    if normals is None:
        return w
    w[movable], pinned = _leave_bounds(w[movable], problem.upper[movable], _orthonormal(normals))
    if pinned.any():
        movable[movable] = ~pinned
        normals = _normals(problem, movable)
    if normals is not None:
        w[movable] = _maximize_barrier(w[movable], problem.upper[movable], normals)
    return w


def _normals(problem: DenseProblem, movable: Mask) -> Array | None:
    """A move that is normal to these columns keeps Bw and the sum. None if there is none."""
    if np.count_nonzero(movable) < 2:
        return None
    others, pivot = choose_pivot(problem, movable)
    M, sizes = problem.exchange_matrix(others, pivot)
    _, singular, Vt = thin_svd(M)
    rank = int(np.sum(singular > tolerances.RANK * singular[0]))
    if rank == others.size:
        return None
    normals = np.insert(Vt[:rank].T * sizes[:, None], np.searchsorted(others, pivot), 0, axis=0)
    return np.column_stack([normals, np.ones(len(normals))])


def _orthonormal(columns: Array) -> Array:
    # Householder QR is accurate row by row only if the large rows come first.
    order = np.argsort(-np.abs(columns).max(axis=1), kind="stable")
    Q = np.empty_like(columns)
    Q[order] = linalg.qr(columns[order], mode="economic", pivoting=True, check_finite=False)[0]
    return Q


def _leave_bounds(w: Array, upper: Array, Q: Array) -> tuple[Array, Mask]:
    """Move inside as many bounds as the face allows. The weights that stay are pinned.

    With R the inward moves, projected onto the face, take the least |R^T c| over c >= 1. If it is
    zero, no move helps one weight without harming another (Stiemke). If not, R^T c is such a move.
    """
    from scipy.optimize import nnls

    near = tolerances.PINNED * upper
    pinned = (w <= near) | (w >= upper - near)
    while 0 < np.count_nonzero(pinned) * w.size <= _MAX_RELEASE_ENTRIES:
        inward = np.where(w < upper / 2, 1.0, -1.0)
        R = -Q[pinned] @ Q.T
        R[np.arange(len(R)), np.flatnonzero(pinned)] += 1
        R *= inward[pinned, None]
        R[np.linalg.norm(R, axis=1) <= tolerances.PINNED] = 0
        try:
            c = 1 + nnls(R.T, -R.sum(axis=0), maxiter=50 * len(R) + 100)[0]
        except RuntimeError:
            break
        move = R.T @ c
        if norm(move) <= tolerances.PINNED * norm(c):
            break
        step = (move - Q @ (move @ Q)) / norm(move)
        released = pinned & (inward * step > tolerances.PINNED)
        if not released.any():
            break
        pinned &= ~released
        step[pinned] = 0
        w = w + 0.5 * _room(w, upper, step) * step
    return w, pinned


def _room(w: Array, upper: Array, step: Array) -> float:
    """The longest multiple of the step that stays within the bounds."""
    moving = step != 0
    return float(np.min(np.where(step < 0, -w, upper - w)[moving] / step[moving]))


def _maximize_barrier(w: Array, upper: Array, normals: Array) -> Array:
    """Newton's method on sum upper (log w + log(upper - w)), along the face."""

    def barrier(point: Array) -> float:
        return float(upper @ (np.log(point) + np.log(upper - point)))

    last = np.inf
    for _ in range(200):
        if np.any((w <= 0) | (w >= upper)):
            break
        gradient = upper * (1 / w - 1 / (upper - w))
        root = np.sqrt(upper * (w**-2 + (upper - w) ** -2))
        Q, step = _orthonormal(normals / root[:, None]), gradient / root
        for _ in range(2):  # the second round removes what the first left by rounding
            step = step - Q @ (step @ Q)
        step /= root
        decrement = float(np.linalg.norm(root * step))
        if decrement <= tolerances.NEWTON_DECREMENT or last / 2 <= decrement <= 1e-4:
            break
        length, last = 1.0, decrement
        if decrement > 0.25:  # below this, full steps converge (self-concordance)
            length = min(1.0, 0.9 * _room(w, upper, step))
            while length > 1 / (1 + decrement) and barrier(w + length * step) <= barrier(w):
                length /= 2
        w = w + length * step
    return w
