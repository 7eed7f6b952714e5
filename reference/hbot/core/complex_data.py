"""Complex A and y, which are our extension: the paper and its theorems are for real data.

S1 takes the conjugate transpose, and H_k goes by modulus. The weights w stay real, so S2 is a real
problem of twice as many rows.
"""

import numpy as np
from scipy import sparse

from hbot.core.linear import Array, Matrix, adjoint_times, is_complex, scale_columns
from hbot.core.products import Products


def as_complex(A: Matrix) -> Matrix:
    """A real operator is given the real and imaginary parts one after the other."""
    if is_complex(A):
        return A
    if isinstance(A, np.ndarray) or sparse.issparse(A):
        return A.astype(complex)
    return Products(
        A.shape,
        lambda x: A @ x.real + 1j * (A @ x.imag),
        lambda r: A.T @ r.real + 1j * (A.T @ r.imag),
        complex,
    )


def stacked(z: Array) -> Array:
    """The real part over the imaginary part."""
    return np.concatenate([z.real, z.imag])


def unstacked(parts: Array) -> Array:
    half = len(parts) // 2
    return parts[:half] + 1j * parts[half:]


def with_real_input(A: Matrix) -> Matrix:
    """The real matrix that maps a real x to the stacked parts of Ax."""
    if isinstance(A, np.ndarray):
        return np.asfortranarray(stacked(A))
    if sparse.issparse(A):
        return sparse.vstack([A.real, A.imag], format="csc")
    return Products(
        (2 * A.shape[0], A.shape[1]),
        lambda z: stacked(A @ z),
        lambda r: adjoint_times(A, unstacked(r)).real,
    )


def real_subproblem(A: Matrix, y: Array, v: Array) -> tuple[Matrix, Array, Array]:
    """Real A, y and v that give every real w the same |y - A(v o w)|."""
    return with_real_input(scale_columns(A, np.exp(1j * np.angle(v)))), stacked(y), np.abs(v)
