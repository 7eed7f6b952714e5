"""Fresh cases from a seed, with the reference run live, and the shrinking of one that fails."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from hbot.core.linear import Array, Indices, norm
from hbot.paper.steps import hard_threshold
from hbot.registry import LISTINGS, S2
from hbot_verify.conformance import families
from hbot_verify.conformance.determined import well_determined
from hbot_verify.conformance.golden import GoldenCase, blank_case

_CASES = {"hbrotp": 20, "hbrot": 10, "hbotp": 5, "hbot": 5}  # and 3 of each other algorithm
_SHRINK_RUNS = 150  # of the port


def random_cases(algorithm: str, seed: int) -> Iterator[GoldenCase]:
    """Draws on which right ports could differ are passed over."""
    for index in range(_CASES.get(algorithm, 3)):
        for attempt in count():
            rng = np.random.default_rng([seed, index, attempt, *algorithm.encode()])
            blank = _draw(f"{algorithm}-random-{seed}-{index}", algorithm, rng)
            if (case := well_determined(blank)) is not None:
                yield case
                break


def _draw(name: str, algorithm: str, rng: np.random.Generator) -> GoldenCase:
    listing, family = LISTINGS[algorithm], str(rng.choice(list(families.FAMILIES)))
    m = int(rng.integers(8, 11) if listing.s2 is S2.BINARY else rng.integers(12, 41))
    n = 2 * m if listing.s2 is S2.BINARY else m * int(rng.integers(2, 7))
    A = families.matrix(family, rng, m, n)
    k = int(rng.integers(2, 4 if listing.s2 is S2.BINARY else min(A.shape) // 2 + 1))

    def sparse() -> Array:
        return hard_threshold(rng.standard_normal(A.shape[1:]), k)

    y = A @ (sparse() * 10 ** -rng.uniform(0, rng.choice([0, 0, 3]), A.shape[1]))
    y += rng.choice([0, 1e-3, 0.05]) * norm(y) * rng.standard_normal(len(y)) / np.sqrt(len(y))
    size, started = 10.0 ** rng.choice([0, 0, 0, -7, 7]), rng.random() < 0.3
    given = {"x0": size * sparse(), "x1": size * sparse()} if started else {}
    if listing.heavy_ball and rng.random() < 0.5:
        given |= {"alpha": round(rng.uniform(0.5, 6), 2), "beta": round(rng.uniform(0.05, 0.8), 2)}
    omega = int(rng.choice([1, 1, 1, 2, 3])) if listing.repeats_s2 else 1
    catches = f"whatever shows on a matrix of the family {family}"
    passes = int(rng.integers(2, 13))
    return blank_case(
        name, algorithm, A, size * y, k, passes, omega=omega, catches=catches, **given
    )


def shrink(case: GoldenCase, fails: Callable[[GoldenCase], bool]) -> GoldenCase:
    """A case with fewer iterations, columns, rows and nonzeros, which the port still fails."""
    runs = 0
    while True:
        for blank in _smaller(case):
            if (candidate := well_determined(blank)) is None:
                continue
            if (runs := runs + 1) > _SHRINK_RUNS:
                return case
            if fails(candidate):
                case = candidate
                break
        else:
            return case


def _smaller(case: GoldenCase) -> Iterator[GoldenCase]:
    """The boldest cuts come first."""
    for passes in range(1, case.passes):
        yield replace(case, X=case.X[:, : passes + 2])
    for skipped in reversed(range(1, case.passes)):
        yield replace(case, X=case.X[:, skipped:])
    if case.omega > 1:
        yield replace(case, omega=case.omega - 1)
    m, n = case.A.shape
    for parts in (2, 4, 8):
        for kept in _without_a_part(n, parts):
            if kept.size > case.k:
                yield replace(case, A=case.A[:, kept], X=case.X[kept])
        if case.k > 1:
            yield replace(case, k=case.k - max(1, case.k // parts))
        for kept in _without_a_part(m, parts):
            yield replace(case, A=case.A[kept], y=case.y[kept])


def _without_a_part(size: int, parts: int) -> Iterator[Indices]:
    everything = np.arange(size)
    if size >= max(parts, 3):
        for part in np.array_split(everything, parts):
            yield np.setdiff1d(everything, part)
