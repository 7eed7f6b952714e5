"""Short periodic filters as small matrix products, which BLAS runs faster than a convolution."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from hbot.core.linear import Array, Product

_BLOCK = 8  # outputs of one product: more would waste its work on the zeros beside the band


class BandedFilter:
    """Does what `periodic_filter` does along the first axis of a vector or a matrix.

    That filter must be linear, commute with a shift by two, and read no sample that is further
    than `reach` from its output.
    """

    def __init__(self, periodic_filter: Product, reach: int) -> None:
        self._reach = reach = reach + reach % 2
        self._band = periodic_filter(np.eye(_BLOCK + 2 * reach))[reach : reach + _BLOCK].copy()

    def __call__(self, X: Array) -> Array:
        length, blocks = len(X), -(-len(X) // _BLOCK)
        before = np.arange(-self._reach, 0) % length
        after = np.arange(length, blocks * _BLOCK + self._reach) % length
        padded = np.empty_like(X, shape=(before.size + length + after.size, *X.shape[1:]))
        np.concatenate([X[before], X, X[after]], out=padded)
        shape = (blocks, self._band.shape[1], *X.shape[1:])
        windows = as_strided(padded, shape, (_BLOCK * padded.strides[0], *padded.strides))
        filtered = windows.copy() @ self._band.T if X.ndim == 1 else self._band @ windows
        return filtered.reshape(-1, *X.shape[1:])[:length]
