"""Does a theorem apply to this matrix, this k, and this (alpha, beta)?"""

from dataclasses import dataclass
from functools import cache, partial
from math import comb

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array
from hbot.registry import ALGORITHMS, IN_PAPER, LISTINGS, S2
from hbot_verify.isometry.gallery import Frame
from hbot_verify.isometry.interval import RicInterval, ric
from hbot_verify.theory import best_guarantee, cases
from hbot_verify.theory.best_guarantee import Extremes, Found
from hbot_verify.theory.check import Status
from hbot_verify.theory.guarantees import Guarantee, guarantee, hypothesis
from hbot_verify.theory.regions import ALPHA_LIMIT, BETA_LIMIT
from hbot_verify.theory.runs import BOUNDS, CheckedRun
from hbot_verify.theory.tally import Tally, record


@dataclass(frozen=True, kw_only=True)
class Applicability:
    algorithm: str
    alpha: float
    beta: float
    omega: int
    interval: RicInterval  # the one that decides
    guarantee: Guarantee
    best: Guarantee  # at the (alpha, beta) of least theta
    matrix_fits: bool | None  # None if the interval straddles the threshold
    status: Status
    tallies: dict[str, Tally]  # of seeded runs on this matrix; empty if none was made
    over_bounds: Found | None  # the best guarantee for A as it is, with any valid bounds
    over_scales: Found | None  # the same for any multiple of A
    largest_k: int  # that is shown to have a guarantee, for some alpha and beta
    next_k_refuted: bool
    suggested_alpha: float | None  # has a guarantee at beta = 0, if any alpha is shown to

    @property
    def found(self) -> Found | None:
        return _least_theta(self.over_bounds, self.over_scales)


def _least_theta(*found: Found | None) -> Found | None:
    return min(filter(None, found), key=lambda each: each.guarantee.theta, default=None)


def assess(
    A: Array,
    k: int,
    alpha: float | None,
    beta: float | None,
    omega: int,
    budget: float,
    seed: int,
    solver: str,
) -> list[Applicability]:
    """For each of the four algorithms. Without alpha and beta, each takes its own defaults."""
    n, extremes = A.shape[1], Extremes(A, budget / 4)

    @cache
    def interval(order: int) -> RicInterval:
        return ric(A, order, budget=budget)

    def deciding(order: int, threshold: float) -> RicInterval:
        """Constants rise with the order, so a short witness refutes as well as a long one."""
        for short in (1, 2, 4, 8):
            if short < order and interval(short).lower >= threshold:
                return interval(short)
        return interval(order)

    def upper(highest: int, order: int) -> float:
        return interval(order).upper if order <= highest else float(np.sum(A * A)) + 1

    found = []
    for algorithm in IN_PAPER:
        listing = LISTINGS[algorithm]
        repeats = omega if listing.repeats_s2 else 1
        _, order, threshold = hypothesis(algorithm, k, repeats)
        bounds = deciding(min(order, n), threshold)
        fits = False if bounds.lower >= threshold else (bounds.upper < threshold or None)
        # Orders that this theorem does not use get a bound that is of no use, and costs nothing.
        frame = Frame("your matrix", A, partial(upper, order if fits else 0))
        a, b = listing.alpha if alpha is None else alpha, listing.beta if beta is None else beta
        promise = guarantee(algorithm, frame.deltas(k), n=n, k=k, alpha=a, beta=b, omega=repeats)
        best = guarantee(algorithm, frame.deltas(k), n=n, k=k, alpha=1, beta=0, omega=repeats)
        # A region drawn from upper bounds can admit (alpha, beta), but only exact ones exclude it.
        excluded = fits is False or (
            not promise.admissible
            and (
                _outside_for_every_matrix(algorithm, a, b)
                or (
                    bool(fits)
                    and all(interval(min(s, n)).exact for s in frame.deltas(k) if s <= order)
                )
            )
        )
        tallies: dict[str, Tally] = {}
        runnable = listing.s2 is S2.RELAXED or comb(n, k) <= tolerances.MAX_ENUMERATED // 10
        plain = best_guarantee.over_bounds(algorithm, frame.deltas(k), 1.0, n, k, a, b, repeats)
        scaled = best_guarantee.over_scales(extremes, algorithm, k, a, b, repeats)
        chosen = _least_theta(plain, scaled)
        largest_k, refuted = best_guarantee.largest_k(extremes, algorithm, repeats)
        if chosen and runnable:
            rng, step = np.random.default_rng(seed), a / chosen.scale**2
            setting = (
                algorithm,
                Frame("your matrix", chosen.scale * A, partial(_bound, chosen)),
                k,
                repeats,
            )
            for signal in cases.SIGNALS:
                case = cases.seeded_case(setting, step, b, signal, True, rng)
                record(tallies, "runs", CheckedRun(case, case.run(10, solver)).checks())
        found.append(
            Applicability(
                algorithm=algorithm,
                alpha=a,
                beta=b,
                omega=repeats,
                interval=bounds,
                guarantee=promise,
                best=best,
                matrix_fits=fits,
                tallies=tallies,
                status=Status.HYPOTHESIS_NOT_MET
                if excluded and not chosen
                else _status(promise, tallies),
                over_bounds=plain,
                over_scales=scaled,
                largest_k=max(largest_k, k if fits else 0),
                next_k_refuted=refuted,
                suggested_alpha=2 / sum(extremes.attained(order))
                if extremes.meets(order, threshold)
                else None,
            )
        )
    return found


def _bound(found: Found, order: int) -> float:
    """The least bound of this order or higher. Past them all, one that promises nothing."""
    return min((delta for each, delta in found.deltas.items() if each >= order), default=1e6)


def _outside_for_every_matrix(algorithm: str, alpha: float, beta: float) -> bool:
    """The limits that `hbot verify` proves."""
    if ALGORITHMS[algorithm].theorem == 1:
        return not beta < alpha / 2 < 1
    return alpha >= ALPHA_LIMIT or beta >= BETA_LIMIT


def _status(promise: Guarantee, tallies: dict[str, Tally]) -> Status:
    """The bound "holds" only if its hypotheses are certified and runs have been seen to obey it."""
    if any(tally.status is Status.VIOLATED for tally in tallies.values()):
        return Status.VIOLATED
    return tallies[BOUNDS[promise.theorem]].status if tallies else Status.UNDECIDED
