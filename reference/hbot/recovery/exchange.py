"""Local search over supports, for an array A with unit columns: add, drop and exchange."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, adjoint_times, norm

_FLAT = tolerances.NEW_DIRECTION**2


class Span:
    """The fit of y on some columns, and what each single change would do to it.

    Columns that depend on the others are left out.
    """

    def __init__(self, A: Array, y: Array, support: Indices) -> None:
        self._A, self._y = A, y
        Q, R, order = linalg.qr(A[:, support], mode="economic", pivoting=True, check_finite=False)
        rank = np.count_nonzero(np.abs(R.diagonal()) > tolerances.NEW_DIRECTION)
        self.support, self._Q, self._R = support[order[:rank]], Q[:, :rank], R[:rank, :rank]
        self._inside = adjoint_times(self._Q, y)
        self.residual = y - self._Q @ self._inside
        self.square = norm(self.residual) ** 2

    @cached_property
    def _duals(self) -> Array:
        """R^-1. Row i is the direction that column i alone adds to the span."""
        identity = np.eye(len(self._R))
        return linalg.solve_triangular(self._R, identity, check_finite=False)

    @cached_property
    def _overlaps(self) -> tuple[Array, Array]:
        """Each column in the basis Q, and the square of what is left of it."""
        overlaps = self._Q.conj().T @ self._A
        return overlaps, np.maximum(1 - _squares(overlaps).sum(axis=0), 0.0)

    def exchanges(self) -> tuple[Array, Array]:
        """Squared residuals: with support[i] dropped, and with column j in its place at [i, j]."""
        overlaps, outside = self._overlaps
        directions = self._duals / np.linalg.norm(self._duals, axis=1, keepdims=True)
        lost, along = directions @ self._inside, directions @ overlaps
        correlation = adjoint_times(self._A, self.residual) + along.conj() * lost[:, None]
        gains = _squares(correlation) / np.maximum(outside + _squares(along), _FLAT)
        gains[:, self.support] = -np.inf
        dropped = self.square + _squares(lost)
        return dropped, dropped[:, None] - gains

    def growing(self, size: int, barred: Indices | None = None) -> Iterator[tuple[Indices, float]]:
        """Add the column that lowers the residual most, up to this size. With each, the square."""
        A, support, residual = self._A, self.support, self.residual
        outside = self._overlaps[1].copy()
        if barred is not None:
            outside[barred] = 0
        Q = np.empty((len(A), max(size, support.size)), A.dtype, order="F")
        Q[:, : support.size] = self._Q
        correlation = adjoint_times(A, residual)
        while support.size < size:
            gains = np.where(outside > _FLAT, _squares(correlation), 0) / np.maximum(outside, _FLAT)
            j = np.argmax(gains)
            if gains[j] <= (tolerances.EPS * norm(self._y)) ** 2:
                return
            q, known = A[:, j], Q[:, : support.size]
            for _ in range(2):  # Gram-Schmidt needs a second round to stay orthogonal
                q = q - known @ adjoint_times(known, q)
            outside[j] = 0
            if norm(q) > tolerances.NEW_DIRECTION:
                Q[:, support.size] = q = q / norm(q)
                part, overlap = np.vdot(q, residual), adjoint_times(A, q)
                residual, correlation = residual - part * q, correlation - part * overlap
                outside -= _squares(overlap)
                support = np.append(support, j)
                yield support, norm(residual) ** 2

    def shrinking(self, size: int) -> Iterator[tuple[Indices, float]]:
        """Drop the column that is missed least, down to this size. With each, the square."""
        duals, support, square = self._duals, self.support, self.square
        while support.size > size:
            lengths = np.einsum("ij,ij->i", duals.conj(), duals).real
            losses = _squares(duals @ self._inside) / lengths
            i = np.argmin(losses)
            gone, others = duals[i], np.arange(support.size) != i
            duals = duals[others]
            duals -= np.outer(duals @ gone.conj() / lengths[i], gone)
            support, square = support[others], square + losses[i]
            yield support, square

    def resized(self, size: int, barred: Indices | None = None) -> "Span":
        steps = self.shrinking(size) if self.support.size > size else self.growing(size, barred)
        supports = [support for support, _ in steps]
        return self.on(supports[-1]) if supports else self

    def on(self, support: Indices) -> "Span":
        return Span(self._A, self._y, support)

    def beats(self, other: "Span") -> bool:
        return self.square < (1 - 10 * tolerances.BETTER_FIT) * other.square


def exchanged(span: Span, floor: float, steps: int) -> Span:
    """Make the best single exchange until none helps, or the residual is down to `floor`."""
    for _ in range(steps):
        if not span.support.size or span.square <= floor**2:
            break
        squares = span.exchanges()[1]
        i, j = np.unravel_index(np.argmin(squares), squares.shape)
        if not squares[i, j] < span.square:
            break
        other = span.on(np.append(np.delete(span.support, i), j))
        if not other.beats(span):
            break
        span = other
    return span


def shaken(span: Span, k: int, room: int, rng: np.random.Generator) -> Span:
    """A support some way off, from which exchanges may find a deeper minimum."""
    count = int(rng.integers(1, max(2, k // 2) + 1))
    if rng.random() < 0.3 and k < room:
        return span.resized(min(k + 2 * count, room)).resized(k)
    order = rng.permutation(span.support)
    count = min(count + 1, order.size)
    wider = min(k + int(rng.integers(0, count + 1)), max(room, k))
    return span.on(order[count:]).resized(wider, barred=order[:count]).resized(k)


def _squares(z: Array) -> Array:
    return (z * z.conj()).real
