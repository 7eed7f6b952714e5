"""The centre when the optimal value is zero and some minimiser is inside all the bounds.

The minimisers are then {w: Cw = d}, with C = B over a row of ones. At the centre, each share
s = w / upper has 1/s - 1/(1 - s) = t, where t = C^T lambda. A primal-dual Newton method solves
that, and needs only rough solves of its linear systems.
"""

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, norm
from hbot.subproblem.native.matrix_free.minres import minres
from hbot.subproblem.problem import Reduced

_MAX_STEPS, _MAX_INNER_STEPS = 100, 5000
_TO_BOUND = 0.95  # the share of the way to a bound that one step may go
_ROUGH, _FINE, _NEAR = 0.1, 3e-3, 3e-2  # falls of the inner residual, far from the centre and near
_SHORT_STEP, _MOST_CARE = 0.04, 1e-6
_HEAVY = 1.2  # a column's load, over the mean eigenvalue that the lighter columns give
_MOST_HEAVY = 0.85  # of m; more would be ill-conditioned among themselves
_COUPLING = 0.3  # below 1, since the heavy columns' least singular values matter most
_WORTH_SPLITTING = 4.0  # the largest load, over the cap


def interior_center(problem: Reduced) -> tuple[Array, Array] | None:
    """The centre and its dual, or None if the dual shows no interior or cannot find one."""
    upper, d = problem.upper, np.append(problem.y, problem.k)
    share = np.full(problem.size, problem.k / problem.n)
    low, high = 1 / share, 1 / (1 - share)  # the multipliers of the two bounds
    dual, last = np.append(np.zeros(problem.m), low[0] - high[0]), np.inf
    care = 1.0
    for _ in range(_MAX_STEPS):
        w, room, t = upper * share, 1 - share, _transpose_times(problem, dual)
        pressed = not min(share.min(), room.min()) > tolerances.ON_BOUND
        if pressed or dual @ d < upper @ np.minimum(t, 0):
            return None  # a weight is going to its bound, or no feasible w has t.w = dual.d
        D = upper / (low / share + high / room)
        error, shortfall = 1 / share - 1 / room - t, d - _times(problem, w)
        distance = norm(np.sqrt(D) * error)
        stalled = last / 2 <= distance <= max(tolerances.NEWTON_STALL, 1e4 * problem.noise)
        feasible = np.abs(shortfall[:-1]).max() <= problem.noise
        feasible &= abs(shortfall[-1]) <= problem.noise * problem.k
        if feasible and (stalled or distance <= tolerances.ITERATIVE_DECREMENT):
            return w, dual
        fall = _FINE if last < np.inf and distance <= _NEAR else _ROUGH
        if (step := _newton_step(problem, D, error, shortfall, fall * care)) is None:
            return None
        d_w, d_dual = step
        d_share, last = d_w / upper, distance
        d_low, d_high = (1 - low * d_share) / share - low, (1 + high * d_share) / room - high
        forward = _length(np.maximum(-d_share / share, d_share / room))
        length = _length(np.maximum(-d_low / low, -d_high / high))
        # Rough steps can run into the bounds. A short one is a sign of that.
        if min(forward, length) < _SHORT_STEP:
            if (care := care / 10) < _MOST_CARE:
                return None
        elif min(forward, length) > 0.5:
            care = 1.0
        share = share + forward * d_share
        low, high, dual = low + length * d_low, high + length * d_high, dual + length * d_dual
    return None


def _length(shrinkage: Array) -> float:
    """At most 1. A full step would use up these shares of the room to the bounds."""
    return _TO_BOUND / max(shrinkage.max(), _TO_BOUND)


def _times(problem: Reduced, w: Array) -> Array:
    return np.append(problem.times(w), w.sum())


def _transpose_times(problem: Reduced, dual: Array) -> Array:
    t = problem.transpose_times(dual[:-1])
    t += dual[-1]
    return t


def _newton_step(
    problem: Reduced, D: Array, error: Array, shortfall: Array, fall: float
) -> tuple[Array, Array] | None:
    """Solve d_w = D (error - C^T d_dual) and C d_w = shortfall.

    About k columns outweigh the rest by orders, and each gives C D C^T an outlying eigenvalue. So
    D is capped, and the move z that their excess makes is an unknown of its own. A diagonal scaling
    then evens out the whole system, which is symmetric and indefinite.
    """
    m, squares = problem.m, problem.lengths**2
    loads = D * squares
    cap = _cap(loads, m)
    heavy = np.flatnonzero(loads > 1.01 * cap)
    light = D.copy()
    light[heavy] *= cap / loads[heavy]
    mean, stiffness = light @ squares / m, 1 / (D - light)[heavy]
    rows = np.append(np.full(m, mean), light.sum()) ** -0.5
    columns = (stiffness + _COUPLING * squares[heavy] / mean + rows[-1] ** 2) ** -0.5
    scaling = np.concatenate([rows, -columns])

    def times(scaled: Array) -> Array:
        unknowns = scaling * scaled
        w, z = _transpose_times(problem, unknowns[: m + 1]), unknowns[m + 1 :]
        lower = w[heavy] - stiffness * z
        w *= light
        w[heavy] += z
        return scaling * np.concatenate([problem.times(w), [w.sum()], lower])

    b = scaling * np.concatenate([_times(problem, light * error) - shortfall, error[heavy]])
    if (scaled := minres(times, b, fall, _MAX_INNER_STEPS)) is None:
        return None
    unknowns = scaling * scaled
    d_w = light * (error - _transpose_times(problem, unknowns[: m + 1]))
    d_w[heavy] -= unknowns[m + 1 :]
    return d_w, unknowns[: m + 1]


def _cap(loads: Array, m: int) -> float:
    """The largest load that does not stand out among those below it."""
    ranked = np.sort(loads[loads > 0])[::-1]
    below, above = np.cumsum(ranked[::-1])[::-1], np.arange(ranked.size)
    fits = (ranked * (m - above) <= _HEAVY * below) | (above >= _MOST_HEAVY * m)
    cap = ranked[np.argmax(fits)]
    return float(cap if ranked[0] > _WORTH_SPLITTING * cap else ranked[0])
