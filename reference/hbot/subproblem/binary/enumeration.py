"""The best support of (2.3), by trying them all."""

from itertools import chain, combinations, islice

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices

_BLOCK_ENTRIES = 1_000_000


def best_support(B: Array, y: Array, k: int) -> Indices:
    """The k columns whose sum is nearest to y. Of tied supports, the lexicographically first."""
    # The first support in that order never needs a zero column past the k-th.
    zero = ~B.any(axis=0)
    useful = np.flatnonzero(~zero | (np.cumsum(zero) <= k))
    B, n = B[:, useful], useful.size
    if k == n:
        return useful
    if 2 * k <= n:
        return useful[_near_best(B, y, k)[0]]
    # Choose the columns to leave out. Their order is the reverse of the supports' order.
    return np.delete(useful, _near_best(-B, y - B.sum(axis=1), n - k)[-1])


def _near_best(B: Array, y: Array, k: int) -> Indices:
    """Every support within the tie tolerance of the best, in lexicographic order."""
    m, n = B.shape
    columns = np.ascontiguousarray(B.T)
    squares = np.einsum("ij,ij->i", columns, columns)
    block = max(1, _BLOCK_ENTRIES // max(n, m))
    heads = combinations(range(n - 1), k - 1)
    best, kept, distances = np.inf, np.zeros((0, k), np.intp), np.zeros(0)
    while batch := list(islice(heads, block)):
        head = np.fromiter(chain.from_iterable(batch), np.intp).reshape(len(batch), k - 1)
        rest = np.tile(y, (len(batch), 1))
        for position in head.T:
            rest -= columns[position]
        # One product scores every last column. It cancels near zero, so it only draws a shortlist.
        sizes = np.einsum("ij,ij->i", rest, rest)
        scores = sizes[:, None] - 2 * rest @ B + squares
        if k > 1:
            scores[np.arange(n) <= head[:, -1:]] = np.inf
        tolerance = 10 * tolerances.BINARY_TIE * (1 + sizes.max())
        rows, last = np.nonzero(scores <= min(best**2, scores.min()) + tolerance)
        for first in range(0, rows.size, block):
            row, column = rows[first : first + block], last[first : first + block]
            exact = np.linalg.norm(rest[row] - columns[column], axis=1)
            best = min(best, exact.min())
            kept = np.vstack([kept, np.column_stack([head[row], column])])
            distances = np.append(distances, exact)
            # Of supports at the very same distance, only the first and the last can be wanted.
            ends = np.union1d(
                np.unique(distances, return_index=True)[1],
                distances.size - 1 - np.unique(distances[::-1], return_index=True)[1],
            )
            ends = ends[distances[ends] <= best + tolerances.BINARY_TIE]
            kept, distances = kept[ends], distances[ends]
    return kept
