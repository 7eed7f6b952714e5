"""The best fit that any method has offered, for each number of nonzeros."""

from dataclasses import dataclass

import numpy as np

from hbot.core import tolerances
from hbot.core.least_squares import fit_columns
from hbot.core.linear import Array, Indices, norm
from hbot.recovery.model import Model


@dataclass(frozen=True, eq=False)
class Fit:
    support: Indices
    values: Array  # in the user's units
    residual_norm: float
    method: str

    @property
    def size(self) -> int:
        return self.support.size


class Pool:
    def __init__(self, model: Model) -> None:
        self._model = model
        nothing = np.zeros(0, np.intp)
        self.fits = {0: Fit(nothing, np.zeros(0), norm(model.y), "nothing to fit")}
        self._seen: dict[int, float] = {}

    def offer(self, support: Indices, method: str) -> Fit:
        """Fit these columns afresh, so that no method's own account of its residual is trusted."""
        model, support = self._model, np.sort(support)
        x = np.zeros(model.n, model.y.dtype)
        x[support] = fit_columns(model.A, model.y, support)
        fit = Fit(support, (x / model.units)[support], norm(model.y - model.A @ x), method)
        if not x[support].all():
            return self.offer(np.flatnonzero(x), method)
        known = self.fits.setdefault(fit.size, fit)
        better = fit.residual_norm < (1 - tolerances.BETTER_FIT) * known.residual_norm
        if better and not self.is_exact(known):
            self.fits[fit.size] = fit
        if self.is_exact(fit):
            self._offer_without_idle_columns(fit, np.abs(x[support]))
        return fit

    def note(self, size: int, residual_norm: float) -> None:
        """A point of the path alone."""
        self._seen[size] = min(residual_norm, self._seen.get(size, np.inf))

    def is_exact(self, fit: Fit) -> bool:
        return fit.residual_norm <= self._model.exact

    def best(self, k: int) -> Fit:
        """Of at most k nonzeros; of equal fits, the sparsest."""
        fits = [self.fits[size] for size in sorted(self.fits) if size <= k]
        least = min(fit.residual_norm for fit in fits)
        enough = max((1 + tolerances.BETTER_FIT) * least, self._model.exact)
        return next(fit for fit in fits if fit.residual_norm <= enough)

    def path(self) -> dict[int, float]:
        for fit in self.fits.values():
            self.note(fit.size, fit.residual_norm)
        sizes = sorted(self._seen)
        least = np.minimum.accumulate([self._seen[size] for size in sizes])
        return dict(zip(sizes, least.tolist(), strict=True))

    def _offer_without_idle_columns(self, fit: Fit, sizes: Array) -> None:
        for level in (1e4, 10):  # the first allows for ill-conditioned columns
            needed = sizes > level * self._model.exact
            if needed.all() or self.is_exact(self.offer(fit.support[needed], fit.method)):
                return
