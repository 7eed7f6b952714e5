"""The suites of cases, by name."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hbot.core import inputs
from hbot.errors import InputError
from hbot.registry import LISTINGS, S2, function_and_omega, with_s2
from hbot_verify.conformance import limits_suite, paper_suite
from hbot_verify.conformance.golden import S2_CASE, GoldenCase, load_cases
from hbot_verify.conformance.random_suite import random_cases
from hbot_verify.files.package_data import data_folder

SUITES = ("golden", "structured", "paper", "s2", "random", "limits")


def golden_cases(*algorithms: str, suite: str = "golden", seed: int = 0) -> list[GoldenCase]:
    """The test cases for a port.

    Parameters
    ----------
    *algorithms : str
        The algorithms whose cases are wanted. By default all are.
    suite : str
        One of "golden", "structured", "limits", "paper", "random" and "s2".
    seed : int
        The seed of the suite "random".

    Returns
    -------
    list of GoldenCase
        Each has name, algorithm, A, y, k, alpha, beta, omega, x0, x1, passes and the expected X.
        Those of "s2" have A, y, v and k.

    Examples
    --------
    >>> golden_cases("hbrotp")[0].algorithm
    'hbrotp'
    """
    suite, seed = inputs.one_of("suite", suite, SUITES), inputs.whole_number("seed", seed, 0)
    if suite == "random":
        wanted = _wanted(algorithms, set(LISTINGS))
        drawn = [case for name in LISTINGS if name in wanted for case in random_cases(name, seed)]
        return select(drawn, algorithms)
    if suite == "limits":
        names = sorted(_wanted(algorithms, set(limits_suite.ALGORITHMS)))
        return select([c for name in names for c in limits_suite.limit_cases(name)], algorithms)
    if suite == "paper":
        wanted = _wanted(algorithms, paper_suite.paper_algorithms())
        return select(list(paper_suite.paper_cases(wanted)), algorithms)
    if suite == "s2":  # it is the same subproblem in each of these
        _wanted(algorithms, {S2_CASE, *with_s2(S2.RELAXED)})
        return [*_small_subproblems(), *paper_suite.paper_subproblems()]
    return select(_structured() if suite == "structured" else load_cases(), algorithms)


def select(cases: list[GoldenCase], algorithms: tuple[str, ...]) -> list[GoldenCase]:
    _wanted(algorithms, {case.algorithm for case in cases})
    named = set(map(function_and_omega, algorithms))
    return [c for c in cases if not named or named & {(c.algorithm, None), (c.algorithm, c.omega)}]


def _wanted(algorithms: tuple[str, ...], known: set[str]) -> set[str]:
    wanted = {function_and_omega(name)[0] for name in algorithms} or known
    if unknown := wanted - known:
        raise InputError(
            f"There are no cases of {min(unknown)!r}. Choose from: {', '.join(sorted(known))}."
        )
    return wanted


def _structured() -> list[GoldenCase]:
    return load_cases(data_folder("suites") / "structured")


def _small_subproblems() -> Iterator[GoldenCase]:
    """The first and the last S2 of stored runs."""
    for case in [*load_cases(), *_structured()]:
        if case.algorithm != "hbrotp" or case.omega > 1:
            continue
        assert case.U is not None and case.W is not None
        for p in sorted({0, case.passes - 1}):
            yield replace(
                case,
                name=f"s2-{case.name.partition('-')[2]}-{p + 1}",
                algorithm=S2_CASE,
                catches=f"a fault in S2, at iteration {p + 1} of {case.name}",
                X=np.zeros((len(case.X), 3)),
                U=case.U[:, p : p + 1],
                W=case.W[:, :, p : p + 1],
            )
