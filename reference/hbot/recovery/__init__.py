"""Beyond the paper: one call that finds the best sparse fit it can. See docs/guide/recover.md."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from hbot.columns import by_columns
from hbot.core import inputs
from hbot.core.linear import Array, Indices, MatrixLike, blas_threads_for, norm
from hbot.errors import warn
from hbot.recovery.doubts import doubts_about
from hbot.recovery.model import Model
from hbot.recovery.search import Search


@dataclass(frozen=True, eq=False, kw_only=True)
class Recovery:
    """What `recover` found, in the units of the call."""

    x: Array = field(repr=False)
    support: Indices
    k: int  # the number of nonzeros, which is below a given k if fewer fit exactly
    residual_norm: float
    method: str  # the first that found this fit
    signal: Array = field(repr=False)  # basis @ x, or x
    intercept: float | complex
    k_from: str  # "given", "noise", "exact fit" or "criterion"
    path: dict[int, float] = field(repr=False)  # the least residual norm seen for each k
    doubts: tuple[str, ...]  # reasons why the data do not single out this answer

    @property
    def ambiguous(self) -> bool:
        """False means that no reason for doubt was found. It is no proof of uniqueness."""
        return bool(self.doubts)


@by_columns
def recover(
    A: MatrixLike,
    y: ArrayLike,
    k: int | None = None,
    *,
    noise: float | None = None,
    basis: MatrixLike | None = None,
    intercept: bool = False,
) -> Recovery:
    """Find a sparse x with y near A basis x + intercept. This is ours, not the paper's.

    It tries HBROTP and several other methods, and keeps the least residual. Each doubt about the
    answer is also a warning.

    A          an array, DataFrame, sparse matrix or operator; real or complex, of any column scale
    k          the most nonzeros. Without it: the fewest that fit within `noise`, or that fit
               exactly, or else the number that describes y most briefly
    noise      the norm of the noise in y, if it is known
    basis      a matrix or operator in which the signal is sparse
    intercept  also fit a constant, which does not count towards k

    >>> import hbot
    >>> A = [[10, 0, 0, 6], [0, 1, 0, 8], [0, 0, 4, 0]]
    >>> found = hbot.recover(A, [3, 4, 0])
    >>> found.k, found.x.round(6).tolist()
    (1, [0.0, 0.0, 0.0, 0.5])
    """
    model = Model(A, y, basis, intercept)
    if k is not None:
        k = inputs.whole_number("k", k, 1, model.n)
    if noise is not None:
        noise = inputs.nonnegative("noise", noise)
    with blas_threads_for(model.A):
        search = Search(model, noise)
        fit, k_from = search.choose_k() if k is None else (search.with_k(k), "given")
        doubts = doubts_about(model, fit, noise if k is None else None)
    for doubt in doubts:
        warn(doubt)
    x = np.zeros(model.n, model.y.dtype)
    x[fit.support] = fit.values
    signal, offset, residual = model.explain(x)
    return Recovery(
        x=x,
        support=fit.support,
        k=fit.size,
        residual_norm=norm(residual),
        method=fit.method,
        signal=signal,
        intercept=offset,
        k_from=k_from,
        path=search.pool.path(),
        doubts=doubts,
    )
