"""The steps that the algorithms are made of, one function each."""

import warnings

import numpy as np

from hbot import tolerances
from hbot.errors import HbotWarning
from hbot.linear import Array, Indices, Matrix, iterative_least_squares, least_squares, norm


def heavy_ball_step(
    A: Matrix, y: Array, x: Array, x_previous: Array, alpha: float, beta: float
) -> Array:
    """S1, (2.2)."""
    u = x - alpha * (A.T @ (A @ x - y)) + beta * (x - x_previous)
    if not norm(u) < tolerances.OVERFLOW:
        raise OverflowError  # the run ends as "diverged"
    return u


def largest(z: Array, k: int) -> Indices:
    """L_k(z) of Section 2.1. The paper leaves ties open; the lower index wins, as in MATLAB."""
    return np.sort(np.argsort(-np.abs(z), kind="stable")[:k])


def hard_threshold(z: Array, k: int) -> Array:
    """H_k(z) of Section 2.1."""
    kept = largest(z, k)
    thresholded = np.zeros_like(z)
    thresholded[kept] = z[kept]
    return thresholded


def support(z: Array) -> Indices:
    """supp(z). After H_k it can have fewer than k entries."""
    return np.flatnonzero(z)


def pursue(A: Matrix, y: Array, S: Indices) -> Array:
    """(2.4) and (2.6): least squares on the columns S, of least norm if they are dependent."""
    x = np.zeros(A.shape[1])
    x[S] = least_squares(A[:, S], y)[0] if isinstance(A, np.ndarray) else _pursue_by_cg(A, y, S)
    return x


def _pursue_by_cg(A: Matrix, y: Array, S: Indices) -> Array:
    padded = np.zeros(A.shape[1])

    def times(z: Array) -> Array:
        padded[S] = z
        return A @ padded

    accuracy = tolerances.RESIDUAL_NOISE * norm(A.T @ y)
    z, converged = iterative_least_squares(
        times, lambda r: (A.T @ r)[S], y, accuracy, max_steps=1000 + 10 * S.size
    )
    if not converged:
        warnings.warn(
            "The matrix-free pursuit did not converge: the chosen columns are nearly dependent. "
            "Pass A as a dense array, or lower k.",
            HbotWarning,
            stacklevel=2,
        )
    return z
