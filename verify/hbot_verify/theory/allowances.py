"""What rounding and an inexact S2 can add to the left side of an inequality."""

from hbot.core import tolerances
from hbot_verify.theory.scalar import Real, sqrt


def rounding(terms: int, size: float) -> float:
    """A sum of t products errs by at most t eps times their size. No side chains more than four."""
    return 4 * terms * tolerances.EPS * size


def along_a_run(terms: int, size: float, alpha: float, beta: float) -> float:
    """`size` bounds the vectors that enter S1. Two binary supports this near are a tie."""
    size *= 1 + alpha + beta
    return rounding(terms, size) + tolerances.BINARY_TIE * size


def of_a_solve(objective: float, gap: float, scale: float) -> float:
    """By how much its residual norm may exceed the least. A loose solve earns no more."""
    gap = min(gap, tolerances.CENTER_GAP * scale**2)
    return sqrt(objective) - sqrt(max(objective - gap, 0.0))


def carried_to_4_48(c: dict[str, Real], delta_2k: Real) -> Real:
    """The factor on an excess in (4.18): Case 1 of the proof, at zeta*."""
    return c["c_sigma"] / c["c_1_sigma"] / sqrt(1 - delta_2k)


def decayed(earlier: float, theta: float, latest: float) -> float:
    """As in Lemma 2, the tolerance of each step decays by theta in every later one."""
    return min(theta, 1) * earlier + latest
