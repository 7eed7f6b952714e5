"""The centre in every remaining case, from one exact minimiser.

All minimisers share Bw, so they differ by null vectors of B that keep the sum and move only weights
with a zero multiplier. This finds which of those weights can leave their bounds, and centres them.
"""

import numpy as np
from scipy import linalg

from hbot import tolerances
from hbot.linear import SVD_DRIVER, Array, Mask
from hbot.subproblem.active_set import Minimizer, choose_pivot
from hbot.subproblem.dense import DenseProblem


def center_of_face(problem: DenseProblem, found: Minimizer) -> Array | None:
    """None if Newton's method does not settle."""
    if found.unique:
        return found.w
    w, movable = found.w.copy(), found.movable.copy()
    null = _null_basis(problem, movable)
    if not null.size:
        return w
    w[movable], pinned = _leave_bounds(w[movable], problem.upper[movable], null)
    if pinned.any():
        movable[movable] = ~pinned
        null = _null_basis(problem, movable)
    if null.size:
        centered = _maximize_barrier(w[movable], problem.upper[movable], null)
        if centered is None:
            return None
        w[movable] = centered
    return w


def _null_basis(problem: DenseProblem, movable: Mask) -> Array:
    """Orthonormal directions in the movable weights that change neither Bw nor the sum."""
    if np.count_nonzero(movable) < 2:
        return np.zeros((0, 0))
    others, pivot = choose_pivot(problem, movable)
    M, sizes = problem.exchange_matrix(others, pivot)
    null = linalg.null_space(M, rcond=tolerances.RANK, lapack_driver=SVD_DRIVER) / sizes[:, None]
    null = np.insert(null, np.searchsorted(others, pivot), -null.sum(axis=0), axis=0)
    if not null.size:
        return null
    # Householder QR is accurate row by row only if the large rows come first.
    order = np.argsort(-np.abs(null).max(axis=1), kind="stable")
    null[order] = linalg.qr(null[order], mode="economic", pivoting=True)[0]
    return null


def _leave_bounds(w: Array, upper: Array, null: Array) -> tuple[Array, Mask]:
    """Move inside as many bounds as the face allows. The weights that stay are pinned.

    With R the inward parts of the null vectors, take the least |R^T c| over c >= 1. If it is zero,
    no move helps one weight without harming another (Stiemke). If not, R^T c is such a move.
    """
    from scipy.optimize import nnls

    near = tolerances.PINNED * upper
    pinned = (w <= near) | (w >= upper - near)
    while pinned.any():
        inward = np.where(w < upper / 2, 1.0, -1.0)
        R = (inward[:, None] * null)[pinned]
        c = 1 + nnls(R.T, -R.sum(axis=0), maxiter=50 * len(R) + 100)[0]
        move = R.T @ c
        if np.linalg.norm(move) <= tolerances.PINNED * np.linalg.norm(c):
            break
        step = null @ (move / np.linalg.norm(move))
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


def _maximize_barrier(w: Array, upper: Array, null: Array) -> Array | None:
    """Newton's method on sum upper (log w + log(upper - w)), along the null vectors."""

    def barrier(point: Array) -> float:
        return float(upper @ (np.log(point) + np.log(upper - point)))

    last = np.inf
    for _ in range(200):
        if np.any((w <= 0) | (w >= upper)):
            return None
        gradient = upper * (1 / w - 1 / (upper - w))
        root = np.sqrt(upper * (w**-2 + (upper - w) ** -2))
        step = null @ linalg.lstsq(root[:, None] * null, gradient / root, lapack_driver="gelsy")[0]
        decrement = float(np.linalg.norm(root * step))
        if decrement <= tolerances.NEWTON_DECREMENT or last / 2 <= decrement <= 1e-4:
            return w
        length, last = 1.0, decrement
        if decrement > 0.25:  # below this, full steps converge (self-concordance)
            length = min(1.0, 0.9 * _room(w, upper, step))
            while length > 1 / (1 + decrement) and barrier(w + length * step) <= barrier(w):
                length /= 2
        w = w + length * step
    return None
