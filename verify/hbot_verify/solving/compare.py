"""Run all algorithms that suit a user's own problem."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np

import hbot
from hbot.core.linear import Array, Matrix, fits_dense, is_complex
from hbot.errors import collected_warnings
from hbot.registry import ALGORITHMS, S2, Algorithm, function_and_omega
from hbot_verify.solving.solution import Solution
from hbot_verify.solving.solve import solve

# recover runs first, because the others may need its k.
COMPARED = tuple(
    dict.fromkeys(
        ["recover", *(each.compared_as for each in ALGORITHMS.values() if each.compared_as)]
    )
)
_SUPPORTS = 200_000  # for the binary S2: a fraction of a second an iteration


@dataclass(frozen=True)
class Comparison:
    k: int
    solutions: dict[str, Solution]
    remarks: dict[str, str]  # each algorithm's warnings, or why it has no solution


def compare(
    A: Matrix, y: Array, k: int | None, noise: float | None, advance: Callable[[], object]
) -> Comparison:
    """All run on unit columns and with their own defaults. Without k, they take that of recover."""
    solutions, remarks = {}, {}
    for name in COMPARED:
        function, omega = function_and_omega(name)
        taken = inspect.signature(getattr(hbot, function)).parameters
        offered = {"noise": noise, "normalize": True, "omega": omega or 1}
        arguments = {key: value for key, value in offered.items() if key in taken}
        if obstacle := _obstacle(ALGORITHMS[function], A, y, k):
            remarks[name] = f"not run: {obstacle}"
            continue
        with collected_warnings() as said:
            try:
                solutions[name] = solve(function, A, y, k, **arguments)
            except hbot.HbotError as error:
                if name == "recover":  # it takes any problem, so the input is at fault
                    raise
                remarks[name] = f"no answer: {error}"
        if said:
            remarks.setdefault(name, " ".join(said))
        k = k or max(solutions["recover"].support.size, 1)
        advance()
    assert k is not None
    return Comparison(k, solutions, remarks)


def _obstacle(algorithm: Algorithm, A: Matrix, y: Array, k: int | None) -> str | None:
    binary = algorithm.listing and algorithm.listing.s2 is S2.BINARY
    if binary and comb(A.shape[1], k or 1) > _SUPPORTS:
        return "its exact search would have to try too many supports"
    if algorithm.real_only and is_complex(A, y):
        return "it is for real data"
    if algorithm.needs_entries and not fits_dense(*A.shape):
        return "it needs A as a dense array"
    return None


def comparison_rows(comparison: Comparison, truth: Array | None) -> list[dict[str, Any]]:
    """Best fit first, of those that keep to k nonzeros. A denser x can fit anything."""

    def rank(item: tuple[str, Solution]) -> tuple[bool, float]:
        rounded = float(f"{max(item[1].relative_residual, 1e-12):.6g}")  # so that equal fits tie
        return item[1].support.size > comparison.k, rounded

    ranked = sorted(comparison.solutions.items(), key=rank)
    return [
        {
            "algorithm": name,
            "nonzeros": each.support.size,
            "relative_residual": each.relative_residual,
            "relative_error": None if truth is None else each.error(truth),
            "seconds": each.seconds,
            "shared_with_best": np.intersect1d(each.support, ranked[0][1].support).size,
        }
        for name, each in ranked
    ]
