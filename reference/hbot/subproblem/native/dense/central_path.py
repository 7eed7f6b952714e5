"""The point of the central path at one fixed, tiny mu.

It minimises |y - Bw|^2 / 2 - mu sum log w(1 - w), so it exists and is unique however nearly
dependent the columns are. It is a minimiser of (2.5) to within the certificate, but not the centre.
"""

import numpy as np
from scipy import linalg

from hbot.core import tolerances
from hbot.core.linear import Array, Product, cholesky_solver, gram_of_rows, norm
from hbot.subproblem.native.dense.problem import DenseProblem

_MAX_STEPS = 100
_SIGNS = np.array([[1.0], [-1.0]])
_NORMAL_EQUATIONS = 1e9  # the largest condition number that is left to a Cholesky factor


def near_end_of_path(problem: DenseProblem) -> Array:
    """Row 0 of `room` is w and row 1 is upper - w. Their multipliers are z."""
    mu = tolerances.CENTER_GAP / (4 * problem.n)  # the gap is at most 2 n mu
    room = np.array([problem.uniform(), problem.upper - problem.uniform()])
    pull = np.abs(problem.transpose_times(problem.residual(room[0]))).max()
    z = max(pull * problem.k / problem.n, mu) * problem.upper / room
    return np.minimum(_follow(problem, room, z, mu), problem.upper)


def _follow(problem: DenseProblem, room: Array, z: Array, final: float) -> Array:
    """Mehrotra's predictor-corrector down to mu = final, then Newton's method at that mu."""
    B, upper = problem.to_array(), problem.upper
    last = np.inf
    for _ in range(_MAX_STEPS):
        solve = _newton_solver(B, np.sum(z / room, axis=0))
        descent = problem.transpose_times(problem.residual(room[0]))
        mu = np.mean(room * z / upper)
        target = final * upper * np.ones_like(room)
        if mu > 2 * final:
            d_room, d_z = _direction(solve, descent, room, z, 0 * target)
            length = min(_longest(room, d_room), _longest(z, d_z))
            reached = np.mean((room + length * d_room) * (z + length * d_z) / upper)
            target = max(mu * (reached / mu) ** 3, final) * upper - length**2 * d_room * d_z
        d_room, d_z = _direction(solve, descent, room, z, target)
        length = min(_longest(0.99 * room, d_room), _longest(0.99 * z, d_z))
        room, z = room + length * d_room, z + length * d_z
        change = np.abs(d_room / room).max() if mu <= 2 * final else np.inf
        if change <= tolerances.NEWTON_STALL or last / 2 <= change <= 1e-3:
            break
        last = change
    return room[0]


def _direction(
    solve: Product, descent: Array, room: Array, z: Array, target: Array
) -> tuple[Array, Array]:
    """Newton's step towards room o z = target."""
    d_room = _SIGNS * solve(descent + np.sum(_SIGNS * target / room, axis=0))
    return d_room, (target - z * d_room) / room - z


def _longest(point: Array, step: Array) -> float:
    return 1 / max(1.0, float(np.max(-step / point)))


def _newton_solver(B: Array, curvature: Array) -> Product:
    """Solves (B^T B + diag(curvature)) d = b - nu, for the nu that gives sum(d) = 0."""
    root = curvature**-0.5
    ones = root / norm(root)
    M = B * root
    M -= np.outer(M @ ones, ones)
    shrink = _shrinker(M)

    def solve(b: Array) -> Array:
        u = root * (b - ones**2 @ b)
        u = shrink(u - ones * (ones @ u))
        return root * (u - ones * (ones @ u))

    return solve


def _shrinker(M: Array) -> Product:
    """Multiplies by (I + M^T M)^-1, through a matrix with as many columns as M has rows."""
    m, n = M.shape
    if np.linalg.norm(M) ** 2 < _NORMAL_EQUATIONS:
        solve = cholesky_solver(gram_of_rows(M) + np.eye(m))
        if solve is not None:
            return lambda u: u - solve(M @ u) @ M
    Q = linalg.qr(np.vstack([M.T, np.eye(m)]), mode="economic", check_finite=False)[0][:n]

    def shrink(u: Array) -> Array:
        return u - Q @ (u @ Q)

    def refined(u: Array) -> Array:
        first = shrink(u)
        return first + shrink(u - first - (M @ first) @ M)

    return refined
