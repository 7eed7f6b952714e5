"""Stage 3, judge: which least-squares fit is best, and whether a shrunk one has less error.

Among least-squares fits, the description length picks the size. That fit and the shrunk ones are
then compared by generalised cross-validation (GCV), |y - Ax| / (1 - freedom / m), which estimates
the error on new measurements. Fits that it cannot tell apart are averaged.
"""

from dataclasses import dataclass
from math import inf, lgamma, log, pi, sqrt

import numpy as np

from hbot.core.linear import Array, norm
from hbot.recovery.candidates import Candidate, Pool
from hbot.recovery.methods.span import Span, row_squares
from hbot.recovery.methods.thresholding import sizes_of
from hbot.recovery.problem import Problem

WORST_RANK = 2, 0.0  # after every value of `rank`
_STRONG = 2.0  # times the least gain for which a column is kept
_BANDWIDTH = 0.35  # of the density of z-scores
_SHARPNESS = 4.0
_SHARPEST = 30.0  # along a path, where GCV is biased by a few percent however large m is
_DOMINANT = 0.8  # the weight from which a least-squares fit stands alone
_NEGLIGIBLE = 0.15  # of the largest weight
_NO_MATTER = 0.015  # of the squared residual: a smaller change of the fit is not worth more columns
_NEARLY_NULL = 4.0
_RIVAL = 15.0  # noise variances: an exchange that costs less is a rival
_PARSIMONY = 0.03  # the price of columns that the elastic net keeps beyond its freedom
_MOST_FREEDOM = 0.6  # of the rows
_TABLE_SHARES = (0.6, 0.8, 1.1, 1.4), (1.0, 0.3, 0.3, 0.0)  # by the ratio of the two scores


