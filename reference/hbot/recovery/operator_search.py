"""Stages 2 and 4 for the supports of an operator or a large sparse matrix."""

from collections.abc import Iterator

from hbot.recovery import judge
from hbot.recovery.candidates import Candidate, Pool
from hbot.recovery.methods.thresholding import fitted, rising_sizes, threshold
from hbot.recovery.methods.toolbox import Toolbox

_STEPS = 12  # of conjugate gradients, for a fit that is to be compared
_PRUNING = 0.75


class OperatorSearch:
    """Each method yields candidates, and expects them in the pool before it goes on."""

    def __init__(self, pool: Pool, toolbox: Toolbox, noise: float | None) -> None:
        self._pool, self._problem, self._tools, self._noise = pool, pool.problem, toolbox, noise

    def of_size(self, k: int) -> Iterator[Candidate]:
        problem, fit = self._problem, self._pool.fits[0]
        for size in rising_sizes(k):
            fit = threshold(problem, fit, size, 40 if size == k else 2)
            yield fit
            if self._pool.is_exact(fit):
                return
        fit = fitted(problem, fit, k, _STEPS)
        yield fit
        if self._tools.one_column and not self._pool.is_exact(fit):
            yield fitted(problem, self._tools.hbrotp(k, fit, 50, 8), k, _STEPS)

    def thresholding(self) -> Iterator[Candidate]:
        """A support that doubles until it is past the best size."""
        problem, fit = self._problem, self._pool.fits[0]
        largest = max(1, min(problem.n, problem.rows // 3))
        for size in rising_sizes(largest, 2.0, 8):
            previous, fit = fit, threshold(problem, fit, size, 1)
            if fit.residual_norm < previous.residual_norm / 2.5:  # it may be near an exact fit
                fit = threshold(problem, fit, size, 10)
            yield fit
            if self._pool.is_exact(fit) or 3 * self._best().size < size > largest / 8:
                return

    def pruning(self, start: Candidate) -> Iterator[Candidate]:
        """Least-squares fits on ever fewer of the largest entries of a shrunk fit."""
        fit, worse = start, 0
        size = min(start.size, self._problem.room)
        best = judge.WORST_RANK
        while worse < 2 and (size := int(_PRUNING * size)):
            fit = fitted(self._problem, fit, size, _STEPS // 2)
            yield fit
            rank = judge.rank(self._problem, self._noise, fit.size, fit.residual_norm)
            best, worse = (rank, 0) if rank <= best else (best, worse + 1)

    def beyond_l1(self) -> Iterator[Candidate]:
        """HBROTP recovers supports that are too large for l1."""
        problem, fit = self._problem, self._best()
        if not self._tools.one_column or problem.n <= problem.rows:
            return
        for share in (0.3, 0.42):
            size = max(1, int(share * problem.rows))
            fit = fitted(problem, self._tools.hbrotp(size, fit, 20, 4), size, 2)
            yield fit
            if self._pool.is_exact(fit):
                return
        yield from self.pruning(fit)

    def settle_size(self, work: float) -> Iterator[Candidate]:
        """Take or drop the columns that the criterion would, until that changes nothing."""
        problem, fit = self._problem, self._best()
        end = problem.budget.spent + work
        while fit.size and problem.budget.spent < end:
            if not self._pool.is_exact(fit):
                yield (fit := fitted(problem, fit, fit.size, _STEPS))
            keep, take = judge.worthwhile(problem, fit, self._noise)
            if keep:
                yield fitted(problem, fit, keep, _STEPS)
            if not self._pool.is_exact(fit):
                grown = threshold(problem, fit, min(problem.room, max(1, keep + take)), 2)
                yield fitted(problem, grown, grown.size, _STEPS)
            before, fit = fit, self._best()
            if fit.size == before.size and fit.residual_norm > 0.999 * before.residual_norm:
                return

    def _best(self) -> Candidate:
        return judge.best_size(self._pool, self._noise)
