"""From a rough answer to an exact minimiser: bounds met exactly, the rest solved to rounding."""

from dataclasses import dataclass

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, Mask
from hbot.subproblem.problem import Reduced
from hbot.subproblem.projection import Projection

_PATIENCE = 8  # solves, after which a descent with too many free weights is taken to be crawling


@dataclass(frozen=True)
class Minimizer:
    w: Array
    movable: Mask  # weights with a zero multiplier: only these can differ in another minimiser
    unique: bool  # proved on the way; False means "not known"
    dual: Array | None = None  # of the centring problem, if w came from it
    converged: bool = True  # False if the attempts ran out


def choose_pivot(problem: Reduced, free: Mask) -> tuple[Indices, int]:
    """The free weight with the shortest column takes up the sum, as it disturbs the fit least."""
    indices = np.flatnonzero(free)
    pivot = int(indices[np.argmin(problem.lengths[indices])])
    return indices[indices != pivot], pivot


def snap_to_bounds(problem: Reduced, w: Array) -> Array:
    """A short projected gradient step: it lands on the bounds that an inner point only nears."""
    descent = problem.transpose_times(problem.residual(w)) * problem.mobility
    return Projection(problem.mobility, problem.upper, problem.k)(w + 0.3 * descent)


def correct_guess(problem: Reduced, w: Array, attempts: int) -> Minimizer | None:
    """The primal-dual active-set method: very quick from a good guess, but it can cycle."""
    free = _inside(problem, w)
    mistakes = problem.size
    for _ in range(attempts):
        if np.count_nonzero(free) > problem.m + 1:
            return None  # the fit would be perfect, and its multipliers would tell nothing
        if not free.any():
            free[_vertex_pivot(problem, w)] = True
        w, independent = _solve_free(problem, w, free)
        outside = _outside(problem, w)
        pull, movable = _multipliers(problem, w, free)
        previous, mistakes = mistakes, int(np.sum(outside | (pull > 0)))
        if not mistakes:
            return _finish(problem, w, free, movable, independent)
        if mistakes > 2 * previous + 4:
            return None
        free = (free & ~outside) | (pull > 0)
        w = np.clip(w, 0.0, problem.upper)
    return None


def descend(problem: Reduced, w: Array, attempts: int) -> Minimizer:
    """A primal active-set method from a feasible w. It never goes uphill, so it cannot cycle.

    If the attempts run out, it returns its last point, and the certificate has the last word.
    """
    free = _inside(problem, w)
    stalled = np.zeros(problem.size, bool)  # released from this point already, to no effect
    last_solved = w
    for attempt in range(attempts):
        if attempt == _PATIENCE and np.count_nonzero(free) > problem.m + 1:
            w = problem.fewer_free(w)  # or each further solve would fix only one of them
            free = _inside(problem, w)
        if not free.any():
            free[_vertex_pivot(problem, w)] = True
        target, independent = _solve_free(problem, w, free)
        outside = _outside(problem, target)
        if outside.any():
            blocked = outside & ((target < 0) & (w == 0) | (target > w) & (w == problem.upper))
            if blocked.any():
                free &= ~blocked
            else:
                w = _search(problem, w, target, free, outside)
                free &= _inside(problem, w)
            continue
        w = np.clip(target, 0.0, problem.upper)
        pull, movable = _multipliers(problem, w, free)
        moved = np.max(np.abs(w - last_solved)) > tolerances.ON_BOUND or last_solved is w
        last_solved = w
        if moved:
            stalled[:] = False
        pull[stalled] = 0
        if not pull.any():
            return _finish(problem, w, free, movable | stalled, independent)
        if moved and np.count_nonzero(free | (pull > 0)) <= 2 * problem.m + 2:
            free |= pull > 0
        else:
            worst = np.argmax(pull)
            free[worst] = stalled[worst] = True
    return Minimizer(w, np.ones(problem.size, bool), unique=False, converged=False)


def _inside(problem: Reduced, w: Array) -> Mask:
    return (w > 0) & (w < problem.upper)


def _outside(problem: Reduced, w: Array) -> Mask:
    return (w < -tolerances.ON_BOUND) | (w > problem.upper + tolerances.ON_BOUND)


def _vertex_pivot(problem: Reduced, w: Array) -> int:
    """At a vertex, the multiplier of the sum is read from the full weight that is least wanted."""
    wanted = problem.transpose_times(problem.residual(w))
    if w.sum() < problem.k - 0.5:  # a guess can also fall short of k
        return int(np.argmax(np.where(w == 0, wanted, -np.inf)))
    return int(np.argmin(np.where(w > 0, wanted, np.inf)))


def _solve_free(problem: Reduced, w: Array, free: Mask) -> tuple[Array, bool]:
    """Minimise over the free weights, keeping the sum and ignoring their bounds."""
    others, pivot = choose_pivot(problem, free)
    w = w.copy()
    w[pivot] += problem.k - w.sum()
    step, independent = problem.exchange_step(others, pivot, problem.residual(w))
    w[others] += step
    w[pivot] -= step.sum()
    return w, independent


def _multipliers(problem: Reduced, w: Array, free: Mask) -> tuple[Array, Mask]:
    """How hard each fixed weight pulls away from its bound, and which multipliers are zero."""
    _, pivot = choose_pivot(problem, free)
    wanted = problem.transpose_times(problem.residual(w))
    sizes = problem.lengths + problem.lengths[pivot]
    sizes[pivot] = 1.0
    gain = (wanted - wanted[pivot]) / sizes
    # The free weights have no multiplier, so what they show of one is the error of the solve.
    noise = max(problem.noise, 4 * np.abs(gain[free]).max())
    movable = free | (np.abs(gain) <= noise)
    return np.where(movable, 0.0, np.maximum(np.where(w == 0, gain, -gain), 0.0)), movable


def _search(problem: Reduced, w: Array, target: Array, free: Mask, outside: Mask) -> Array:
    """Go towards the target up to the first bound, or along the projected path if that is lower."""
    step, residual = target - w, problem.residual(w)
    ends = np.where(step < 0, 0.0, problem.upper)
    reach = np.full(problem.size, np.inf)
    reach[outside] = (ends - w)[outside] / step[outside]
    first = int(np.argmin(reach))
    safe = np.clip(w + reach[first] * step, 0.0, problem.upper)
    safe[first] = ends[first]

    def change(point: Array) -> float:
        image = problem.times(point - w)
        return float(image @ (image - 2 * residual))

    project = Projection(problem.mobility[free], problem.upper[free], w[free].sum())
    best, least = safe, change(safe)
    for length in 0.5 ** np.arange(12):
        if length <= reach[first]:
            break
        trial = w.copy()
        trial[free] = project((w + length * step)[free])
        value = change(trial)
        if value < least and not _inside(problem, trial)[free].all():
            best, least = trial, value
        elif best is not safe:
            break
    return best


def _finish(problem: Reduced, w: Array, free: Mask, movable: Mask, independent: bool) -> Minimizer:
    # An exact zero matters: it decides the support when fewer than k weights are positive.
    w = np.where(w <= tolerances.ON_BOUND, 0.0, np.minimum(w, problem.upper))
    return Minimizer(w, movable, unique=independent and not (movable & ~free).any())
