"""Least squares on a few columns of a sparse matrix or an operator, from a good guess."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hbot.core.least_squares import least_squares
from hbot.core.linear import Array, Indices, Matrix, Product, adjoint_times, norm

_ORTHOGONAL = 1e-9  # |A^T r| / |r|, on unit columns, at which a fit is a least-squares fit
_MOST_STEPS = 300


class Progress(NamedTuple):
    x: Array
    residual: Array
    residual_norm: float


def restricted(A: Matrix, S: Indices) -> tuple[Product, Product]:
    """Products with the columns S of A, and with their adjoint."""
    if isinstance(A, np.ndarray) or sparse.issparse(A):
        columns = A[:, S]
        adjoint = columns.conj().T
        return columns.__matmul__, adjoint.__matmul__
    padded = np.zeros(A.shape[1], A.dtype)

    def times(z: Array) -> Array:
        padded[S] = z
        return A @ padded

    return times, lambda r: adjoint_times(A, r)[S]


def descend(times: Product, adjoint: Product, y: Array, x: Array) -> Iterator[Progress]:
    """CGLS from x: the start, and then each step, until the residual is orthogonal."""
    residual = y - times(x) if x.any() else y
    direction, previous = np.zeros_like(x), np.inf
    while True:
        residual_norm = norm(residual)
        yield Progress(x, residual, residual_norm)
        gradient = adjoint(residual)
        square = norm(gradient) ** 2
        if not square > (_ORTHOGONAL * residual_norm) ** 2:
            return
        direction = gradient + (square / previous) * direction
        image, previous = times(direction), square
        curvature = norm(image) ** 2
        if not 0 < curvature < np.inf:
            return
        step = np.vdot(direction, gradient).real / curvature
        x, residual = x + step * direction, residual - step * image


def refit(A: Matrix, lengths: Array, y: Array, guess: Array, goal: float) -> tuple[Array, float]:
    """The least-squares fit on the support of `guess`, and its residual norm.

    `lengths` are about the norms of the columns. An iterative fit may stop at the `goal`.
    """
    S, x = np.flatnonzero(guess), np.zeros(A.shape[1], y.dtype)
    scales = lengths[S]
    if isinstance(A, np.ndarray):
        columns = A[:, S]
        x[S] = least_squares(columns, y)[0]
        return x, norm(y - columns @ x[S])
    times, adjoint = restricted(A, S)
    fits = descend(lambda z: times(z / scales), lambda r: adjoint(r) / scales, y, guess[S] * scales)
    for step, fit in enumerate(fits):
        if fit.residual_norm <= goal or step == _MOST_STEPS:
            break
    x[S] = fit.x / scales
    return x, norm(y - A @ x) if step else fit.residual_norm
