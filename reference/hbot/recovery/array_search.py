"""Stages 2 and 4 for the supports of an array: which method is next, and when to stop."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Indices
from hbot.recovery import judge
from hbot.recovery.budget import SECOND
from hbot.recovery.candidates import Candidate, Pool
from hbot.recovery.methods import subsets
from hbot.recovery.methods.span import Span, exchanged, perturbed
from hbot.recovery.methods.thresholding import rising_sizes
from hbot.recovery.methods.toolbox import Toolbox

Proposal = tuple[str, Indices]

_EXCHANGING = SECOND  # from one start
_QUICK_ENUMERATION = SECOND / 100  # no other method is worth trying first
_LAST_LOOK = SECOND / 140  # of local search, before a fit is left to stand
_AGREEMENT = 4  # methods that must end on one fit, with none ending elsewhere, for it to stand
_MAX_PERTURBATIONS = 350  # in a row that gain nothing
_DISTINCT = 0.12  # of a column's work, which no other column can do


class ArraySearch:
    """Each method yields candidates, and expects them in the pool before it goes on."""

    def __init__(self, pool: Pool, toolbox: Toolbox, noise: float | None) -> None:
        self._pool, self._problem, self._tools, self._noise = pool, pool.problem, toolbox, noise

    def of_size(self, k: int, effort: float) -> Iterator[Candidate]:
        """The best fit of at most k columns. `effort` bounds the work of the slow methods."""
        problem, work = self._problem, np.inf  # that of trying every support
        if self._tools.one_column and not problem.nonnegative:
            work = subsets.enumeration_work(len(problem.A), problem.n, k)
        proposals = iter(()) if work <= _QUICK_ENUMERATION else self._proposals(k)
        limit, residual_norms = problem.budget.spent + effort, []
        for method, support in proposals:
            span = self._span(support).resized(k)
            yield span.candidate(method)
            span = exchanged(span, _EXCHANGING)
            yield span.candidate(f"{method} with exchanges")
            residual_norms.append(np.sqrt(span.square))
            if self.is_solved(k):
                return
            if work <= effort:
                break
            if self._stands(k, residual_norms):
                before = self._pool.best(k)
                yield from self._iterated_local_search(k, _LAST_LOOK)
                if self._pool.best(k) is before:
                    return
            if len(residual_norms) > 1 and problem.budget.spent > limit:
                break
        if work <= effort and (best := subsets.best_subset(problem, k)) is not None:
            self._pool.fits.pop(k, None)  # an equal fit is now known to be the best
            yield self._span(best).candidate("enumeration")
        else:
            yield from self._iterated_local_search(k, effort / 2)

    def forward_selection(self) -> Iterator[Candidate]:
        """It goes on until it is far past the best size."""
        problem, empty = self._problem, np.zeros(0, np.intp)
        support = empty
        best, best_size = judge.WORST_RANK, 0
        for support, square in self._span(empty).growing(problem.room):
            rank = self._rank(support.size, np.sqrt(square))
            if rank < best:
                best, best_size = rank, support.size
            if rank[0] == 0 or (support.size > 1.5 * best_size + 8 and self._noise is None):
                break
        yield from self.backward_from(support, "forward selection")

    def of_any_size(self) -> Iterator[Iterator[Candidate]]:
        """The slower methods that need no k, each as an iterator of its own."""
        problem, tools = self._problem, self._tools
        if problem.n < problem.rows and problem.n**2 * len(problem.A) * 50 < SECOND:
            yield self.backward_from(np.arange(problem.n), "backward elimination")
        if (l1 := judge.best_shrunk(self._pool)) is not None:
            yield self.backward_from(l1.support[: problem.room], l1.method)
        if tools.can_factor:
            for learn_shape in (False, True):
                yield self.backward_from(tools.vamp(None, problem.room, learn_shape), "VAMP")

    def backward_from(self, support: Indices, method: str) -> Iterator[Candidate]:
        """The path of backward elimination, and then the best size near its best point."""
        span = self._span(support)
        yield span.candidate(method)
        yield from self._best_of(span.shrinking(1, method))
        yield from self.settle_size()

    def smaller_than(self, fit: Candidate) -> Iterator[Candidate]:
        """The path below a fit. It also drops the idle columns of an exact one."""
        steps = list(self._span(fit.support).shrinking(1, fit.method))
        yield from steps
        if exact := [each for each in steps if self._pool.is_exact(each)]:
            yield self._span(exact[-1].support).candidate(fit.method)

    def settle_size(self) -> Iterator[Candidate]:
        """Move to a neighbouring size for as long as that is the better choice."""
        previous, fit = None, judge.best_size(self._pool, self._noise)
        while fit.size and fit is not previous:
            yield from self._neighbours(fit)
            previous, fit = fit, judge.best_size(self._pool, self._noise)

    def _neighbours(self, fit: Candidate) -> Iterator[Candidate]:
        """Smaller fits; and unless this one is exact, larger ones and others of its size."""
        span, sizes = self._span(fit.support), [fit.size - 1]
        is_exact = self._pool.is_exact(fit)
        yield from self._best_of(span.shrinking(1, fit.method))
        if not is_exact:
            sizes += [fit.size, fit.size + 1]
            grown = list(span.growing(min(self._problem.room, fit.size + fit.size // 2 + 3)))
            if grown:
                support, _ = min(grown, key=lambda step: self._rank(step[0].size, np.sqrt(step[1])))
                yield self._span(support).candidate(fit.method)
        for size in sizes:
            if 0 < size <= self._problem.room:
                yield exchanged(span.resized(size), _EXCHANGING / 4).candidate(fit.method)

    def is_solved(self, k: int) -> bool:
        return self._pool.is_exact(self._pool.best(k))

    def is_clear(self, fit: Candidate) -> bool:
        """Whether each column is far above the noise, and no other column could do its work."""
        problem = self._problem
        chosen = judge.selection(problem, fit)
        if not chosen.strong or chosen.rivalled:
            return False
        span = self._span(fit.support)
        rises = span.exchanges.min(axis=1) - span.square
        return bool(np.all(rises > _DISTINCT * span.losses()))

    def _proposals(self, k: int) -> Iterator[Proposal]:
        """The quickest first."""
        problem, tools, nothing = self._problem, self._tools, self._pool.fits[0]
        many = k > 40 and tools.can_factor  # then it is quicker than one column at a time
        if many:
            yield "fast_hbrotp", tools.hbrotp(k, nothing, 50, 12).support
        if not (many and self._is_crowded(k)):
            yield "forward selection", nothing.support
        if tools.one_column and not many:
            yield "fast_hbrotp", tools.hbrotp(k, nothing, 30, 6).support
        count = max(k, (3 * k + problem.room) // 4 if problem.n > problem.rows else k)
        if k <= 40:
            yield from self._from_l1(count)
        if tools.can_factor:
            for learn_shape in (False, True):
                yield "VAMP", tools.vamp(k, count, learn_shape)
            yield "whitened fast_hbrotp", tools.whitened_hbrotp(k)
        yield from self._from_l1(problem.room)
        if tools.one_column:
            fit = nothing
            for size in rising_sizes(k, 1.35, 5):
                fit = tools.hbrotp(size, fit, 6, 6)
            yield "fast_hbrotp by stages", fit.support

    def _is_crowded(self, k: int) -> bool:
        """Past this, greedy methods fail, and a wrong support can fit well enough to look clear."""
        return 2 * k > self._problem.rows and self._problem.n > self._problem.rows

    def _from_l1(self, count: int) -> Iterator[Proposal]:
        path = list(
            takewhile(lambda each: each.size <= count, self._tools.l1_path(self._pool.fits[0]))
        )
        if path:
            yield path[-1].method, path[-1].support

    def _stands(self, k: int, residual_norms: list[float]) -> bool:
        """It is as close as the true x would come, or it is clear, or the methods agree on it."""
        problem, best = self._problem, self._pool.best(k)
        expected = (self._noise or 0.0) * np.sqrt(max(0.0, 1 - 2 * k / max(problem.rows, 1)))
        agree = max(residual_norms) <= (1 + tolerances.BETTER_FIT) * best.residual_norm
        if best.residual_norm <= expected or (agree and len(residual_norms) >= _AGREEMENT):
            return True
        if self._is_crowded(k):
            return False
        return (agree or problem.budget.spent > SECOND / 5) and self.is_clear(best)

    def _iterated_local_search(self, k: int, work: float) -> Iterator[Candidate]:
        """It ends when that much work, or so many perturbations, have gained nothing."""
        rng, budget = np.random.default_rng(0), self._problem.budget
        if k * self._problem.work > work:
            return
        span = best = self._span(self._pool.best(k).support)
        start = last_gain = budget.spent
        idle = 0
        while idle < _MAX_PERTURBATIONS and not self.is_solved(k):
            if budget.spent > min(last_gain + work, start + 4 * work):
                return
            other, idle = exchanged(perturbed(span, k, rng), _EXCHANGING), idle + 1
            if other.square < span.square * (1 + rng.exponential(0.1)):  # a little uphill too
                span = other
            if span.beats(best):
                best, idle, last_gain = span, 0, budget.spent
                yield best.candidate("iterated local search")

    def _best_of(self, path: Iterable[Candidate]) -> Iterator[Candidate]:
        """All of a path, and then its best point fitted afresh."""
        steps = list(path)
        yield from steps
        if steps:
            best = min(steps, key=lambda each: self._rank(each.size, each.residual_norm))
            yield self._span(best.support).candidate(best.method)

    def _rank(self, size: int, residual_norm: float) -> tuple[int, float]:
        return judge.rank(self._problem, self._noise, size, residual_norm)

    def _span(self, support: Indices) -> Span:
        return Span(self._problem, support)
