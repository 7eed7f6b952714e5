"""What a few products tell about an operator: the scale of its columns, and its spectrum."""

import numpy as np
from scipy import sparse

from hbot.core import tolerances
from hbot.core.linear import Array, Matrix, adjoint_times, column_norms, norm, rough_column_norms

_FIRST_PROBES = 4
# The variance of the logarithm of a chi-squared number with four degrees of freedom, and bounds
# that its quotient by the mean passes with a chance of about 1e-10.
_SAMPLING_VARIANCE, _LOWEST, _HIGHEST = 0.645, 1e-5, 14.0
_LANCZOS_STEPS = 8
_CONVERGED = 1e-2


def column_scales(A: Matrix) -> Array:
    """Positive numbers that bring the columns to about unit norm; 1 for a zero column."""
    if isinstance(A, np.ndarray) or sparse.issparse(A):
        lengths = column_norms(A)
        return np.where(lengths > 0, lengths, 1.0)
    rng, squares = np.random.default_rng(1), np.zeros(A.shape[1])
    for _ in range(_FIRST_PROBES):
        squares += np.abs(adjoint_times(A, rng.standard_normal(A.shape[0]))) ** 2 / _FIRST_PROBES
    mean = squares.mean()
    alike = _LOWEST * mean < squares.min() and squares.max() < _HIGHEST * mean
    if alike and np.log(squares).var() < 1.15 * _SAMPLING_VARIANCE:
        return np.full(A.shape[1], np.sqrt(mean))
    lengths = rough_column_norms(A)
    # A computed column that should be zero is rounding, and must not be scaled up.
    seen = lengths > tolerances.COMPUTED_ZERO * lengths.max()
    return np.where(seen, lengths, lengths.max() or 1.0)


class Ceiling:
    """A matrix G >= A A^H, nearly: a multiple of I, raised along a few outlying eigenvectors.

    It comes from Lanczos' method, and is exact after one step if the rows of A are orthogonal
    and of one length.
    """

    def __init__(self, A: Matrix) -> None:
        basis, projected, left = _lanczos(A)
        values, turn = np.linalg.eigh(projected)
        errors, count = left * np.abs(turn[-1]), len(values)
        bulk = count  # values[bulk:] are the outliers
        while bulk > max(1, count // 2) and errors[bulk - 1] <= _CONVERGED * values[bulk - 2]:
            bulk -= 1
        self.level = float(values[bulk - 1] + errors[bulk - 1])
        self.largest = float(values[-1] + errors[-1])
        self.is_tight = count == 1
        self._values, self._vectors = (values + errors)[bulk:], turn[:, bulk:].T @ basis

    def solve(self, r: Array, shift: float) -> Array:
        """(G + shift I)^-1 r."""
        solution = r / (self.level + shift)
        if self._values.size:
            gains = 1 / (self._values + shift) - 1 / (self.level + shift)
            solution += (gains * (self._vectors.conj() @ r)) @ self._vectors
        return solution


def _lanczos(A: Matrix) -> tuple[Array, Array, float]:
    """An orthonormal basis, A A^H in that basis, and the norm of what leaves it."""
    m = A.shape[0]
    basis = np.empty((min(_LANCZOS_STEPS, m), m), A.dtype)
    projected = np.zeros((len(basis), len(basis)))
    vector = np.random.default_rng(2).standard_normal(m).astype(A.dtype)
    for step in range(len(basis)):
        basis[step] = vector / norm(vector)
        vector, known = A @ adjoint_times(A, basis[step]), basis[: step + 1]
        overlaps = known.conj() @ vector
        projected[step, : step + 1] = overlaps.real
        vector = vector - overlaps @ known
        if norm(vector) <= tolerances.ADJOINT * projected.max():
            break
    return known, projected[: step + 1, : step + 1], norm(vector)
