"""Certified upper bounds on the largest eigenvalue of any s x s principal submatrix of E."""

import numpy as np

from hbot.core.linear import Array


def largest_in_rows(M: Array, count: int) -> Array:
    """The sum of the `count` largest entries of each row."""
    if count <= 1:
        return M.max(axis=1) * count
    return np.partition(M, -count, axis=1)[:, -count:].sum(axis=1)


def off_diagonal_bounds(E: Array, order: int) -> dict[str, float]:
    """Bounds on the part of E_S off its diagonal."""
    off = np.abs(E)
    np.fill_diagonal(off, 0)
    sums = np.sort(largest_in_rows(off, order - 1))
    squares = np.sort(largest_in_rows(np.square(off, out=off), order - 1))
    return {
        # Brauer's ovals: an eigenvalue is at most the geometric mean of two rows' sums.
        "coherence sums": float(np.sqrt(sums[-1] * sums[-min(2, sums.size)])),
        # With a zero trace, one eigenvalue holds at most (s - 1) / s of the sum of squares.
        "Frobenius norm": float(np.sqrt((order - 1) / order * squares[-order:].sum())),
    }
