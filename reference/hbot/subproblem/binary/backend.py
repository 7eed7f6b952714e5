"""The binary S2, (2.3): enumeration while that is small, a mixed-integer solver beyond."""

from math import comb

import numpy as np

from hbot.core import tolerances
from hbot.core.complex_data import stacked
from hbot.core.linear import (
    Array,
    Indices,
    Matrix,
    column_norms,
    fewer_rows,
    is_complex,
    norm,
    to_dense,
)
from hbot.errors import InputError, SolverError, SolverUnavailableError, TooLargeError, warn
from hbot.result import Claims
from hbot.subproblem import solvers
from hbot.subproblem.binary.enumeration import best_support
from hbot.subproblem.certificates.minimizer import problem_scale

_INTEGER_SOLVERS = ("mosek", "scip")
_RELAXED = "Use the relaxed algorithm, hbrot or hbrotp."


class BinarySolver:
    def __init__(self, A: Matrix, y: Array, k: int, solver: str) -> None:
        self._name = _choose(A.shape[1], k, solver)
        self._A, self._y = fewer_rows(to_dense(A, "The binary S2"), y)
        self._k = k
        self._solves, self._native_solves, self._certified = 0, 0, True

    def __call__(self, u: Array) -> Array:
        self._solves += 1
        B, y = self._A * u, self._y
        if is_complex(y):
            B, y = stacked(B), stacked(y)
        scale = problem_scale(y, column_norms(B), self._k)
        B, y = B / scale, y / scale
        if self._name == "native":
            chosen = best_support(B, y, self._k)
        else:
            chosen = self._checked(B, y, self._mixed_integer(B, y))
        w = np.zeros(u.size)
        w[chosen] = 1
        return w

    def _mixed_integer(self, B: Array, y: Array) -> Indices:
        from hbot.subproblem.external.models import solve_binary

        chosen = np.flatnonzero(solve_binary(B, y, self._k, self._name) > 0.5)
        if chosen.size != self._k:
            raise SolverError(f"{self._name} chose {chosen.size} columns, not k. {_RELAXED}")
        return _polish(B, y, chosen)

    def _checked(self, B: Array, y: Array, chosen: Indices) -> Indices:
        """Near an exact fit, the solver's tolerance is larger than what it must tell apart."""
        residual = norm(y - B[:, chosen].sum(axis=1))
        if residual <= tolerances.BINARY_TIE or residual >= tolerances.INTEGER_RESOLVED:
            return chosen
        if comb(B.shape[1], self._k) <= tolerances.MAX_ENUMERATED:
            self._native_solves += 1
            return best_support(B, y, self._k)
        if self._certified:
            warn(
                f"The fit is so nearly exact that {self._name} cannot show its support to be the "
                "best, so certified=False. Judge the result by its residual."
            )
        self._certified = False
        return chosen

    def claims(self) -> Claims:
        return Claims(
            certified=self._certified,
            centered=True,
            solver=solvers.what_ran(self._name, self._native_solves),
            s2_solves=self._solves,
            native_solves=self._native_solves,
        )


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
