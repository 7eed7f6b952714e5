"""Hard thresholding with a growing support, from products with A and its adjoint alone."""

from collections.abc import Iterator

import numpy as np

from hbot.core.conjugate_gradients import descend
from hbot.core.linear import Array, Indices, norm
from hbot.recovery.candidates import Candidate
from hbot.recovery.methods.span import Span, row_squares
from hbot.recovery.problem import Problem

_INNER_STEPS = 2  # of conjugate gradients: the support changes before more would pay
_PROGRESS = 0.98
_HEADING_FOR_ZERO = 0.8  # the fall of the residual in one step of conjugate gradients
METHOD = "thresholding"


def rising_sizes(k: int, growth: float = 1.3, count: int = 9) -> list[int]:
    """Large entries are found first, and then no longer hide the small ones."""
    return sorted(set(np.ceil(k / growth ** np.arange(count)).astype(int).tolist()))


def top(scores: Array, count: int) -> Indices:
    """The largest scores, leaving out those that are not positive."""
    count = min(count, scores.size)
    chosen = np.argpartition(-scores, count - 1)[:count]
    return np.sort(chosen[scores[chosen] > 0])


def sizes_of(problem: Problem, X: Array) -> Array:
    """The squared norm of each row, without the entries of a forbidden sign."""
    return row_squares(np.maximum(X, 0) if problem.nonnegative else X)


def threshold(problem: Problem, start: Candidate, size: int, rounds: int) -> Candidate:
    """Subspace pursuit from `start`, for so many rounds or until the residual stops falling."""
    X = problem.padded(start.support, start.values)
    residual = problem.Y - problem.times(X) if start.size else problem.Y
    best = start if start.size <= size else None
    for _ in range(rounds):
        scores, support = sizes_of(problem, problem.adjoint_times(residual)), _support(X)
        scores[support] = 0
        wider = np.union1d(support, top(scores, (size + 1) // 2))
        step = _fit(problem, residual, wider, 0 * X[wider], _INNER_STEPS)[0]
        X[wider] += step
        kept = top(sizes_of(problem, X), size)
        values, residual = _fit(problem, problem.Y, kept, X[kept], _INNER_STEPS, eager=True)
        X = problem.padded(kept, values)
        found = Candidate(kept, values, norm(residual.ravel()), METHOD)
        previous = np.inf if best is None else best.residual_norm
        best = found if best is None or found.residual_norm < previous else best
        if not problem.exact < found.residual_norm < _PROGRESS * previous:
            break
    assert best is not None
    if problem.nonnegative and np.any(best.values < 0):
        return fitted(problem, best, best.size, _INNER_STEPS)
    return best


def fitted(problem: Problem, start: Candidate, size: int, steps: int) -> Candidate:
    """The least-squares fit on the largest entries of `start`, as nearly as so many steps come."""
    kept = top(sizes_of(problem, start.values), size) if start.size else start.support
    support, values = start.support[kept], start.values[kept]
    if problem.dense:
        return Span(problem, support).candidate(start.method)
    while True:
        values, residual = _fit(problem, problem.Y, support, values, steps, eager=True)
        allowed = np.all(values >= 0, axis=1) if problem.nonnegative else slice(None)
        if support[allowed].size == support.size:
            return Candidate(support, values, norm(residual.ravel()), start.method)
        support, values = support[allowed], values[allowed]


def _support(X: Array) -> Indices:
    return np.flatnonzero(X.any(axis=1))


def _fit(
    problem: Problem, Y: Array, S: Indices, values: Array, steps: int, eager: bool = False
) -> tuple[Array, Array]:
    """Values on S and their residual. An `eager` fit goes on while it is heading for zero."""
    previous, count = np.inf, Y.shape[1]
    fits: Iterator = descend(
        lambda z: problem.times(problem.padded(S, z.reshape(-1, count))).ravel(),
        lambda r: problem.adjoint_times(r.reshape(-1, count))[S].ravel(),
        Y.ravel(),
        values.ravel(),
    )
    for step, fit in enumerate(fits):
        going = eager and fit.residual_norm < _HEADING_FOR_ZERO * previous
        if (step >= steps and not going) or fit.residual_norm <= 0.01 * problem.exact:
            break
        previous = fit.residual_norm
    return fit.x.reshape(-1, count), fit.residual.reshape(-1, count)
