"""The centre when the optimal value is zero and some minimiser is inside all the bounds.

The minimisers are then {w: Cw = d}, with C = B over a row of ones. Newton's method runs on the dual
of the centring problem, in m + 1 unknowns. Given t = C^T lambda, each share s = w / upper solves
1/s - 1/(1 - s) = t.
"""

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Product
from hbot.subproblem.native.dense.problem import DenseProblem

_MAX_STEPS = 200


def interior_center(problem: DenseProblem) -> tuple[Array, Array] | None:
    """The centre and its dual, or None if the dual shows no interior or cannot find one."""
    upper, d = problem.upper, np.append(problem.y, problem.k)
    dual = np.zeros(d.size)
    dual[-1] = problem.n / problem.k - problem.n / (problem.n - problem.k)  # gives w = k / n
    t = np.full(problem.size, dual[-1])
    solve: Product | None = None
    precise, age, last = False, 0, np.inf
    direction, last_newton = np.zeros(d.size), np.zeros(d.size)
    for _ in range(_MAX_STEPS):
        share, curvature = _shares(t)
        if dual @ d < upper @ np.minimum(t, 0) or np.abs(t).max() > 1 / tolerances.ON_BOUND:
            return None  # no feasible w has t.w = dual.d, or a weight is being pressed to its bound
        w = upper * share
        shortfall = np.append(problem.times(w), w.sum()) - d
        if solve is None:
            solve = problem.normal_solver(upper * curvature, precise)
            if solve is None and not precise:
                solve, precise = problem.normal_solver(upper * curvature, True), True
            if solve is None:
                return None
            age, frozen = 0, curvature
        newton = solve(shortfall)
        decrement = np.sqrt(abs(newton @ shortfall))
        drift = np.abs(np.log(curvature / frozen)).max()  # of the Hessian since it was factored
        stalled = last / 2 <= decrement <= tolerances.NEWTON_STALL
        feasible = np.abs(shortfall).max() <= tolerances.ON_BOUND * problem.k
        if drift < 1 and feasible and (stalled or decrement <= tolerances.NEWTON_DECREMENT):
            return w, dual
        if age >= 2 and (decrement > 0.6 * last or (age >= 6 and drift > 1)):
            solve, precise, last = None, precise or drift < 0.5, np.inf
            continue
        # While one factor is reused, conjugate directions make up for its age.
        conjugate = age > 0 and abs(shortfall @ last_newton) < 0.5 * decrement**2  # Powell's test
        kept = shortfall @ (newton - last_newton) / last**2 if conjugate else 0.0
        direction = newton + kept * direction
        d_t = problem.transpose_times(direction[:-1]) + direction[-1]
        length = _line_search(t, d_t, upper, w, curvature, float(direction @ shortfall))
        dual, t = dual + length * direction, t + length * d_t
        age, last, last_newton = age + 1, max(decrement, tolerances.EPS), newton
    return None


def _shares(t: Array) -> tuple[Array, Array]:
    """s(t), and minus its derivative."""
    near = 2 / (np.abs(t) + 2 + np.sqrt(t * t + 4))  # the distance to the nearer bound
    far = 1 - near
    return np.where(t > 0, near, far), (near * far) ** 2 / (near * near + far * far)


def _line_search(
    t: Array, d_t: Array, upper: Array, w: Array, curvature: Array, descent: float
) -> float:
    """A guarded Newton search for the least dual value along the line. It needs no product."""
    weights = upper * d_t * d_t
    low, high, length, slope = 0.0, np.inf, 0.0, -descent
    if descent <= 0:
        return 0.0
    for _ in range(20):
        length -= slope / float(weights @ curvature)
        if not low < length < high:
            length = (low + high) / 2
        length = min(length, 10 * low + 10)
        if descent < tolerances.NEWTON_STALL**2:
            break  # the dual is quadratic here, and its slope would be lost in rounding
        share, curvature = _shares(t + length * d_t)
        slope = float(d_t @ (w - upper * share)) - descent
        if abs(slope) <= 0.05 * descent or length > 1e3:
            break
        low, high = (length, high) if slope < 0 else (low, length)
    return length
