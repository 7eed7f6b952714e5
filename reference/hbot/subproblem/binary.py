"""The binary S2, (2.3): enumeration while that is small, a mixed-integer solver beyond."""

from dataclasses import replace
from itertools import chain, combinations, islice
from math import comb

import numpy as np

from hbot import tolerances
from hbot.errors import InputError, SolverError, SolverUnavailableError, TooLargeError
from hbot.linear import Array, Indices, Matrix, column_norms, norm, to_dense
from hbot.result import Result
from hbot.subproblem import solvers
from hbot.subproblem.certificate import problem_scale

_INTEGER_SOLVERS = ("mosek", "scip")
_BLOCK_ENTRIES = 1_000_000
_RELAXED = "Use the relaxed algorithm, hbrot or hbrotp."


class BinarySolver:
    def __init__(self, A: Matrix, y: Array, k: int, solver: str) -> None:
        self._name = _choose(A.shape[1], k, solver)
        self._A, self._y, self._k = to_dense(A, "The binary S2"), y, k
        self._solves = 0

    def __call__(self, u: Array) -> Array:
        self._solves += 1
        B = self._A * u
        scale = problem_scale(self._y, column_norms(B), self._k)
        B, y = B / scale, self._y / scale
        if self._name == "native":
            chosen = best_support(B, y, self._k)
        else:
            from hbot.subproblem.modelled import solve_binary

            chosen = np.flatnonzero(solve_binary(B, y, self._k, self._name) > 0.5)
            if chosen.size != self._k:
                raise SolverError(f"{self._name} chose {chosen.size} columns, not k. {_RELAXED}")
            chosen = _polish(B, y, chosen)
        w = np.zeros(u.size)
        w[chosen] = 1
        return w

    def annotate(self, result: Result) -> Result:
        return replace(result, solver=self._name, s2_solves=self._solves)


def _choose(n: int, k: int, solver: str) -> str:
    if solver in solvers.OPEN_SOLVERS:
        raise InputError(
            f"solver {solver} cannot take the binary S2. Use auto, native (enumeration), mosek or "
            "scip, or the relaxed algorithm."
        )
    supports = comb(n, min(k, n - k, 64))  # 64 is past every limit, and keeps this quick
    size = f"Choosing {k} of {n} columns in the binary S2"
    if solver in ("auto", "native") and supports <= tolerances.MAX_ENUMERATED:
        return "native"
    if solver == "native":
        raise TooLargeError(
            f"{size} is past the {tolerances.MAX_ENUMERATED:,} supports of enumeration. {_RELAXED}"
        )
    if supports > tolerances.MAX_INTEGER_SUPPORTS or n > tolerances.MAX_INTEGER_COLUMNS:
        raise TooLargeError(f"{size} is too large to solve exactly. {_RELAXED}")
    if solver != "auto":
        return solvers.require(solver)
    for name in _INTEGER_SOLVERS:
        if solvers.availability(name).obstacle is None:
            return name
    raise SolverUnavailableError(
        f"{size} needs a mixed-integer solver (pip install pyscipopt). Or use the relaxed "
        "algorithm, hbrot or hbrotp."
    )


def best_support(B: Array, y: Array, k: int) -> Indices:
    """The k columns whose sum is nearest to y. Of tied supports, the lexicographically first."""
    # The first support in that order never needs a zero column past the k-th.
    zero = ~B.any(axis=0)
    useful = np.flatnonzero(~zero | (np.cumsum(zero) <= k))
    B, n = B[:, useful], useful.size
    if k == n:
        return useful
    if 2 * k <= n:
        return useful[_near_best(B, y, k)[0]]
    # Choose the columns to leave out. Their order is the reverse of the supports' order.
    return np.delete(useful, _near_best(-B, y - B.sum(axis=1), n - k)[-1])


def _near_best(B: Array, y: Array, k: int) -> Indices:
    """Every support within the tie tolerance of the best, in lexicographic order."""
    m, n = B.shape
    columns = np.ascontiguousarray(B.T)
    squares = np.einsum("ij,ij->i", columns, columns)
    block = max(1, _BLOCK_ENTRIES // max(n, m))
    heads = combinations(range(n - 1), k - 1)
    best, kept, distances = np.inf, np.zeros((0, k), np.intp), np.zeros(0)
    while batch := list(islice(heads, block)):
        head = np.fromiter(chain.from_iterable(batch), np.intp).reshape(len(batch), k - 1)
        rest = np.tile(y, (len(batch), 1))
        for position in head.T:
            rest -= columns[position]
        # One product scores every last column. It cancels near zero, so it only draws a shortlist.
        sizes = np.einsum("ij,ij->i", rest, rest)
        scores = sizes[:, None] - 2 * rest @ B + squares
        if k > 1:
            scores[np.arange(n) <= head[:, -1:]] = np.inf
        allowance = 10 * tolerances.BINARY_TIE * (1 + sizes.max())
        rows, last = np.nonzero(scores <= min(best**2, scores.min()) + allowance)
        for first in range(0, rows.size, block):
            row, column = rows[first : first + block], last[first : first + block]
            exact = np.linalg.norm(rest[row] - columns[column], axis=1)
            best = min(best, exact.min())
            kept = np.vstack([kept, np.column_stack([head[row], column])])
            distances = np.append(distances, exact)
            # Of supports at the very same distance, only the first and the last can be wanted.
            ends = np.union1d(
                np.unique(distances, return_index=True)[1],
                distances.size - 1 - np.unique(distances[::-1], return_index=True)[1],
            )
            ends = ends[distances[ends] <= best + tolerances.BINARY_TIE]
            kept, distances = kept[ends], distances[ends]
    return kept


def _polish(B: Array, y: Array, chosen: Indices) -> Indices:
    """Single exchanges settle what lies below a mixed-integer solver's tolerance."""
    improved = True
    while improved:
        improved = False
        for position in range(chosen.size):
            residual = y - B[:, chosen].sum(axis=1)
            distances = column_norms((residual + B[:, chosen[position]])[:, None] - B)
            distances[chosen] = np.inf
            if distances.min() < norm(residual) - tolerances.BINARY_TIE:
                chosen[position], improved = np.argmin(distances), True
    return chosen
