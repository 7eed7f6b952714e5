"""What every algorithm returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NotRequired, TypedDict

from hbot.core.linear import Array, Indices


class StopReason(StrEnum):
    """Why a run ended. Each member equals its lower-case name as a string."""

    TOLERANCE = "tolerance"  # |y - Ax| <= tol
    STEP_TOLERANCE = "step_tolerance"  # |x^(p+1) - x^p| <= step_tol |x^(p+1)|
    FIXED_POINT = "fixed_point"  # every later pass would repeat this one
    STAGNATED = "stagnated"  # fast_hbrotp's residual has stopped falling
    MAX_ITER = "max_iter"
    CALLBACK = "callback"
    DIVERGED = "diverged"
    COMPLETED = "completed"  # OMP took its k steps, or l1_min solved its program


class Claims(TypedDict):
    """What an algorithm says of its own solves. Each must state both flags."""

    certified: bool
    centered: bool
    solver: NotRequired[str]
    s2_solves: NotRequired[int]
    worst_gap: NotRequired[float]


def without_s2() -> Claims:
    """No solve was made, so none failed."""
    return Claims(certified=True, centered=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pass:
    """One pass, as a callback sees it. Pass p takes x^p to x^(p+1), which is `x`."""

    iteration: int
    x: Array
    support: Indices  # of x_sharp
    residual_norm: float
    u: Array
    weights: tuple[Array, ...]
    x_sharp: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """A whole run of P passes. The last axis counts passes."""

    X: Array  # n x (P + 2): x^0 ... x^(P+1)
    U: Array  # n x P
    W: Array  # n x omega x P; the middle axis is empty for an algorithm without S2
    X_sharp: Array  # n x P
    supports: tuple[Indices, ...]  # of each x_sharp


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The recovered vector, and how it was reached."""

    x: Array = field(repr=False)
    support: Indices
    iterations: int
    stop_reason: StopReason
    residual_norms: Array = field(repr=False)  # |y - Ax^p| for p = 1 ... iterations + 1
    solver: str | None = None  # None for an algorithm that needs none
    trace: Trace | None = field(default=None, repr=False)
    s2_solves: int = 0  # as the paper's loop counts them, repeated ones included
    worst_gap: float = 0.0  # the largest relative certificate of any solve
    certified: bool = True  # every solve passed its certificate
    centered: bool = True  # every relaxed S2 was shown to give the centre of its minimisers
    best_x: Array = field(default=None, repr=False)  # type: ignore[arg-type]  # of least residual
    cycle_length: int = 0  # after so many passes the last iterates repeat; 1 at a fixed point
    margin: float = 1.0  # the least distance of any H_k from a tie, over the largest entry

    def __post_init__(self) -> None:
        if self.best_x is None:
            object.__setattr__(self, "best_x", self.x)
