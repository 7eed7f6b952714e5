"""The periodised wavelet synthesis Psi_2 of Sections 5.2 and 5.3."""

from typing import Any

import numpy as np
import pywt
from scipy.sparse.linalg import LinearOperator

from hbot import inputs
from hbot.errors import InputError
from hbot.linear import Array
from hbot.operators.pictures import as_shape, stacked

_MODE = "periodization"  # MATLAB's dwtmode('per'). PyWavelets' "periodic" is not orthogonal.


def wavelet(shape: Any, levels: int | None = None, name: str = "sym8") -> LinearOperator:
    """From coefficients to a signal (shape is a length) or a picture (rows, columns).

    It is orthogonal when 2^levels divides each size. Other sizes are cut from the next larger grid,
    so the operator has a few more columns than rows, and Psi Psi^T = I still holds. By default the
    coarsest level has at least 8 samples a side.
    """
    shape = as_shape(shape, (1, 2))
    deepest = max(1, (min(shape) - 1).bit_length())
    if levels is None:
        levels = max(1, min(shape).bit_length() - 4)
    levels = inputs.whole_number("levels", levels, 1, deepest)
    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise InputError(f"name must be an orthogonal wavelet, such as sym8, but is {name!r}.")
    filters = pywt.Wavelet(name)
    grid = tuple(-(-size // 2**levels) * 2**levels for size in shape)
    window = tuple(slice(size) for size in shape)
    blocks = [tuple(slice(size >> level) for size in grid) for level in range(levels)]

    def synthesize(coefficients: Array) -> Array:
        X = coefficients.copy(order="F")
        for block in reversed(blocks):
            for axis in range(X.ndim):
                part = X[block].swapaxes(0, axis)
                half = len(part) // 2
                part[...] = pywt.idwt(part[:half].T, part[half:].T, filters, _MODE).T
        return X[window]

    def analyze(signal: Array) -> Array:
        X = np.zeros(grid, order="F")
        X[window] = signal
        for block in blocks:
            for axis in range(X.ndim):
                part = X[block].swapaxes(0, axis)
                half = len(part) // 2
                part[:half].T[...], part[half:].T[...] = pywt.dwt(part.T, filters, _MODE)
        return X

    return stacked(synthesize, analyze, grid, shape)
