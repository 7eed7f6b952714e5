"""The two algorithm listings of Section 2.3, line for line.

Each yields its iterations without end: "repeat S1-S3 until a stopping criterion is met" is in
`stopping.py`. `solve_s2(v)` returns the weights w, and all else about S2 is in `subproblem/`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hbot.core.linear import Array, Matrix
from hbot.paper.steps import hard_threshold, heavy_ball_step, pursue, support, tie_margin


class Step(NamedTuple):
    """What one iteration of S1 to S3 computes."""

    u: Array
    weights: list[Array]
    x_sharp: Array
    x_next: Array
    margin: float = 1.0  # of its H_k, from a tie


# fmt: off
def hbot_listing(
    A: Matrix, y: Array, x0: Array, x1: Array, alpha: float, beta: float,
    solve_s2: Callable[[Array], Array], pursuit: bool,
) -> Iterator[Step]:
    """HBOT and, with the pursuit, HBOTP."""
    x_previous, x = x0, x1
    while True:
        u = heavy_ball_step(A, y, x, x_previous, alpha, beta)    # S1, (2.2)
        w = solve_s2(u)                                          # S2, (2.3): binary, with k ones
        if pursuit:
            x_next = pursue(A, y, support(u * w))                # S3 of HBOTP, (2.4)
        else:
            x_next = u * w                                       # S3 of HBOT
        yield Step(u, [w], u * w, x_next)
        x_previous, x = x, x_next


def hbrot_listing(
    A: Matrix, y: Array, k: int, x0: Array, x1: Array, alpha: float, beta: float, omega: int,
    solve_s2: Callable[[Array], Array], pursuit: bool,
) -> Iterator[Step]:
    """HBROT(omega) and, with the pursuit, HBROTP(omega)."""
    x_previous, x = x0, x1
    while True:
        u = heavy_ball_step(A, y, x, x_previous, alpha, beta)    # S1, (2.2)
        v, weights = u, []
        for _ in range(omega):                                   # S2
            w = solve_s2(v)                                      # (2.5)
            v = v * w
            weights.append(w)
        x_sharp = hard_threshold(v, k)                           # S3: v is u o w1 o ... o w(omega)
        if pursuit:
            x_next = pursue(A, y, support(x_sharp))              # HBROTP, (2.6)
        else:
            x_next = x_sharp                                     # HBROT
        yield Step(u, weights, x_sharp, x_next, tie_margin(v, k))
        x_previous, x = x, x_next
# fmt: on
