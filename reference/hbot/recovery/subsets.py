"""The best subset of k columns, by trying them all."""

from itertools import combinations, islice
from math import comb

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices

_MAX_WORK = 3e9  # about two seconds
_BLOCK_ENTRIES = 200_000


def is_cheap(m: int, n: int, k: int) -> bool:
    heads = comb(n - 1, min(k - 1, n - k, 40))  # 40 is past the limit, and keeps this quick
    return heads * (m * (n * (k + 10) + 10 * k * k) + 5000) <= _MAX_WORK


def best_subset(A: Array, y: Array, k: int) -> Indices | None:
    """Among independent columns; None if no k are. Each head of k - 1 tries every last column."""
    m, n = A.shape
    heads, best, least = combinations(range(n - 1), k - 1), None, np.inf
    with_y = np.column_stack([A, y])
    while k <= m and (batch := list(islice(heads, max(1, _BLOCK_ENTRIES // (m * n))))):
        head = np.array(batch, np.intp).reshape(len(batch), k - 1)
        Q, R = np.linalg.qr(A.T[head].mT)
        left = with_y - Q @ (Q.conj().mT @ with_y)
        columns, rest = left[..., :-1], left[..., -1:]
        lengths = np.einsum("hij,hij->hj", columns.conj(), columns).real
        usable = lengths > tolerances.RANK**2
        usable &= np.all(np.abs(R.diagonal(axis1=1, axis2=2)) > tolerances.RANK, axis=1)[:, None]
        values = (rest.mT @ columns.conj())[:, 0] / np.where(usable, lengths, np.inf)
        misfits = rest - columns * values[:, None]
        squares = np.einsum("hij,hij->hj", misfits.conj(), misfits).real
        squares[~usable] = np.inf
        row, last = np.unravel_index(np.argmin(squares), squares.shape)
        if squares[row, last] < least:
            best, least = np.append(head[row], last), squares[row, last]
    return best
