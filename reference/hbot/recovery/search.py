"""The order in which methods are tried, and when to stop. Effort is counted, never timed."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Indices
from hbot.recovery import subsets
from hbot.recovery.criterion import description_length
from hbot.recovery.exchange import Span, exchanged, shaken
from hbot.recovery.methods import Methods, Proposal
from hbot.recovery.model import Model
from hbot.recovery.pool import Fit, Pool
from hbot.recovery.thresholding import rising_sizes, threshold

_SHAKING_WORK = 1e9  # m n k, summed over the tries that gain nothing
_MAX_SHAKES = 150
_EXCHANGE_WORK = 2e10  # m n k, summed over the exchanges from one start
_AGREEMENT = 4  # methods that must end on one support, and all that were tried, for it to stand
_ROUNDS = 3  # sizes that get the whole search when k is to be chosen


class Search:
    def __init__(self, model: Model, noise: float | None) -> None:
        self._model, self._noise = model, noise
        self.pool, self._methods = Pool(model), Methods(model)
        self._searched: set[int] = set()
        # Any m columns fit y, so a fit says something only well short of that.
        self._room = max(1, min(model.n, int(0.85 * model.rows)))

    def with_k(self, k: int) -> Fit:
        """The best fit of at most k nonzeros."""
        model = self._model
        k = min(k, max(model.rows, 1))
        if not self._solved(k):
            *_, support = threshold(model.A, model.y, rising_sizes(k))
            self.pool.offer(support, "thresholding")
        if not self._solved(k):
            model.sharpen()
            self._search(k)
        return self.pool.best(k)

    def choose_k(self) -> tuple[Fit, str]:
        """The fit of the best size, and what decided that size."""
        model, room = self._model, self._room
        for method, support in self._first_looks():
            if self._solved(room):
                break
            self._offer_path(support, method)
            if self._solved(room):
                break
        for _ in range(_ROUNDS):
            self._settle_size()
            size = self._chosen()[0].size
            if not size or size in self._searched or self._solved(room):
                break
            self._search(size)
        self._settle_size()
        fit, reason = self._chosen()
        if fit.size and fit.size not in self._searched and not self.pool.is_exact(fit):
            self._try(self._methods.paper(fit.size), fit.size)
            fit = self.pool.best(fit.size)
        return fit, "exact fit" if fit.residual_norm <= model.exact else reason

    def _solved(self, k: int) -> bool:
        return self.pool.is_exact(self.pool.best(k))

    def _search(self, k: int) -> None:
        model, methods = self._model, self._methods
        self._searched.add(k)
        if model.dense and subsets.is_cheap(model.A.shape[0], model.A.shape[1], k):
            support = subsets.best_subset(model.A, model.y, k)
            if support is not None:
                self.pool.fits.pop(k, None)
                self.pool.offer(support, "enumeration")
                return
        count = max(k, (3 * k + self._room) // 4 if model.n > model.rows else k)
        ends = self._try(chain(methods.message_passing(k, count), methods.paper(k)), k)
        for proposal in () if self._finished(k, ends) else methods.others(k, count):
            ends += self._try([proposal], k)
            if self._finished(k, ends):
                return
        if model.dense and not self._finished(k, ends):
            self._shake(k)

    def _finished(self, k: int, ends: list[float]) -> bool:
        """Exact; as close as the true x would come; or every method has ended at one fit."""
        least = self.pool.best(k).residual_norm
        expected = (self._noise or 0.0) * np.sqrt(max(0.0, 1 - 2 * k / max(self._model.rows, 1)))
        agreed = len(ends) >= _AGREEMENT and max(ends) <= (1 + tolerances.BETTER_FIT) * least
        return self._solved(k) or least <= expected or agreed

    def _try(self, proposals: Iterable[Proposal], k: int) -> list[float]:
        """Bring each to size k, and improve it. The residual norms at which they end."""
        ends = []
        for method, support in proposals:
            fit = self.pool.offer(support, method)
            if self._model.dense and not self._solved(k):
                span = self._span(support).resized(k)
                self.pool.offer(span.support, method)
                fit = self.pool.offer(self._exchanged(span).support, f"{method} with exchanges")
            ends.append(fit.residual_norm)
            if self._solved(k):
                break
        return ends

    def _shake(self, k: int) -> None:
        rng, best = np.random.default_rng(0), self._span(self.pool.best(k).support)
        patience = min(_MAX_SHAKES, int(_SHAKING_WORK / (self._model.A.size * k * np.sqrt(k))))
        span, idle = best, 0
        for _ in range(4 * patience):
            if idle >= patience or self._solved(k):
                break
            other = self._exchanged(shaken(span, k, self._room, rng))
            idle += 1
            if other.square < span.square * (1 + rng.exponential(0.1)):  # a little uphill too
                span = other
            if span.beats(best):
                best, idle = span, 0
                self.pool.offer(best.support, "local search")

    def _span(self, support: Indices) -> Span:
        return Span(self._model.A, self._model.y, support)

    def _exchanged(self, span: Span) -> Span:
        steps = _EXCHANGE_WORK // (self._model.A.size * max(span.support.size, 1))
        return exchanged(span, self._model.exact, int(min(steps, 10 + span.support.size)))

    def _first_looks(self) -> Iterator[Proposal]:
        """Supports of all sizes, from the quickest methods to the slowest."""
        model, room, methods = self._model, self._room, self._methods
        sizes = rising_sizes(max(1, min(model.n, model.rows // 2)))
        supports = list(threshold(model.A, model.y, sizes, patience=10))
        yield "thresholding", supports[-1]
        model.sharpen()
        if model.dense:
            yield "forward selection", self._span(np.zeros(0, np.intp)).resized(room).support
        else:
            yield from (("thresholding", support) for support in supports[:-1])
        yield from methods.message_passing(None, room)
        if not self._is_clear():
            yield from methods.l1(room)
            yield from methods.stages(sizes[::2])

    def _is_clear(self) -> bool:
        """Whether the chosen fit leaves little, in far fewer words than chance would need."""
        fit = self._chosen()[0]
        return description_length(self._model, fit.size, fit.residual_norm) < -2 * self._model.rows

    def _offer_path(self, support: Indices, method: str) -> None:
        """This support, and what backward elimination makes of it."""
        self.pool.offer(support, method)
        if self._model.dense and not self._solved(self._room):
            self._offer_best_of(self._span(support).shrinking(1), method)

    def _offer_best_of(self, steps: Iterable[tuple[Indices, float]], method: str) -> None:
        """Only the step that would be chosen is fitted afresh. The others go into the path."""
        sizes = [(support, float(np.sqrt(square))) for support, square in steps]
        for support, residual_norm in sizes:
            self.pool.note(support.size, residual_norm)
        if sizes:
            self.pool.offer(min(sizes, key=lambda s: self._rank(s[0].size, s[1]))[0], method)

    def _settle_size(self) -> None:
        """Move to a neighbouring size for as long as that is the better choice."""
        model, pool = self._model, self.pool
        fit = self._chosen()[0]
        step = max(1, fit.size // 8)
        while fit.size and step:
            before = fit
            if model.dense:
                self._look_around(fit)
            elif not pool.is_exact(fit):
                x = np.zeros(model.n, model.y.dtype)
                x[fit.support] = fit.values * model.units[fit.support]
                for size in (max(1, fit.size - step), min(self._room, fit.size + step)):
                    pool.offer(next(threshold(model.A, model.y, [size], x, 4)), fit.method)
            fit = self._chosen()[0]
            if fit is before:
                step = 0 if model.dense else step // 2

    def _look_around(self, fit: Fit) -> None:
        span, method = self._span(fit.support), fit.method
        self._offer_best_of(span.shrinking(1), method)
        if self.pool.is_exact(fit) and fit.size == 1:
            return
        larger = () if self.pool.is_exact(fit) else (0, 1)
        if larger:
            self._offer_best_of(span.growing(min(self._room, 2 * fit.size + 5)), method)
        most = self._model.n if self._model.n < self._model.rows else self._room
        for size in fit.size + np.array([-1, *larger]):
            if 0 < size <= most:
                self.pool.offer(self._exchanged(span.resized(size)).support, method)

    def _rank(self, size: int, residual_norm: float) -> tuple[int, float]:
        """Lower is better: the fewest that fit within the noise, or else the criterion."""
        model = self._model
        if residual_norm <= max(self._noise or 0.0, model.exact) and size < max(model.rows, 1):
            return 0, size
        return 1, description_length(model, size, residual_norm)

    def _chosen(self) -> tuple[Fit, str]:
        fit = min(self.pool.fits.values(), key=lambda f: self._rank(f.size, f.residual_norm))
        within = self._noise is not None and fit.residual_norm <= self._noise
        return fit, "noise" if within else "criterion"
