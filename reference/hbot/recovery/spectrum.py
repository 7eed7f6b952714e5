"""A in the eigenvectors of A A^H, which message passing and whitening share."""

import numpy as np

from hbot.core.linear import Array, column_norms

_LEAST = 1e-13  # eigenvalues of a Gram matrix are rounding below this share of the largest


class Spectrum:
    """Orthogonal rows, of squared norms `values`, with `y` in the same coordinates."""

    def __init__(self, A: Array, y: Array) -> None:
        values, vectors = np.linalg.eigh(A @ A.conj().T)
        kept = values > _LEAST * values[-1]
        turn = vectors[:, kept].conj().T
        self.values, self.A, self.y = values[kept], turn @ A, turn @ y

    def whitened(self, ridge: float) -> tuple[Array, Array]:
        """(A A^H + ridge I)^(-1/2) times A and y, on unit columns: S1 becomes a Newton step."""
        weights = (self.values + ridge * self.values.mean()) ** -0.5
        A = self.A * weights[:, None]
        lengths = column_norms(A)
        return A / np.where(lengths > 0, lengths, 1.0), self.y * weights