def description_length(problem: Problem, k: int, residual_norm: float) -> float:
    """An information criterion that stays sound for m < n, where BIC would run to k = m.

    It is -2 log of the marginal likelihood of a support, with Zellner's prior on the values at its
    most likely scale, plus the cost of naming the support. It is relative to the empty fit, so a
    negative value is a fit that chance does not explain.
    """
    m, n = problem.rows, problem.n
    if k == 0:
        return 0.0
    unexplained = (max(residual_norm, problem.exact) / (problem.size or 1.0)) ** 2
    if k >= m or not 0 < unexplained < 1 - k / m:
        return inf
    likelihood = (m - k) * log(unexplained * m / (m - k)) + k * log((1 - unexplained) * m / k)
    named = min(k, n // 2)  # so that one more column never costs less
    supports = lgamma(n + 1) - lgamma(named + 1) - lgamma(n - named + 1)
    return problem.parts * likelihood + 2 * supports + 2 * log(k + 1)


def rank(problem: Problem, noise: float | None, k: int, residual_norm: float) -> tuple[int, float]:
    """Lower is better: the fewest that fit exactly or within the noise, or else the criterion."""
    if residual_norm <= max(noise or 0.0, problem.exact) and k < max(problem.rows, 1):
        return 0, k
    return 1, description_length(problem, k, residual_norm)


def best_size(pool: Pool, noise: float | None) -> Candidate:
    return min(pool.fits.values(), key=lambda f: rank(pool.problem, noise, f.size, f.residual_norm))


def gcv(problem: Problem, residual_norm: float, freedom: float) -> float:
    left = 1 - freedom / max(problem.rows, 1)
    return max(residual_norm, problem.exact) / left if left > 0.08 else inf


def score(problem: Problem, shrunk: Candidate) -> float:
    """With few rows, GCV is too erratic to trust for a table that is nearly interpolated."""
    freedom = shrunk.freedom or 0.0
    estimate = gcv(problem, shrunk.residual_norm, freedom)
    if not problem.is_table:
        return estimate
    if problem.n > problem.rows and freedom > _MOST_FREEDOM * problem.rows:
        return inf
    return estimate * (1 + _PARSIMONY * (shrunk.size - freedom) / max(problem.rows, 1))


@dataclass(frozen=True)
class Selection:
    """How firmly the data choose the support of a least-squares fit."""

    fit: Candidate
    score: float  # by GCV, with the freedom that the choice of the support adds
    strong: bool  # every column is far above the level at which it would be dropped
    rivalled: bool = False  # another column could replace one of them


def selection(problem: Problem, fit: Candidate) -> Selection:
    """By Stein's lemma, selection at a threshold t adds t times the density of z-scores at t."""
    if not fit.size or fit.size >= problem.rows:
        return Selection(fit, gcv(problem, fit.residual_norm, fit.size), False)
    square = max(fit.residual_norm, problem.exact) ** 2
    variance = square / (problem.rows - fit.size)
    span = Span(problem, fit.support) if problem.dense else None
    losses, gains = (span.losses(), span.gains()) if span else _changes(problem, fit)
    rises = np.abs(span.exchanges - span.square) / variance if span else np.zeros(0)
    rivalled = bool(np.any((rises < _RIVAL) & (rises > 1e-6)))  # a duplicate column is no rival
    level, weakest = _least_gain(problem, fit.size, square), losses.min(initial=inf)
    strong = weakest > _STRONG * level and gains.max(initial=0) < level
    threshold = sqrt(min(level, max(weakest, gains.max(initial=0))) / variance)
    scores = np.sqrt(np.concatenate([losses, gains]) / variance)
    width = _BANDWIDTH / sqrt(problem.parts)
    density = np.exp(-(((scores - threshold) / width) ** 2) / 2).sum() / (width * sqrt(2 * pi))
    freedom = fit.size + threshold * density / problem.parts
    return Selection(fit, gcv(problem, fit.residual_norm, freedom), bool(strong), rivalled)


def worthwhile(problem: Problem, fit: Candidate, noise: float | None) -> tuple[int, int]:
    """About how many columns of a fit are worth keeping, and how many others are worth taking."""
    losses, gains = _changes(problem, fit)
    square, allowed = fit.residual_norm**2, max(noise or 0.0, problem.exact) ** 2
    if square <= allowed:
        return fit.size - int(np.searchsorted(np.cumsum(np.sort(losses)), allowed - square)), 0
    level = _least_gain(problem, min(fit.size, problem.rows - 1), square)
    return int(np.count_nonzero(losses > level)), int(np.count_nonzero(gains > level))


def _changes(problem: Problem, fit: Candidate) -> tuple[Array, Array]:
    """About the change in the squared residual from dropping each column, or adding another."""
    left = 1 - fit.size / problem.rows * (problem.n > problem.rows)  # of a column, outside the span
    residual = problem.Y - problem.times(problem.padded(fit.support, fit.values))
    gains = np.delete(sizes_of(problem, problem.adjoint_times(residual)), fit.support)
    return left * row_squares(fit.values), gains / left


def _least_gain(problem: Problem, k: int, square: float) -> float:
    """The fall in the squared residual for which the criterion takes the k-th column."""
    m, n = problem.rows, problem.n
    signal_to_noise = max((problem.size**2 - square) / k / (square / (m - k)), 1.0)
    cost = 2 * log(max((n - k + 1) / k, 1.0)) / problem.parts + log(signal_to_noise) + 1
    return square * float(np.expm1(min(cost / (m - k), 50.0)))


def provisional(pool: Pool, noise: float | None, may_shrink: bool) -> Candidate:
    """The best answer so far, at no cost in products. A selected column counts twice."""
    fit, shrunk = best_size(pool, noise), best_shrunk(pool) if may_shrink else None
    own = gcv(pool.problem, fit.residual_norm, 2 * fit.size)
    better = shrunk is not None and score(pool.problem, shrunk) < own and not pool.is_exact(fit)
    return shrunk if shrunk is not None and better else fit


def weights(problem: Problem, scores: list[float], sharpest: float = inf) -> Array:
    """The logarithm of a GCV score has a standard error of the order of 1 / sqrt(m)."""
    sharpness = min(_SHARPNESS * sqrt(problem.rows * problem.parts), sharpest)
    logs = np.log(np.clip(scores, 1e-300, 1e300))
    shares = np.exp(-sharpness * (logs - logs.min()))
    return shares / shares.sum()


def best_shrunk(pool: Pool, method: str | None = None) -> Candidate | None:
    offered = [each for each in pool.shrunk if method in (None, each.method)]
    return min(offered, key=lambda each: score(pool.problem, each), default=None)


def least_error(pool: Pool, chosen: Selection | None) -> Candidate:
    """The least-squares fit, or an average of the fits whose estimated error is near the least."""
    problem, shrunk = pool.problem, _average(pool.problem, pool.shrunk)
    if chosen is None or shrunk is None:
        return shrunk or (chosen.fit if chosen else pool.fits[0])
    fit, least = chosen.fit, min(score(problem, each) for each in pool.shrunk)
    if not fit.size:
        return shrunk if any(_beats_chance(problem, each) for each in pool.shrunk) else fit
    share = _share_of_least_squares(problem, chosen, least)
    if share == 1 or not shrunk.size:
        return fit
    difference = problem.padded(fit.support, fit.values)
    difference[shrunk.support] -= shrunk.values
    change = norm(problem.times(difference).ravel()) ** 2
    if _is_nearly_null(problem, difference, change):
        return shrunk
    # What matters is the error of the prediction, or for a signal that of the fit itself.
    matters = min(_NO_MATTER, 0.1 * fit.size / problem.rows) if problem.is_signal else _NO_MATTER
    if (1 - share) * change <= matters * fit.residual_norm**2:
        return fit
    if share == 0:
        return shrunk
    return _mixed(problem, [shrunk, fit], np.array([1 - share, share]), shrunk.method)


def _beats_chance(problem: Problem, shrunk: Candidate) -> bool:
    """On pure noise, the squared score has this standard error, relative to |y|^2."""
    freedom = max(shrunk.freedom or 0.0, 1.0)
    error = sqrt(2 * freedom / problem.parts) / max(problem.rows - freedom, 1e-9)
    return (score(problem, shrunk) / problem.size) ** 2 < 1 - 2 * error


def _share_of_least_squares(problem: Problem, chosen: Selection, least: float) -> float:
    share = float(weights(problem, [chosen.score, least])[0])
    firm = chosen.strong and not (problem.is_table and chosen.rivalled)
    if share >= 1 - _DOMINANT and firm:
        return 1.0
    if problem.is_table:
        # Among correlated columns the choice of a support costs more than its score shows, and an
        # average predicts better than either part.
        return float(np.interp(chosen.score / least, *_TABLE_SHARES))
    return 1.0 if share >= _DOMINANT else share * (share >= _NEGLIGIBLE)


def _is_nearly_null(problem: Problem, X: Array, square: float) -> bool:
    """Whether A hardly sees X, in the user's units. GCV cannot judge such a difference."""
    if problem.is_table:  # the units of its columns say nothing
        return False
    seen = np.isfinite(problem.units)
    expected = np.sum(row_squares(X[seen]) / problem.units[seen] ** 2)
    return bool(expected * np.mean(problem.units[seen] ** 2) > _NEARLY_NULL * square)


def _average(problem: Problem, candidates: list[Candidate]) -> Candidate | None:
    scores = [score(problem, each) for each in candidates]
    if not np.isfinite(scores).any():
        return None
    shares = weights(problem, scores, min(_SHARPEST, 2 * sqrt(problem.rows * problem.parts)))
    kept = np.flatnonzero(shares >= _NEGLIGIBLE * shares.max())
    method = candidates[shares.argmax()].method
    return _mixed(problem, [candidates[i] for i in kept], shares[kept] / shares[kept].sum(), method)


def _mixed(problem: Problem, candidates: list[Candidate], shares: Array, method: str) -> Candidate:
    X = problem.padded(candidates[0].support, 0 * candidates[0].values)
    for each, share in zip(candidates, shares, strict=True):
        X[each.support] += share * each.values
    support = np.flatnonzero(X.any(axis=1))
    residual_norm = norm((problem.Y - problem.times(X)).ravel())
    freedom = shares @ [each.freedom or each.size for each in candidates]
    return Candidate(support, X[support], residual_norm, method, float(freedom))
