"""Lower bounds on singular values, for the certificate of the centre."""

import numpy as np
from scipy.linalg import lapack

from hbot.core import tolerances
from hbot.core.linear import Array, Mask, Matrix, fits_dense, gather_columns, gram_of_rows

_SINGLE_SHIFT = 1e-3  # far above the rounding of a Gram matrix of unit columns, in single precision
_DOUBLE_FLOOR = 1e-5  # the same for a singular value that comes from one in double precision
_MAX_STEPS = 2000
_STEPS_FOR_ALL = 200  # if all columns need more, their bound is too weak to be worth its cost


def least_of_all_columns(A: Matrix, norms: Array) -> float:
    """A lower bound on the singular values of any columns of A, over their `norms`; 0 for none."""
    m, n = A.shape
    if n > m or not norms.all():
        return 0.0
    columns = ScaledColumns(A, np.ones(n, bool), 1 / norms, np.zeros(n))
    return columns.by_random_probe(_STEPS_FOR_ALL)


class ScaledColumns:
    """Some columns of A, each times its factor, over one more row. None is longer than about 1."""

    def __init__(self, A: Matrix, chosen: Mask, factors: Array, last_row: Array) -> None:
        self._A, self._indices = A, np.flatnonzero(chosen)
        self._factors, self._last_row = factors, last_row
        self._rows, self._count = A.shape[0] + 1, factors.size

    def to_array(self, dtype: type[np.floating] = np.float64) -> Array | None:
        """None if it is too large."""
        if not (isinstance(self._A, np.ndarray) or fits_dense(self._rows, self._count)):
            return None
        C = np.empty((self._rows, self._count), dtype, order="F")
        np.multiply(gather_columns(self._A, self._indices), self._factors, out=C[:-1])
        C[-1] = self._last_row
        return C

    def least_singular_value(self) -> float:
        """A lower bound on the least of the min(rows, columns) singular values; 0 for none."""
        if not self._count:
            return 1.0
        return self._by_cholesky() if isinstance(self._A, np.ndarray) else self.by_random_probe()

    def _gram(self, dtype: type[np.floating]) -> Array:
        C = self.to_array(dtype)
        assert C is not None
        return gram_of_rows(C.T if self._count <= self._rows else C)

    def _by_cholesky(self) -> float:
        shift = _SINGLE_SHIFT * max(1.0, max(self._rows, self._count) / 1000)
        if shift < 0.1:
            gram = self._gram(np.float32)
            gram[np.diag_indices(len(gram))] -= shift
            if not lapack.spotrf(gram, lower=True, overwrite_a=True, clean=False)[1]:
                return float(np.sqrt(shift / 2))
        factor, failed = lapack.dpotrf(self._gram(np.float64), lower=True, overwrite_a=True)
        if failed:
            return 0.0
        least = 1 / np.linalg.norm(lapack.dtrtri(factor, lower=True, overwrite_c=True)[0])
        return float(least) if least > _DOUBLE_FLOOR else 0.0

    def _times(self, z: Array, /) -> Array:
        full = np.zeros(self._A.shape[1])
        full[self._indices] = self._factors * z
        return np.append(self._A @ full, self._last_row @ z)

    def _transpose_times(self, r: Array, /) -> Array:
        return self._factors * (self._A.T @ r[:-1])[self._indices] + self._last_row * r[-1]

    def by_random_probe(self, steps: int = _MAX_STEPS) -> float:
        """Conjugate gradients on the Gram matrix G, from a random b. Wrong with chance MISSED_PART.

        The residual is p(G) b, with p(t) >= 1 - t q for q = -p'(0), up to the first root of p. Once
        it is half of b's part along the lowest eigenvector, p is below 1/2 at that eigenvalue.
        """
        first, second = self._times, self._transpose_times
        if self._count > self._rows:
            first, second = second, first
        direction = np.random.default_rng(0).standard_normal(min(self._rows, self._count))
        residual, square = direction.copy(), float(direction @ direction)
        q, direction_at_zero = 0.0, 1.0
        for _ in range(steps):
            image = first(direction)
            curvature = float(image @ image)
            if not curvature > 0 or 2 * q * _DOUBLE_FLOOR**2 > 1:
                break
            residual -= square / curvature * second(image)
            q += square / curvature * direction_at_zero
            square, previous = float(residual @ residual), square
            if square <= (tolerances.MISSED_PART / 2) ** 2:
                return float((2 * q) ** -0.5)
            direction = residual + square / previous * direction
            direction_at_zero = 1 + square / previous * direction_at_zero
        return 0.0
