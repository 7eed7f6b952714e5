"""The thresholding algorithms by name. They share one signature and differ in a few choices."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

from hbot import inputs, tolerances
from hbot.algorithms import hbot_box, hbrot_box
from hbot.baselines.thresholding import hbht_box, pgrotp_box
from hbot.errors import InputError
from hbot.result import Result
from hbot.run import Callback, StoppingRules, System, run, warn_unless_unit_columns
from hbot.subproblem.binary import BinarySolver
from hbot.subproblem.relaxed import MINIMIZERS, RelaxedSolver
from hbot.subproblem.solvers import SOLVER_NAMES


@dataclass(frozen=True)
class Variant:
    """What sets one algorithm apart."""

    summary: str
    s2: Literal["binary", "relaxed", "partial", "none"]  # partial: PGROTP's S1, then relaxed
    pursuit: bool
    alpha: float = 1.0
    beta: float = 0.0

    @property
    def heavy_ball(self) -> bool:
        return self.beta > 0


VARIANTS = {
    "hbot": Variant("Heavy-ball optimal k-thresholding", "binary", False, 1.1, 0.1),
    "hbotp": Variant("Heavy-ball optimal k-thresholding pursuit", "binary", True, 1.1, 0.1),
    "hbrot": Variant("Heavy-ball relaxed optimal k-thresholding", "relaxed", False, 5.0, 0.2),
    "hbrotp": Variant(
        "Heavy-ball relaxed optimal k-thresholding pursuit", "relaxed", True, 5.0, 0.2
    ),
    "ot": Variant("Optimal k-thresholding", "binary", False),
    "otp": Variant("Optimal k-thresholding pursuit", "binary", True),
    "rot": Variant("Relaxed optimal k-thresholding", "relaxed", False),
    "rotp": Variant("Relaxed optimal k-thresholding pursuit (ROTP2 is omega=2)", "relaxed", True),
    "pgrotp": Variant("Partial-gradient relaxed optimal k-thresholding pursuit", "partial", True),
    "iht": Variant("Iterative hard thresholding", "none", False),
    "htp": Variant("Hard thresholding pursuit", "none", True),
    "hbht": Variant("Heavy-ball hard thresholding", "none", False, 0.6, 0.1),
    "hbhtp": Variant("Heavy-ball hard thresholding pursuit", "none", True, 1.7, 0.7),
}

_ARGUMENTS = """Recover a k-sparse x from y = Ax + noise.

    A            an m x n array, SciPy sparse matrix or LinearOperator; never modified
    y, k         the m measurements, and the number of nonzeros to keep
    alpha, beta  step size and momentum of S1; 1 and 0 in an algorithm without a heavy ball
    omega        compressions in each pass of HBROT, HBROTP, ROT and ROTP
    x0, x1       starting points, zero by default; one alone serves as both
    max_iter     passes of S1 to S3, so max_iter=1 returns x^2
    tol          stop at |y - Ax| <= tol; by default 1e-13 |y|
    step_tol     stop at |x^(p+1) - x^p| <= step_tol |x^(p+1)|
    normalize    run on unit columns; x and the trace come back in your units
    solver       "auto", "native" or the name of a CVXPY solver, for S2
    minimizer    "center" takes the analytic centre of S2's minimisers, "raw" the solver's answer
    trace        keep every u, w, x_sharp and x in the result
    callback     called with each Pass; return True to stop
    q            PGROTP only: entries of the gradient to keep, k by default

    Reference: Sun, Zhou and Zhao, J. Sci. Comput. 96, 93 (2023), Section 2.3.
