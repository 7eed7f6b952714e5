"""The linear B-spline framelet Psi_1 of Section 5.3."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from hbot.operators.stacking import ShapeLike, as_shape, stacked

_MASKS = np.array([[1, 2, 1], [np.sqrt(2), 0, -np.sqrt(2)], [-1, 2, -1]]) / 4


def framelet(shape: ShapeLike) -> LinearOperator:
    """The synthesis by one level of the linear B-spline tight framelet, with reflexive boundaries.

    Parameters
    ----------
    shape : tuple of int
        The rows and columns of the image, which is a vector of its stacked columns.

    Returns
    -------
    LinearOperator
        It takes nine bands of coefficients to an image.

    Examples
    --------
    >>> from hbot import operators
    >>> operators.framelet((4, 4)).shape
    (16, 144)
    """
    rows, columns = as_shape(shape, (2,))
    left, right = _analysis(rows), _analysis(columns)
    return stacked(
        lambda C: left.T @ C @ right,
        lambda X: left @ X @ right.T,
        (3 * rows, 3 * columns),
        (rows, columns),
    )


def _analysis(size: int) -> sparse.csr_array:
    """The three filters, one above another."""
    rows = np.repeat(np.arange(size), 3)
    columns = np.clip(rows + np.tile([-1, 0, 1], size), 0, size - 1)  # the edge sample repeats
    bands = [sparse.coo_array((np.tile(mask, size), (rows, columns))) for mask in _MASKS]
    return sparse.vstack(bands, format="csr")
