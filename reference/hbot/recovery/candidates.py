"""What the methods propose, and the list that holds the best of it."""

from dataclasses import dataclass, replace

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices
from hbot.recovery.problem import Problem


@dataclass(frozen=True, eq=False)
class Candidate:
    """An x, in the units of the problem. It is the least-squares fit unless it has `freedom`."""

    support: Indices
    values: Array  # a row for each index of the support
    residual_norm: float
    method: str
    freedom: float | None = None  # the degrees of freedom of a shrunk fit
    rough: bool = False  # its residual comes from updates, and is only for the path

    @property
    def size(self) -> int:
        return self.support.size

    @property
    def shrunk(self) -> bool:
        return self.freedom is not None


class Pool:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        nothing = Candidate(np.zeros(0, np.intp), problem.Y[:0], problem.size, "nothing to fit")
        self.fits = {0: nothing}  # the best least-squares fit of each size
        self.shrunk: list[Candidate] = []
        self._rough: dict[int, Candidate] = {}

    def add(self, candidate: Candidate) -> bool:
        """Whether it may change the answer."""
        if candidate.shrunk:
            self.shrunk.append(candidate)
            return True
        table = self._rough if candidate.rough else self.fits
        known = table.get(candidate.size)
        if known is not None:
            better = candidate.residual_norm < (1 - tolerances.BETTER_FIT) * known.residual_norm
            if self.is_exact(known) or not better:
                return False
        table[candidate.size] = candidate
        return not candidate.rough

    def is_exact(self, fit: Candidate) -> bool:
        return fit.residual_norm <= self.problem.exact

    def best(self, k: int) -> Candidate:
        """Of at most k nonzeros; of equal fits, the sparsest."""
        fits = [self.fits[size] for size in sorted(self.fits) if size <= k]
        least = min(fit.residual_norm for fit in fits)
        enough = max((1 + tolerances.BETTER_FIT) * least, self.problem.exact)
        return next(fit for fit in fits if fit.residual_norm <= enough)

    def path(self) -> dict[int, Candidate]:
        """For each size that was seen, the best least-squares fit of at most that size."""
        path, best = {}, self.fits[0]
        for size in sorted(self.fits.keys() | self._rough.keys()):
            for each in (self.fits.get(size), self._rough.get(size)):
                if each and each.residual_norm < (1 - tolerances.BETTER_FIT) * best.residual_norm:
                    best = each
            path[size] = best
        return path

    def move_to(self, problem: Problem) -> None:
        """Go on with another form of the same problem."""
        seen = np.isfinite(problem.units)
        factors = np.divide(problem.units, self.problem.units, np.zeros(seen.size), where=seen)

        def converted(each: Candidate) -> Candidate:
            return replace(each, values=each.values * factors[each.support, None])

        self.problem, self.shrunk = problem, list(map(converted, self.shrunk))
        for table in (self.fits, self._rough):
            table.update({size: converted(each) for size, each in table.items()})
