"""The answer of a named solver to (2.5)."""

from hbot.core.linear import Array
from hbot.subproblem.external.models import solve_relaxed
from hbot.subproblem.native.dense.backend import DenseBackend, center_from
from hbot.subproblem.problem import Answer


def modelled_answer(dense: DenseBackend, v: Array, solver: str, minimizer: str) -> Answer:
    """The solver's own weights, or the centre that they lead to."""
    problem, raw = dense.problem(v), minimizer == "raw"
    if problem.is_trivial():
        return Answer(problem.expand(problem.uniform()))
    w = solve_relaxed(problem.A * (v / problem.scale), problem.y, problem.k, solver, tight=raw)
    if raw:
        return Answer(w)
    kept = w[problem.kept]
    return center_from(problem, problem.padded(kept, problem.k - kept.sum()))
