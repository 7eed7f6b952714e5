"""Thresholding baselines, built from the same steps as the paper's algorithms."""

from collections.abc import Callable, Iterator

from hbot.core.linear import Array, Matrix, adjoint_times
from hbot.paper.listings import Step
from hbot.paper.steps import hard_threshold, heavy_ball_step, pursue, support, tie_margin


def hbht_listing(
    A: Matrix, y: Array, k: int, x0: Array, x1: Array, alpha: float, beta: float, pursuit: bool
) -> Iterator[Step]:
    """HBHT and HBHTP (Sun, Zhou, Zhao and Meng, 2023): H_k stands in place of S2."""
    x_previous, x = x0, x1
    while True:
        u = heavy_ball_step(A, y, x, x_previous, alpha, beta)
        x_sharp = hard_threshold(u, k)
        x_next = pursue(A, y, support(x_sharp)) if pursuit else x_sharp
        yield Step(u, [], x_sharp, x_next, tie_margin(u, k))
        x_previous, x = x, x_next


def partial_gradient_step(A: Matrix, y: Array, x: Array, q: int) -> Array:
    """S1 of PGROTP."""
    return x + hard_threshold(adjoint_times(A, y - A @ x), q)


def pgrotp_listing(
    A: Matrix, y: Array, k: int, x: Array, q: int, solve_s2: Callable[[Array], Array]
) -> Iterator[Step]:
    """PGROTP (Meng, Zhao, Kocvara and Sun, 2022, Algorithm 3)."""
    while True:
        u = partial_gradient_step(A, y, x, q)
        w = solve_s2(u)
        margin = min(tie_margin(adjoint_times(A, y - A @ x), q), tie_margin(u * w, k))
        x_sharp = hard_threshold(u * w, k)
        x = pursue(A, y, support(x_sharp))
        yield Step(u, [w], x_sharp, x, margin)
