"""Many checks, summed up by statement."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from hbot_verify.theory.check import Check, Status

STATEMENTS = {
    "(2.3)": "the binary w is optimal",
    "(2.5)": "each relaxed w passes its certificate",
    "S3": "thresholding and pursuit are as defined",
    "Lemma 1(i)": "I − AᵀA on a small support",
    "Lemma 1(ii)": "Aᵀ on a small support",
    "Lemma 2": "the two-step recursion decays",
    "Lemma 3": "lower isometry for 2k-sparse vectors",
    "Lemma 4": "the √5 δ estimate",
    "(3.10)": "the identity for u − x_S",
    "(3.15)": "residual on the true support",
    "(3.19)": "one step of HBOT and HBOTP",
    "(3.7)": "Theorem 1",
    "Corollary 1": "Theorem 1 without noise",
    "Lemma 5": "block maxima of w sum to less than 2",
    "Lemma 6": "the 2-norm from the 1-norm and the maximum",
    "Example 1": "Lemma 6 beats the older bound",
    "Corollary 2": "block maxima of w in the 2-norm",
    "(4.12)": "Lemma 7",
    "(4.18)": "Lemma 8",
    "(4.20)": "residual after ω compressions",
    "Lemma 9": "the error of hard thresholding",
    "Lemma 10": "the error of the pursuit",
    "(4.33)": "the error on X \\ S",
    "(4.48)": "the error on X ∪ S",
    "(4.49)": "the error of x♯",
    "(4.56)": "one step of HBROTP",
    "(4.27)": "Theorem 2(i)",
    "(4.31)": "Theorem 2(ii)",
}


@dataclass
class Tally:
    counts: Counter[Status] = field(default_factory=Counter)
    closest: dict[str, float] = field(default_factory=dict)  # the largest ratio, by kind of input
    tightest: Check | None = None
    counterexample: Check | None = None

    @property
    def status(self) -> Status:
        """One violation decides. Without a check that holds, nothing has been shown."""
        order = Status.VIOLATED, Status.HOLDS, Status.UNDECIDED, Status.HYPOTHESIS_NOT_MET
        return next((status for status in order if self.counts[status]), Status.UNDECIDED)


def record(tallies: dict[str, Tally], kind: str, checks: Iterable[Check]) -> None:
    for check in checks:
        tally = tallies.setdefault(check.statement, Tally())
        tally.counts[check.status] += 1
        if check.status is Status.VIOLATED and tally.counterexample is None:
            tally.counterexample = check
        if check.ratio:
            tally.closest[kind] = max(tally.closest.get(kind, 0.0), check.ratio)
        if check.hypothesis and (tally.tightest is None or _size(check) > _size(tally.tightest)):
            tally.tightest = check


def _size(check: Check) -> float:
    return check.left / check.allowance if check.identity else check.ratio
