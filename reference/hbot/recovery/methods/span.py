"""Least squares on a few columns of an array, and what each change of those columns would do."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, norm
from hbot.recovery.budget import CALL
from hbot.recovery.candidates import Candidate
from hbot.recovery.problem import Problem

_FLAT = tolerances.NEW_DIRECTION**2


class Span:
    """Columns that depend on the others are left out, and so are those of a forbidden sign."""

    def __init__(self, problem: Problem, support: Indices) -> None:
        self.problem, self._A, Y = problem, problem.A, problem.Y
        while True:
            problem.budget.spend(12.0 * len(Y) * support.size**2 + 10 * CALL)
            columns = self._A[:, support]
            Q, R, order = linalg.qr(columns, mode="economic", pivoting=True, check_finite=False)
            rank = np.count_nonzero(np.abs(R.diagonal()) > tolerances.NEW_DIRECTION)
            self.support, self._Q = support[order[:rank]], Q[:, :rank]
            self._inside = self._Q.conj().T @ Y
            self._duals = _inverse(R[:rank, :rank])  # row i: what column i alone adds to the span
            self.values = self._duals @ self._inside
            if not problem.nonnegative or not np.any(self.values < 0):
                break
            support = np.delete(self.support, np.argmin(self.values.min(axis=1) / self.errors))
        self.residual = Y - self._Q @ self._inside
        self.square = norm(self.residual.ravel()) ** 2

    def candidate(self, method: str) -> Candidate:
        return Candidate(self.support, self.values, float(np.sqrt(self.square)), method)

    @property
    def errors(self) -> Array:
        """The standard error of each value, under noise of unit variance."""
        return np.sqrt(row_squares(self._duals))

    @cached_property
    def _overlaps(self) -> tuple[Array, Array]:
        """Each column in the basis Q, and the square of what is left of it."""
        self.problem.budget.spend(self.problem.work + 2.0 * self._A.size * self.support.size)
        overlaps = self._Q.conj().T @ self._A
        return overlaps, np.maximum(1 - row_squares(overlaps.T), 0.0)

    @cached_property
    def _correlation(self) -> Array:
        return self.problem.adjoint_times(self.residual)

    def losses(self) -> Array:
        """How much the squared residual rises if each column of the support is dropped."""
        return row_squares(self.values) / row_squares(self._duals)

    def gains(self) -> Array:
        """How much it falls if each other column is added."""
        return self._gains(self._correlation, self._overlaps[1])

    @cached_property
    def exchanges(self) -> Array:
        """At [i, j], the squared residual with column j in place of support[i]."""
        (overlaps, outside), errors = self._overlaps, self.errors[:, None]
        self.problem.budget.spend(200.0 * overlaps.size + 5 * CALL)
        lost, along = self.values / errors, (self._duals / errors) @ overlaps
        if lost.shape[1] == 1:
            correlation = self._correlation[:, 0] + along.conj() * lost
            if self.problem.nonnegative:
                correlation = np.maximum(correlation, 0)
            gains = _squares(correlation)
        else:
            crossed = 2 * (along * (lost.conj() @ self._correlation.T)).real
            gains = row_squares(self._correlation) + crossed
            gains += _squares(along) * row_squares(lost)[:, None]
        gains /= np.maximum(outside + _squares(along), _FLAT)
        gains[:, self.support] = -np.inf
        return (self.square + row_squares(lost))[:, None] - gains

    def growing(self, size: int, barred: Indices | None = None) -> Iterator[tuple[Indices, float]]:
        """Add the column that lowers the residual most, up to this size. With each, the square."""
        A, support, residual = self._A, self.support, self.residual
        outside, correlation = self._overlaps[1].copy(), self._correlation
        if barred is not None:
            outside[barred] = 0
        Q = np.empty((len(A), max(size, support.size)), A.dtype, order="F")
        Q[:, : support.size] = self._Q
        while support.size < size:
            gains = self._gains(correlation, outside)
            j = gains.argmax()
            if gains[j] <= (tolerances.EPS * self.problem.size) ** 2:
                return
            q, known = A[:, j, None], Q[:, : support.size]
            for _ in range(2):  # Gram-Schmidt needs a second round to stay orthogonal
                q = q - known @ (q.conj().T @ known).conj().T
            outside[j], length = 0, norm(q[:, 0])
            if length > tolerances.NEW_DIRECTION:
                self.problem.budget.spend(5 * CALL)
                Q[:, support.size, None] = q = q / length
                part, overlap = q.conj().T @ residual, self.problem.adjoint_times(q)
                residual, correlation = residual - q * part, correlation - overlap * part
                outside -= _squares(overlap[:, 0])
                support = np.append(support, j)
                yield support, norm(residual.ravel()) ** 2

    def shrinking(self, size: int, method: str = "") -> Iterator[Candidate]:
        """Drop the column that is missed least, down to this size."""
        duals, support, square, values = self._duals, self.support, self.square, self.values
        while support.size > size:
            self.problem.budget.spend(60.0 * duals.size + 4 * CALL)
            lengths = row_squares(duals)
            losses = row_squares(values) / lengths
            i = losses.argmin()
            gone, others = duals[i], np.arange(support.size) != i
            duals = duals[others]
            duals -= np.outer(duals @ gone.conj() / lengths[i], gone)
            support, square, values = support[others], square + losses[i], duals @ self._inside
            yield Candidate(support, values, float(np.sqrt(square)), method, rough=True)

    def resized(self, size: int, barred: Indices | None = None) -> "Span":
        if self.support.size > size:
            supports = [each.support for each in self.shrinking(size)]
        else:
            supports = [support for support, _ in self.growing(size, barred)]
        return self.on(supports[-1]) if supports else self

    def on(self, support: Indices) -> "Span":
        return Span(self.problem, support)

    def beats(self, other: "Span") -> bool:
        return self.square < (1 - 10 * tolerances.BETTER_FIT) * other.square

    def _gains(self, correlation: Array, outside: Array) -> Array:
        if self.problem.nonnegative:
            correlation = np.maximum(correlation, 0)
        return row_squares(correlation) * (outside > _FLAT) / np.maximum(outside, _FLAT)


def exchanged(span: Span, work: float) -> Span:
    """Make the best single exchange until none helps, the fit is exact, or the work is spent."""
    budget = span.problem.budget
    end = budget.spent + work
    while span.support.size and span.square > span.problem.exact**2 and budget.spent < end:
        i, j = divmod(int(span.exchanges.argmin()), span.problem.n)
        if not span.exchanges[i, j] < span.square:
            break
        support = span.support.copy()
        support[i] = j
        other = span.on(support)
        if not other.beats(span):
            break
        span = other
    return span


def perturbed(span: Span, k: int, rng: np.random.Generator) -> Span:
    """A support some way off, from which exchanges may find a deeper minimum."""
    count, room = int(rng.integers(1, max(2, k // 2) + 1)), span.problem.room
    if rng.random() < 0.3 and k < room:
        return span.resized(min(k + 2 * count, room)).resized(k)
    order = rng.permutation(np.sort(span.support))
    count = min(count + 1, order.size)
    wider = min(k + int(rng.integers(0, count + 1)), max(room, k))
    return span.on(order[count:]).resized(wider, barred=order[:count]).resized(k)


def row_squares(Z: Array) -> Array:
    """The squared norm of each row."""
    return _squares(Z[:, 0]) if Z.shape[1] == 1 else np.einsum("ij,ij->i", Z.conj(), Z).real


def _squares(z: Array) -> Array:
    return (z * z.conj()).real


def _inverse(R: Array) -> Array:
    return linalg.get_lapack_funcs("trtri", (R,))(R)[0] if R.size else R
