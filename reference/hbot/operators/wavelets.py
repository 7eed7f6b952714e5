"""The periodised wavelet synthesis Psi_2 of Sections 5.2 and 5.3."""

from typing import Any

import numpy as np
import pywt
from scipy.sparse.linalg import LinearOperator

from hbot.core import inputs
from hbot.core.linear import Array
from hbot.errors import InputError
from hbot.operators.banded import BandedFilter
from hbot.operators.stacking import ShapeLike, as_shape, stacked

_MODE = "periodization"  # MATLAB's dwtmode('per'). PyWavelets' "periodic" is not orthogonal.
_ORTHOGONAL = 1e-9  # the tabulated symlets reach 1e-11


def wavelet(shape: ShapeLike, levels: int | None = None, name: str = "sym8") -> LinearOperator:
    """The wavelet synthesis, from coefficients to a signal or an image.

    It is orthogonal at every size. Where a level has an odd number of samples, the last one is kept
    as a coefficient.

    Parameters
    ----------
    shape : int or tuple of int
        The length of the signal, or the rows and columns of the image.
    levels : int, optional
        By default the coarsest level has at least 8 samples a side.
    name : str
        An orthogonal wavelet of PyWavelets.

    Returns
    -------
    LinearOperator

    Examples
    --------
    >>> from hbot import operators
    >>> operators.wavelet((16, 16)).shape
    (256, 256)
    """
    shape = as_shape(shape, (1, 2))
    deepest = max(1, min(shape).bit_length() - 1)
    if levels is None:
        levels = max(1, min(shape).bit_length() - 4)
    levels = inputs.whole_number("levels", levels, 1, deepest)
    if name not in pywt.wavelist(kind="discrete") or not _is_orthogonal(pywt.Wavelet(name)):
        raise InputError(f"name must be an orthogonal wavelet, such as sym8, but is {name!r}.")
    split, merge = _one_level(pywt.Wavelet(name))
    blocks = [tuple(slice(size >> level) for size in shape) for level in range(levels)]

    def halves(X: Array, block: tuple[slice, ...], axis: int) -> tuple[Array, Array, Array]:
        """Views along the first axis: the samples of a level, and the two halves they turn into."""
        part = X[block].swapaxes(0, axis)
        half = len(part) // 2
        return part[: 2 * half], part[:half], part[half : 2 * half]

    axes = [axis for axis, size in enumerate(shape) if size > 1]

    def synthesize(coefficients: Array) -> Array:
        X = coefficients.copy(order="F")
        for block in reversed(blocks):
            for axis in axes:
                samples, smooth, detail = halves(X, block, axis)
                samples[...] = merge(_interleaved(smooth, detail))
        return X

    def analyze(signal: Array) -> Array:
        X = signal.copy(order="F")
        for block in blocks:
            for axis in axes:
                samples, smooth, detail = halves(X, block, axis)
                both = split(samples)
                smooth[...], detail[...] = both[::2], both[1::2]
        return X

    return stacked(synthesize, analyze, shape, shape)


def _one_level(filters: Any) -> tuple[BandedFilter, BandedFilter]:
    """From samples to smooth and detail coefficients in turn, and back."""
    reach = filters.dec_len // 2
    return (
        BandedFilter(lambda X: _interleaved(*pywt.dwt(X, filters, _MODE, axis=0)), reach),
        BandedFilter(lambda C: pywt.idwt(C[::2], C[1::2], filters, _MODE, axis=0), reach),
    )


def _interleaved(smooth: Array, detail: Array) -> Array:
    both = np.empty_like(smooth, shape=(2 * len(smooth), *smooth.shape[1:]))
    both[::2], both[1::2] = smooth, detail
    return both


def _is_orthogonal(filters: Any) -> bool:
    """PyWavelets also calls dmey orthogonal, which is a truncation and is off by 2e-3."""
    products = np.correlate(filters.dec_lo, filters.dec_lo, "full")[filters.dec_len - 1 :: 2]
    products[0] -= 1
    return bool(filters.orthogonal and np.abs(products).max() <= _ORTHOGONAL)
