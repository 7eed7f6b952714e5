"""The interval that is sure to hold a restricted isometry constant."""

from __future__ import annotations  # keeps the signatures in help() short

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hbot.core import inputs, tolerances
from hbot.core.linear import Array, Indices, MatrixLike, blas_threads_for, to_dense
from hbot.errors import TooLargeError
from hbot_verify.isometry import lower, upper
from hbot_verify.isometry.search import OutOfBudget, Search

DEFAULT_BUDGET = 2e8  # a second or two
MAX_COLUMNS = 7000  # A^T A and three working copies then take 1.6 GB
_SEARCH_ENTRIES = 2e7  # the search holds a few n x n matrices at each depth


@dataclass(frozen=True, eq=False, kw_only=True)
class RicInterval:
    """Bounds on a restricted isometry constant, as `ric` returns them.

    Attributes
    ----------
    order : int
        The number of columns.
    lower : float
        It is attained on the witness, so it can refute a hypothesis.
    upper : float
        It is certified, rounding included, so it can establish a hypothesis.
    exact : bool
        Whether the two differ only by rounding.
    witness : ndarray
        The columns that attain the lower bound, counting from 0.
    method : str
        What gave the upper bound.
    """

    order: int
    lower: float
    upper: float
    exact: bool
    witness: Indices
    method: str


@dataclass
class _Side:
    """Of E for the largest eigenvalue, or of -E for the smallest."""

    sign: int
    upper: float
    method: str


def ric(A: MatrixLike, order: int, *, budget: float = DEFAULT_BUDGET) -> RicInterval:
    """Bound the restricted isometry constant of (2.1).

    Parameters
    ----------
    A : array, sparse matrix or linear operator
        A real matrix.
    order : int
        The number of columns.
    budget : float
        The work allowed to the search. Within it, the bounds close to the exact value.

    Returns
    -------
    RicInterval

    Examples
    --------
    >>> from hbot_verify import gallery, ric
    >>> round(ric(gallery.simplex(11).A, 3).upper, 6)
    0.2
    """
    A = inputs.as_matrix(A)
    inputs.refuse_complex("ric", A)
    m, n = A.shape
    order, budget = inputs.whole_number("order", order, 1, n), inputs.nonnegative("budget", budget)
    if n > MAX_COLUMNS:
        raise TooLargeError(
            f"A has {n} columns, past the limit of {MAX_COLUMNS} for isometry constants. Those of "
            "any subset of the columns are lower bounds for the whole."
        )
    A = to_dense(A, "ric")
    with blas_threads_for(A):
        E = A.T @ A
        # Each entry of E sums m products, and an eigenvalue moves by at most `order` such errors.
        rounding = (m + 4 * order) * order * tolerances.EPS * max(1.0, E.diagonal().max())
        E[np.diag_indices(n)] -= 1
        sides = _cheap_bounds(A, E, order, rounding)
        value, witness = max(
            (lower.best_support(s.sign * E, order) for s in sides), key=lambda f: f[0]
        )
        if n * n * order <= _SEARCH_ENTRIES:
            for side in sides:
                value, witness = _close(E, order, side, value, witness, rounding, budget / 2)
    worst = max(sides, key=lambda side: side.upper)
    value = max(value, 0.0)
    return RicInterval(
        order=order,
        lower=value,
        upper=float(max(worst.upper, value) + rounding),
        exact=bool(worst.upper - value <= 200 * rounding),
        witness=witness,
        method=worst.method,
    )


def _cheap_bounds(A: Array, E: Array, order: int, rounding: float) -> list[_Side]:
    m, n = A.shape
    spectrum = np.linalg.eigvalsh(A @ A.T) - 1 if m < n else np.linalg.eigvalsh(E)
    # The whole matrix carries the rounding of n columns, not of `order`.
    margin = rounding * (n / order - 1)
    extremes = {1: spectrum[-1] + margin, -1: 1.0 if m < n else margin - spectrum[0]}
    off_diagonal = upper.off_diagonal_bounds(E, order)
    sides = []
    for sign, extreme in extremes.items():
        diagonal = float((sign * E.diagonal()).max())
        bounds = {name: diagonal + bound for name, bound in off_diagonal.items()}
        bounds["spectrum of A"] = float(extreme)
        method = min(bounds, key=lambda name: bounds[name])
        sides.append(_Side(sign, bounds[method], method))
    return sides


def _close(
    E: Array,
    order: int,
    side: _Side,
    value: float,
    witness: Indices,
    rounding: float,
    budget: float,
) -> tuple[float, Indices]:
    """Lower the side's bound: to the best value if the budget allows, else as far as it does."""
    E = side.sign * E

    def prove(search: Search, margin: float) -> None:
        nonlocal value, witness
        while value + margin < side.upper:
            found = search.exceeding(E, order, value + margin)
            if found is None:
                side.upper, side.method = value + margin, "pruned search"
                return
            better, support = lower.climb(E, np.sort(found), order)
            if better > value:
                value, witness = better, support
            else:
                margin *= 4  # a tie, which rounding showed as an excess

    try:
        prove(Search(0.7 * budget), rounding)
    except OutOfBudget:
        search = Search(0.3 * budget)
        with suppress(OutOfBudget):
            for _ in range(12):
                prove(search, 0.7 * (side.upper - value))
    return value, witness
