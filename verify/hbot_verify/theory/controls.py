"""Worked examples that test the checks themselves: both sides, and each tolerance.

A bound that is too loose, or a tolerance that is too large, passes every true inequality. It fails
here, where the sides are in closed form and the coefficients are those of the proofs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot, inf, sqrt
from typing import Any

import numpy as np

import hbot
from hbot.paper.steps import hard_threshold
from hbot_verify.isometry.gallery import Frame
from hbot_verify.theory import allowances, bounds, constants, lemmas
from hbot_verify.theory.check import Check, Status
from hbot_verify.theory.constants import Deltas
from hbot_verify.theory.guarantees import guarantee
from hbot_verify.theory.regions import region_1, region_2
from hbot_verify.theory.runs import Case, CheckedRun

_EPS = 2.0**-52
_ALPHA, _BETA = 1.03, 0.01
_LARGEST_ALLOWANCE = 1e-8  # of any check here, whose vectors have norms below 10


@dataclass(frozen=True)
class Control:
    name: str
    found: Any
    expected: Any

    @property
    def passes(self) -> bool:
        found, expected = np.array(self.found), np.array(self.expected)
        if found.shape != expected.shape or expected.dtype.kind != "f":
            return np.array_equal(found, expected)
        return bool(np.allclose(found, expected, rtol=1e-10, atol=0))


def run_controls() -> list[Control]:
    return [*_allowances(), *_lemmas(), *_guarantees(), *_iterations()]


def _allowances() -> Iterator[Control]:
    yield Control("rounding", allowances.rounding(3, 2.0), 24 * _EPS)
    yield Control("along a run", allowances.along_a_run(10, 2, 1.5, 0.5), 240 * _EPS + 6e-13)
    solves = (25e-12, 9e-12, 1.0), (25e-11, 1.0, 3.0), (4e-12, 5e-12, 1.0)
    expected = [1e-6, sqrt(1e-11), 2e-6]
    yield Control("of a solve", [allowances.of_a_solve(*each) for each in solves], expected)
    yield Control("decay", [allowances.decayed(3, theta, 5) for theta in (0.5, 2)], [6.5, 8.0])
    sides = (3.0, 2.0), (3.01, 2.0), (np.nan, 2.0), (0.0, 1.0), (0.0, 1.01)
    outcomes = ["holds", "violated", "violated", "undecided", "holds"]
    yield Control("outcomes", [Check("", *each, 1.0).status for each in sides], outcomes)
    ratios = [Check("", 500, right, 1.0).ratio for right in (1000, 1000.5, inf)]
    yield Control("ratios", ratios, [0, 500 / 1000.5, 0])
    yield Control("H_k", hard_threshold(np.array([1.0, -3, 3, 3]), 2), [0.0, -3, 3, 0])


def _sides(check: Check, left: float, right: float) -> Control:
    sound = check.hypothesis and 0 < check.allowance < _LARGEST_ALLOWANCE
    return Control(check.statement, [check.left, check.right, sound], [left, right, 1.0])


def _lemmas() -> Iterator[Control]:
    """A stretches the first axis by 1.1. The deltas are made up: only the arithmetic is tested."""
    frame = Frame("", np.diag([1.1, 1, 1, 1]), lambda order: order / 10)
    first, second, third = np.eye(4)[:3]
    yield _sides(lemmas.lemma_1_i(frame, 2 * first, np.array([0, 1])), 0.42, 0.4)
    yield _sides(lemmas.lemma_1_ii(frame, 2 * first, np.array([0, 1])), 2.2, 2 * sqrt(1.2))
    yield _sides(lemmas.lemma_2(np.array([2.0, 3, 1]), 0.3, 0.1, 2), 1, 0.5 * 3.4 + 4)
    yield _sides(lemmas.lemma_3(frame, 3 * first, 1), 5.4, 10.89)
    yield _sides(lemmas.lemma_4(frame, 3 * first, 4 * second, np.array([0])), 0.63, sqrt(5))
    peaks = lemmas.lemma_5_and_corollary_2(np.array([0.8, 0.5, 0.6, 0.1]), np.arange(4), 2)
    yield _sides(peaks[0], 1.3, 2)
    yield _sides(peaks[1], hypot(0.8, 0.5), 1.25 * sqrt(2))
    for size, j in ((4, 4), (5, 5), (9, 6)):  # t_0 is 5, and g(6) is below g(5)
        check = lemmas.lemma_6(np.append([2.0, 0.9], np.zeros(size - 2)), 2.9, 2.0)
        yield _sides(check, hypot(2, 0.9), 2.9 / sqrt(j) + sqrt(j) / 2)
    yield _sides(lemmas.lemma_6(np.append(2.0, np.zeros(8)), 2.6, 2), 2, 2.6 / 5**0.5 + 5**0.5 / 2)
    yield _sides(lemmas.example_1(0.05, np.ones(14))[1], sqrt(2), 1.45)
    yield _sides(lemmas.lemma_9(first + 4 * second, 4 * first, 1), sqrt(32), 9)
    check = lemmas.lemma_10(frame, 3 * second, 4 * third, np.array([2]), 1)
    yield _sides(check, 5, 3 / sqrt(0.96) + 5 * sqrt(1.1))


def _guarantees() -> Iterator[Control]:
    """`guarantee` hands the proved formulas the right arguments, and returns what they give."""
    given, d = {3: 0.01, 4: 0.02, 6: 0.03, 9: 0.04}, Deltas(0.01, 0.02, 0.03, 0.04)
    first: Any = constants.theorem_1(d, _ALPHA, _BETA)
    second: Any = constants.theorem_2(d, constants.xi(5), _ALPHA, _BETA, 2)
    binary = 4, constants.gamma_star(), constants.recursion_1(first, _BETA)
    for name, (order, threshold, b), region in (
        ("hbot", binary, region_1(first["eta"], d.ks)),
        ("hbotp", binary, region_1(first["eta"], d.ks)),
        (
            "hbrot",
            (9, constants.gamma_star(2), constants.recursion_2(second, d, False)),
            region_2(second, False),
        ),
        (
            "hbrotp",
            (9, constants.gamma_sharp(2), constants.recursion_2(second, d, True)),
            region_2(second, True),
        ),
    ):
        settings: Any = {"n": 20, "k": 3, "beta": _BETA, "omega": 2 if "hbrot" in name else 1}
        g, theta = guarantee(name, given, alpha=_ALPHA, **settings), constants.rate(b[0], b[1])
        C_1, gain = 3 + (theta - b[0]) * 2, b[2] / (1 - theta)
        yield Control(
            f"guarantee for {name}",
            [
                g.order,
                g.threshold,
                g.theta,
                g.noise_gain,
                g.constants.get("C_2", gain),
                g.C_1(2, 3),
                g.bound(4, 2, 3, 5),
                g.bound(1, 2, 3),
                g.region == region and g.admissible,
            ],
            [order, threshold, theta, gain, gain, C_1, C_1 * theta**3 + 5 * gain, C_1, 1],
        )
        at_threshold = guarantee(name, {9: threshold}, alpha=1, **settings)
        far = guarantee(name, given, alpha=1.99, **settings)
        beyond = [guarantee(name, {9: delta}, alpha=1, **settings) for delta in (0.34, 1)]
        refusals = [at_threshold.region is None, not far.admissible, far.bound(2, 1, 1) == inf]
        refusals += [far.noise_gain == far.constants.get("C_2", inf) == inf]
        refusals += [each.theta > 1 and not each.admissible for each in beyond]
        yield Control(f"refusals for {name}", refusals, [True] * 6)
    edges = [
        constants.theorem_1(Deltas(0.25, 0.5, 0.5, 0.5), 1, 0) is None,
        constants.theorem_2(Deltas(0.1, 0.1, 0.5, 1.0), 1, 1, 0, 1) is not None,
        constants.improved_theorem(Deltas(0.1, 0.1, 0.5, 1.0), 1, 0, 1, True) is not None,
        constants.improved_theorem(Deltas(0.1, 0.1, 1.0, 1.0), 1, 0, 1, True) is None,
        replace(g, theta=1.0).bound(2, 1, 1) == inf,
    ]
    yield Control("where the constants end", edges, [True] * 5)
    even = guarantee("hbot", {2: 0.01, 3: 0.2}, n=9, k=2)
    yield Control(
        "the order for even k", [even.order, even.constants["eta"]], [2, sqrt(1.01 / 0.97)]
    )


def _iterations() -> Iterator[Control]:
    """A made-up iteration on A = I: e_0 = sqrt(13), e_1 = 2.5, |nu'| = 1 and e_2 = sqrt(14)."""

    def vector(*entries: float) -> Any:
        return np.append(entries, np.zeros(10 - len(entries)))

    frame, d = Frame("", np.eye(10), lambda order: order / 200), Deltas(0.01, 0.01, 0.02, 0.03)
    x, nu = vector(3, 2) + 0.6 * np.eye(10)[9], 0.8 * np.eye(10)[8]
    X = np.column_stack([vector(), vector(3, 0, 1.5), vector(0, 0, 1)])
    W = np.column_stack([vector(0.5, 0, 0.5, 0.5, 0.5), vector(0.5, 0, 1, 0.25, 0.25)])
    U, x_sharp = vector(1, 1, 8, 4, 2)[:, None], vector(0, 0, 4, 0.5)[:, None]
    trace = hbot.Trace(X=X, U=U, W=W[..., None], X_sharp=x_sharp, supports=())
    case = Case(
        algorithm="hbrotp", frame=frame, k=2, x=x, nu=nu, alpha=_ALPHA, beta=_BETA, omega=2,
        x0=X[:, 0], x1=X[:, 1],
    )  # fmt: skip

    def right(b: Any) -> float:
        return 2.5 * b[0] + sqrt(13) * b[1] + b[2]

    c: Any = constants.theorem_2(d, constants.xi(3), _ALPHA, _BETA, 2)
    near, far = (right(bounds.step_4_12(d, constants.xi(q), _ALPHA, _BETA)) for q in (4, 3))
    relaxed = {
        "(4.12)": [(21, near), (16.3125, near), (1, far), (0.0625, far)],
        "(4.20)": [(28.875, sqrt(6) + sqrt(21))],
        "(4.22)": [(6, right(bounds.step_4_22(d, _ALPHA, _BETA)))],
        "(4.18)": [(28.875, right(bounds.step_4_18(d, constants.xi(4), _ALPHA, _BETA, 2)))],
        "(4.33)": [(16.25, right(bounds.step_4_33(d, _ALPHA, _BETA)))],
        "(4.48)": [(27.8125, right([c["a_1"], c["a_2"], c["a_3"]]))],
        "(4.49)": [(29.25, right(constants.recursion_2(c, d, False)))],
        "(4.56)": [(14, right(constants.recursion_2(c, d, True)))],
        "(4.31)": [(14, case.guarantee().bound(2, sqrt(13), 2.5, 1))],
    }
    yield from _compared(CheckedRun(case, trace), relaxed, "(2.5)")
    case = replace(case, algorithm="hbot", omega=1)
    binary = {
        "(3.15)": [(6, right(bounds.step_3_15(d, _ALPHA, _BETA)))],
        "(3.19)": [(14, right(case.guarantee().recursion))],
        "(3.7)": [(14, case.guarantee().bound(2, sqrt(13), 2.5, 1))],
    }
    trace = replace(trace, W=vector(0, 0, 1, 1)[:, None, None])
    yield from _compared(CheckedRun(case, trace), binary, "(2.3)")


def _compared(run: CheckedRun, expected: dict[str, Any], s2: str) -> Iterator[Control]:
    """`expected` has the square of each left side, and each right side."""
    checks = run.checks()
    for name, sides in expected.items():
        found = [check for check in checks if check.statement == name]
        yield Control(f"the number of checks of {name}", len(found), len(sides))
        for check, (square, right) in zip(found, sides, strict=False):
            yield _sides(check, sqrt(square), right)
    size = sqrt(14) + sqrt(13.36) + sqrt(11.25)
    yield Control(
        "rounding in a run", run.rounding, allowances.along_a_run(20, size, _ALPHA, _BETA)
    )
    for name in ("(3.10)", "S3", s2):  # the iteration is not the algorithm's, and each must say so
        refused = [
            c.status is Status.VIOLATED and c.allowance < 1e-10
            for c in checks
            if c.statement == name
        ]
        yield Control(f"{name} refuses a wrong iteration", bool(refused) and all(refused), True)
