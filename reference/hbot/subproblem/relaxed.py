"""The relaxed S2, (2.5): pick the back end, apply the centre rule, and certify the answer."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hbot import inputs
from hbot.errors import HbotWarning, SolverError
from hbot.linear import Array, Matrix, blas_threads_for, rough_column_norms, to_dense
from hbot.result import Result
from hbot.subproblem import solvers
from hbot.subproblem.active_set import snap_to_bounds
from hbot.subproblem.center import dense_center
from hbot.subproblem.certificate import certify
from hbot.subproblem.dense import DenseProblem
from hbot.subproblem.matrix_free import MatrixFree, OperatorProblem
from hbot.subproblem.reduced import Reduced
from hbot.subproblem.splitting import Splitting

MINIMIZERS = ("center", "raw")
_REMEMBERED_ENTRIES = 500_000  # of past v, so that a cycle of any usual length is found


@dataclass(frozen=True, eq=False, kw_only=True)
class Compression:
    """An answer to (2.5)."""

    w: Array = field(repr=False)
    objective: float  # |y - A(v o w)|^2
    gap: float  # the objective exceeds the optimum by at most this
    relative_gap: float
    certified: bool  # w is feasible and the gap is within the tolerance
    centered: bool  # w is the analytic centre of the minimisers
    solver: str


def compress(
    A: Any, y: Any, v: Any, k: int, solver: str = "auto", minimizer: str = "center"
) -> Compression:
    """Solve (2.5): minimise |y - A(v o w)|^2 over 0 <= w <= 1 with sum(w) = k.

    Of its many minimisers, "center" takes the analytic centre, which is the same for every solver.
    "raw" keeps the solver's own answer.
    """
    A, y = inputs.as_system(A, y)
    n = A.shape[1]
    v, k = inputs.as_vector("v", v, n), inputs.whole_number("k", k, 1, n)
    solver = inputs.one_of("solver", solver, solvers.SOLVER_NAMES)
    minimizer = inputs.one_of("minimizer", minimizer, MINIMIZERS)
    with blas_threads_for(A):
        return RelaxedSolver(A, y, k, solver, minimizer).compress(v)


class RelaxedSolver:
    """Solves (2.5) for one v after another. An answer depends on its v alone, not on the past."""

    def __init__(self, A: Matrix, y: Array, k: int, solver: str, minimizer: str) -> None:
        self._name = solvers.choose(solver, A)
        self._A = A if self._name == "native" else to_dense(A, f"The solver {self._name}")
        self._y, self._k = y, k
        self._minimizer = "center" if self._name == "native" else minimizer  # native has no other
        self._norms = rough_column_norms(self._A)
        self._dense = isinstance(self._A, np.ndarray)
        self._splitting = Splitting(self._A, self._norms)
        self._matrix_free = MatrixFree(self._A, self._norms)
        self._remembered: dict[bytes, Compression] = {}
        self._solves, self._worst_gap, self._certified, self._centered = 0, 0.0, True, True

    def __call__(self, v: Array) -> Array:
        # A pursuit run that returns to a pair of supports returns to the same v, bit for bit.
        key = v.tobytes()
        if key not in self._remembered:
            if len(self._remembered) * v.size > _REMEMBERED_ENTRIES:
                del self._remembered[next(iter(self._remembered))]
            self._remembered[key] = self.compress(v)
        self._solves += 1
        return self._remembered[key].w

    def annotate(self, result: Result) -> Result:
        return replace(
            result,
            solver=self._name,
            s2_solves=self._solves,
            worst_gap=self._worst_gap,
            certified=self._certified,
            centered=self._centered,
        )

    def compress(self, v: Array) -> Compression:
        kind = DenseProblem if self._dense else OperatorProblem
        problem = kind(self._A, self._y, v, self._k, self._norms)
        w, centered = self._solve(problem, v)
        certificate = certify(self._A, self._y, v, self._k, w, problem.scale)
        certified = certificate.passes(self._minimizer)
        if not certified:
            complaint = (
                f"S2 by {self._name} failed its certificate (relative gap "
                f"{certificate.relative_gap:.1e}, infeasibility {certificate.infeasibility:.1e})."
            )
            if self._dense and self._minimizer == "center":
                raise SolverError(f"{complaint} Try another solver, or normalize=True.")
            if self._certified:
                _warn(f"{complaint} The result has certified=False. Use a dense A and the centre.")
        elif not centered and self._minimizer == "center" and self._centered:
            remedy = "" if self._dense else " Pass A as a dense array to get the centre."
            _warn(f"S2 gave a minimiser not shown to be the centre, so centered=False.{remedy}")
        centered = centered and certified
        self._worst_gap = max(self._worst_gap, certificate.relative_gap)
        self._certified &= certified
        self._centered &= centered
        return Compression(
            w=w,
            objective=certificate.objective,
            gap=certificate.gap,
            relative_gap=certificate.relative_gap,
            certified=certified,
            centered=centered,
            solver=self._name,
        )

    def _solve(self, problem: Reduced, v: Array) -> tuple[Array, bool]:
        if problem.k == problem.n or not problem.kept.size:  # every feasible w is a minimiser
            return problem.expand(problem.uniform()), True
        if not isinstance(problem, DenseProblem):
            w, centered = self._matrix_free.center(problem)
        elif self._name == "native":
            w, centered = dense_center(problem, self._splitting.guesses(problem))
        else:
            from hbot.subproblem.modelled import solve_relaxed

            raw = self._minimizer == "raw"
            B = self._A * (v / problem.scale)
            answer = solve_relaxed(B, problem.y, problem.k, self._name, tight=raw)
            if raw:
                return answer, False
            kept = answer[problem.kept]
            w = problem.padded(kept, problem.k - kept.sum())
            w, centered = dense_center(problem, [(snap_to_bounds(problem, w), problem.residual(w))])
        return problem.expand(w), centered


def _warn(message: str) -> None:
    warnings.warn(message, HbotWarning, stacklevel=4)
