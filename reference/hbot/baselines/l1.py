"""l1-minimisation: the least |x|_1 with Ax = y."""

from __future__ import annotations  # keeps the signatures in help() short

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from hbot.columns import by_columns
from hbot.core import inputs, tolerances
from hbot.core.docstrings import shared_parameters
from hbot.core.linear import (
    Array,
    MatrixLike,
    Product,
    blas_threads_for,
    cholesky_solver,
    fewer_rows,
    gram_of_rows,
    norm,
    thin_svd,
    to_dense,
    triangular_factor,
)
from hbot.errors import InputError, SolverError
from hbot.paper.steps import pursue, support
from hbot.paper.stopping import System
from hbot.result import Result, StopReason
from hbot.subproblem import solvers

_ROW_PIVOT = 0.05  # rows that are nearer to dependent are made orthonormal first
_NEAR_VERTEX = 1e-8  # a relative gap from which the vertex can be read


@by_columns
@shared_parameters(k="int, optional: It is accepted for the common call shape, and is not used.")
def l1_min(
    A: MatrixLike,
    y: ArrayLike,
    k: int | None = None,
    *,
    normalize: bool = False,
    solver: str = "auto",
) -> Result:
    """Basis pursuit, (1.4): the x of least l1 norm with Ax = y.

    {parameters}

    Returns
    -------
    Result
        Its `worst_gap` is the duality gap by which the answer was checked.

    {example}
    """
    system = System(A, y, normalize)
    inputs.refuse_complex("l1_min", system.y)
    if k is not None:
        inputs.whole_number("k", k, 1, system.n)
    A, y = to_dense(system.A, "l1_min"), system.y
    automatic = solver == "auto"
    solver = solvers.choose(inputs.one_of("solver", solver, solvers.SOLVER_NAMES), A)
    x, gap = np.zeros(system.n), 0.0
    if y.any():
        with blas_threads_for(A):
            C, d = _independent_rows(A, y)
            size = norm(d)
            x, gap = _solved(C, d / size, solver)
            if automatic and not gap <= tolerances.L1_CERTIFIED:
                solver = "highs"  # the simplex method copes with a degenerate vertex
                x, gap = _solved(C, d / size, solver)
            x = x * size
    if not gap <= tolerances.L1_CERTIFIED:
        raise SolverError(
            f"l1_min by {solver} left a duality gap of {gap:.1e}. Try another solver."
        )
    return Result(
        x=x / system.units,
        support=support(x),
        iterations=1,
        stop_reason=StopReason.COMPLETED,
        residual_norms=np.array([norm(y), system.residual_norm(x)]),
        solver=solver,
        worst_gap=gap,
        certified=True,  # by the gap above
        centered=True,  # it has no S2
    )


def _solved(C: Array, d: Array, solver: str) -> tuple[Array, float]:
    if solver == "native":
        return _certified_vertex(C, d, *_interior_point(C, d))
    from hbot.subproblem.external.models import solve_basis_pursuit

    return _certified_vertex(C, d, *solve_basis_pursuit(C, d, solver))


def _independent_rows(A: Array, y: Array) -> tuple[Array, Array]:
    """The same equations, with independent rows of about unit size."""
    A, y = fewer_rows(A, y)
    wide = A.shape[0] <= A.shape[1]
    if wide and cholesky_solver(gram_of_rows(A), _ROW_PIVOT) is not None:
        lengths = np.linalg.norm(A, axis=1)
        return A / lengths[:, None], y / lengths
    left, singular, right = thin_svd(A)
    kept = singular > tolerances.RANK * singular[0]
    inside = left[:, kept].T @ y
    if norm(y - left[:, kept] @ inside) > tolerances.L1_CERTIFIED * norm(y):
        raise InputError(
            "Ax = y has no solution, and l1_min needs one. Use an algorithm that allows noise, "
            "such as hbrotp."
        )
    return right[kept], inside / singular[kept]


def _interior_point(C: Array, d: Array) -> tuple[Array, Array]:
    """Mehrotra's predictor-corrector. Row 0 of p is the positive part of x, row 1 the negative."""
    m, n = C.shape
    sign = np.array([[1.0], [-1.0]])
    p, s, dual = np.full((2, n), 1 / np.sqrt(n)), np.ones((2, n)), np.zeros(m)

    def longest(z: Array, step: Array) -> float:
        return 1 / max(1.0, float(np.max(-step / z)))

    for _ in range(200):
        gap, shortfall = float(np.sum(p * s)), d - C @ (p[0] - p[1])
        if gap <= tolerances.L1_GAP * p.sum():
            break
        scaled = C * np.sqrt(np.sum(p / s, axis=0))
        solve = cholesky_solver(gram_of_rows(scaled))
        if solve is None and gap <= _NEAR_VERTEX * p.sum():
            break  # so near a sparse vertex that the normal equations are singular
        solve = solve or _solver_by_qr(scaled)
        change = -p * s
        for corrector in (False, True):
            d_dual = solve(shortfall - C @ np.sum(sign * change / s, axis=0))
            d_s = -sign * (C.T @ d_dual)
            d_p = (change - p * d_s) / s
            primal_step, dual_step = longest(p, d_p), longest(s, d_s)
            if not corrector:
                predicted = float(np.sum((p + primal_step * d_p) * (s + dual_step * d_s)))
                change = change - d_p * d_s + (predicted / gap) ** 3 * gap / (2 * n)
        p = p + 0.995 * primal_step * d_p
        s, dual = s + 0.995 * dual_step * d_s, dual + 0.995 * dual_step * d_dual
    return p[0] - p[1], dual


def _solver_by_qr(M: Array) -> Product:
    """Solves with M M^T, and does not square the condition number of M."""
    R = triangular_factor(M.T)
    return lambda b: linalg.cho_solve((R, False), b, check_finite=False)


def _certified_vertex(C: Array, d: Array, x: Array, dual: Array) -> tuple[Array, float]:
    """Set the inactive entries to exactly zero, if that keeps the certificate."""
    correlation = np.abs(C.T @ dual)
    lower_bound = float(d @ dual) / max(1.0, correlation.max())

    def gap(z: Array) -> float:
        return max(abs(1 - lower_bound / (np.abs(z).sum() or 1.0)), norm(d - C @ z))

    active = np.abs(x) > np.maximum(1 - correlation, tolerances.L1_GAP) * np.abs(x).max()
    vertex = pursue(C, d, np.flatnonzero(active))
    vertex[np.abs(vertex) <= tolerances.ON_BOUND * np.abs(vertex).max()] = 0
    best = vertex if gap(vertex) <= max(2 * gap(x), tolerances.L1_GAP) else x
    return best, gap(best)
