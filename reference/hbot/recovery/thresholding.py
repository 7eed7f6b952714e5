"""Quick hard thresholding with a growing support, from products with A and its adjoint alone."""

from collections.abc import Iterable, Iterator

import numpy as np

from hbot.core.least_squares import iterative_least_squares
from hbot.core.linear import Array, Indices, Matrix, adjoint_times, norm

_GROWTH = 1.25
_INNER_STEPS = 2  # of conjugate gradients: the support changes before more would pay
_NEARLY_EXACT = 1e-9


def rising_sizes(k: int) -> list[int]:
    """Large entries are found first, and then no longer hide the small ones."""
    sizes = np.ceil(k / _GROWTH ** np.arange(10, -1, -1)).astype(int)
    return sorted(set(sizes.tolist()))


def threshold(
    A: Matrix, y: Array, sizes: Iterable[int], x: Array | None = None, patience: int = 40
) -> Iterator[Indices]:
    """A support for each size. The last size is kept for as long as its residual falls."""
    sizes = list(sizes)
    x = np.zeros(A.shape[1], y.dtype) if x is None else x
    residual = y - A @ x
    for size in sizes:
        for _ in range(patience if size == sizes[-1] else 2):
            before, had = norm(residual), np.count_nonzero(x)
            x, residual = _step(A, y, x, residual, size)
            if norm(residual) <= _NEARLY_EXACT * norm(y):
                yield np.flatnonzero(x)
                return
            if had <= size and norm(residual) > 0.98 * before:
                break
        yield np.flatnonzero(x)


def top(scores: Array, count: int) -> Indices:
    count = min(count, scores.size)
    return np.argpartition(-scores, count - 1)[:count]


def _step(A: Matrix, y: Array, x: Array, residual: Array, size: int) -> tuple[Array, Array]:
    """Fit on the support and the most correlated new columns, keep the largest, and fit again."""
    scores = np.abs(adjoint_times(A, residual))
    scores[x != 0] = 0
    wider = np.union1d(np.flatnonzero(x), top(scores, (size + 1) // 2))
    x = _improved(A, x, residual, wider)
    kept = top(np.abs(x), size)
    pruned = np.zeros_like(x)
    pruned[kept] = x[kept]
    x = _improved(A, pruned, y - A @ pruned, kept)
    return x, y - A @ x


def _improved(A: Matrix, x: Array, residual: Array, S: Indices) -> Array:
    padded = np.zeros_like(x)

    def times(z: Array) -> Array:
        padded[S] = z
        return A @ padded

    step, _ = iterative_least_squares(
        times, lambda r: adjoint_times(A, r)[S], residual, 0.0, _INNER_STEPS
    )
    padded[S] = step
    return x + padded
