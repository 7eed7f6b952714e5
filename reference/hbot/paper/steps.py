"""The steps that the algorithms are made of, one function each."""

import numpy as np

from hbot.core import tolerances
from hbot.core.least_squares import fit_columns
from hbot.core.linear import Array, Indices, Matrix, adjoint_times, norm


def heavy_ball_step(
    A: Matrix, y: Array, x: Array, x_previous: Array, alpha: float, beta: float
) -> Array:
    """S1, (2.2)."""
    u = x - alpha * adjoint_times(A, A @ x - y) + beta * (x - x_previous)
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


def tie_margin(z: Array, k: int) -> float:
    """How far H_k(z) is from a tie, over the largest |z|. It is 1 where no nonzero is dropped."""
    if np.count_nonzero(z) <= k:
        return 1.0
    sizes = np.partition(np.abs(z), (-k - 1, -k))
    return float((sizes[-k] - sizes[-k - 1]) / sizes[-k:].max())


def support(z: Array) -> Indices:
    """supp(z). After H_k it can have fewer than k entries."""
    return np.flatnonzero(z)


def pursue(A: Matrix, y: Array, S: Indices) -> Array:
    """(2.4) and (2.6): least squares on the columns S, of least norm if they are dependent."""
    x = np.zeros(A.shape[1], y.dtype)
    x[S] = fit_columns(A, y, S)
    return x
