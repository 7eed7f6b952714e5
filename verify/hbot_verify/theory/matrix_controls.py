"""Worked examples of what `hbot verify PROBLEM` reports, from closed forms and brute force."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from hbot.core.linear import Array
from hbot_verify.isometry import gallery
from hbot_verify.isometry.interval import RicInterval, ric
from hbot_verify.theory import applicability, coq
from hbot_verify.theory.best_guarantee import Extremes, Question
from hbot_verify.theory.check import Status
from hbot_verify.theory.controls import Control


def matrix_controls() -> Iterator[Control]:
    yield Control("the constants are those that Coq checked", coq.is_current(), True)
    yield from _isometry()
    yield from _guarantees()


def _isometry() -> Iterator[Control]:
    rng = np.random.default_rng(0)
    for size in (0.02, 0.15):
        A = gallery.simplex(12).A + size * rng.standard_normal((11, 12))
        for order in (2, 3, 5):
            columns = (A[:, each] for each in combinations(range(12), order))
            true = max(np.linalg.norm(B.T @ B - np.eye(order), 2) for B in columns)
            searched, bounded = ric(A, order), ric(A, order, budget=0)
            name = f"δ_{order} of a simplex moved by {size}"
            yield Control(name, bool(abs(searched.upper - true) < 1e-9), True)
            encloses = bounded.lower - 1e-12 <= true <= bounded.upper
            yield Control(f"the bounds on {name}", bool(encloses), True)


def _answered(A: Array, question: Question, budget: float) -> applicability.Applicability:
    @cache
    def intervals(order: int) -> RicInterval:
        return ric(A, order, budget=budget)

    claims = applicability.answer(question, intervals, Extremes(A, budget / 4))
    return applicability.confirmed(A, question, claims, budget)


def _guarantees() -> Iterator[Control]:
    question = Question(algorithm="hbrotp", n=32, k=2, alpha=1.05, beta=0.05, omega=1)
    # On s of the 32 columns the eigenvalues are 32/31 and (32 - s)/31. So the least delta of any
    # multiple is s / (64 - s), which is below 0.403 up to s = 18.
    simplex = gallery.simplex(32).A
    found = _answered(simplex, question, 0)
    yield Control("the largest k on a simplex", found.largest_k, 6)
    yield Control("the next k on a simplex is refuted", found.next_k_refuted, True)
    yield Control("the suggested α on a simplex", found.suggested_alpha or 0, 62 / 58)
    scales = [
        each.guarantee.theta if each else 1 for each in (found.over_scales, found.over_bounds)
    ]
    yield Control("a multiple of a simplex does better", scales[0] < scales[1] < 1, True)
    refused = _answered(2 * simplex, question, 0).status is Status.HYPOTHESIS_NOT_MET
    yield Control("twice a simplex has no guarantee at this α", refused, True)
    # Here the two bounds on each delta differ, so the wrong one cannot be confirmed.
    moved = simplex + 0.003 * np.random.default_rng(0).standard_normal(simplex.shape)
    found = _answered(moved, question, 0)
    yield Control("loose bounds are confirmed", bool(found.over_bounds and found.over_scales), True)
