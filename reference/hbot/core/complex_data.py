"""Complex A and y, which are our extension: the paper and its theorems are for real data.

S1 takes the conjugate transpose, and H_k goes by modulus. The weights w stay real, so S2 is a real
problem of twice as many rows.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from hbot.core.linear import Array, Matrix, adjoint_times, is_complex, scale_columns


def as_complex(A: Matrix) -> Matrix:
    """A real operator is given the real and imaginary parts one after the other."""
    if is_complex(A):
        return A
    if isinstance(A, np.ndarray) or sparse.issparse(A):
        return A.astype(complex)
    return LinearOperator(
        A.shape,
        lambda x: A @ x.real + 1j * (A @ x.imag),
        lambda r: A.T @ r.real + 1j * (A.T @ r.imag),
        dtype=complex,
    )


def stacked(z: Array) -> Array:
    """The real part over the imaginary part."""
    return np.concatenate([z.real, z.imag])


def unstacked(parts: Array) -> Array:
    half = len(parts) // 2
    return parts[:half] + 1j * parts[half:]


def real_subproblem(A: Matrix, y: Array, v: Array) -> tuple[Matrix, Array, Array]:
    """Real A, y and v that give every real w the same |y - A(v o w)|."""
    B = scale_columns(A, np.exp(1j * np.angle(v)))
    if isinstance(B, np.ndarray):
        return np.asfortranarray(stacked(B)), stacked(y), np.abs(v)
    if sparse.issparse(B):
        return sparse.vstack([B.real, B.imag], format="csc"), stacked(y), np.abs(v)
    operator = LinearOperator(
        (2 * B.shape[0], B.shape[1]),
        lambda z: stacked(B @ z.ravel()),
        lambda r: adjoint_times(B, unstacked(r.ravel())).real,
        dtype=float,
    )
    return operator, stacked(y), np.abs(v)