"""


class Algorithm(Protocol):
    """The call shape, for type checkers."""

    def __call__(
        self, A: Any, y: Any, k: int, alpha: float = ..., beta: float = ..., omega: int = ...,
        x0: Any = ..., x1: Any = ..., max_iter: int = ..., tol: float | None = ...,
        step_tol: float | None = ..., normalize: bool = ..., solver: str = ...,
        minimizer: str = ..., trace: bool = ..., callback: Callback | None = ...,
        *, q: int | None = ...,
    ) -> Result: ...  # fmt: skip


def check_parameters(name: str, alpha: Any, beta: Any, omega: Any) -> tuple[float, float, int]:
    """Refuse settings under which the algorithm would be another one."""
    variant = VARIANTS[name]
    alpha, beta = inputs.positive("alpha", alpha), inputs.nonnegative("beta", beta)
    omega = inputs.whole_number("omega", omega, 1, tolerances.MAX_OMEGA)
    if not variant.heavy_ball and (alpha, beta) != (1, 0):
        other = next(
            (key for key, each in VARIANTS.items()
             if (each.s2, each.pursuit, each.heavy_ball) == (variant.s2, variant.pursuit, True)),
            "hbrotp",
        )  # fmt: skip
        raise InputError(f"{name} has alpha = 1 and beta = 0. For other values, use {other}.")
    if omega != 1 and variant.s2 != "relaxed":
        raise InputError(f"omega must be 1 for {name}. Only hbrot, hbrotp, rot and rotp repeat S2.")
    return alpha, beta, omega


def _define(name: str) -> Algorithm:
    variant = VARIANTS[name]

    def algorithm(
        A: Any, y: Any, k: int, alpha: float = variant.alpha, beta: float = variant.beta,
        omega: int = 1, x0: Any = None, x1: Any = None, max_iter: int = 50,
        tol: float | None = None, step_tol: float | None = None, normalize: bool = False,
        solver: str = "auto", minimizer: str = "center", trace: bool = False,
        callback: Callback | None = None, *, q: int | None = None,
    ) -> Result:  # fmt: skip
        system = System(A, y, normalize)
        A, y, start = system.A, system.y, system.starting_points(x0, x1)
        k = inputs.whole_number("k", k, 1, system.n)
        alpha, beta, omega = check_parameters(name, alpha, beta, omega)
        if q is not None and variant.s2 != "partial":
            raise InputError(f"q belongs to pgrotp alone. Leave it out for {name}.")
        q = k if q is None else inputs.whole_number("q", q, 1, system.n)
        solver = inputs.one_of("solver", solver, SOLVER_NAMES)
        minimizer = inputs.one_of("minimizer", minimizer, MINIMIZERS)
        rules = StoppingRules(y, max_iter, tol, step_tol, memory=2 if beta else 1)
        if not normalize:
            warn_unless_unit_columns(system)

        if variant.s2 == "none":
            steps = hbht_box(A, y, k, *start, alpha, beta, variant.pursuit)
            return run(system, steps, start, k, rules, trace, callback)
        s2: BinarySolver | RelaxedSolver
        if variant.s2 == "binary":
            s2 = BinarySolver(A, y, k, solver)
            steps = hbot_box(A, y, *start, alpha, beta, s2, variant.pursuit)
        elif variant.s2 == "relaxed":
            s2 = RelaxedSolver(A, y, k, solver, minimizer)
            steps = hbrot_box(A, y, k, *start, alpha, beta, omega, s2, variant.pursuit)
        else:
            s2 = RelaxedSolver(A, y, k, solver, minimizer)
            steps = pgrotp_box(A, y, k, start[1], q, s2)
        return s2.annotate(run(system, steps, start, k, rules, trace, callback, omega))

    algorithm.__name__ = algorithm.__qualname__ = name
    algorithm.__doc__ = f"{variant.summary}.\n\n    {_ARGUMENTS}"
    return algorithm


hbot = _define("hbot")
hbotp = _define("hbotp")
hbrot = _define("hbrot")
hbrotp = _define("hbrotp")
ot = _define("ot")
otp = _define("otp")
rot = _define("rot")
rotp = _define("rotp")
pgrotp = _define("pgrotp")
iht = _define("iht")
htp = _define("htp")
hbht = _define("hbht")
hbhtp = _define("hbhtp")
