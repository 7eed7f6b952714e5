"""Which solvers exist, whether each can run here, and what "auto" means."""

from dataclasses import dataclass
from functools import cache
from importlib import metadata, util

import numpy as np

from hbot import __version__
from hbot.core.linear import Matrix, fits_dense
from hbot.errors import SolverUnavailableError
from hbot.subproblem.external import mosek_licence

OPEN_SOLVERS = ("clarabel", "osqp", "scs", "highs", "piqp")
_PACKAGES = {"highs": "highspy", "scip": "pyscipopt"}
SOLVER_NAMES = ("auto", "native", "mosek", *OPEN_SOLVERS, "scip")


@dataclass(frozen=True)
class Availability:
    name: str
    version: str | None
    obstacle: str | None  # why it cannot run, with the remedy; None if it can


@cache
def availability(name: str) -> Availability:
    if name == "native":
        return Availability(name, __version__, None)
    package = _PACKAGES.get(name, name)
    if util.find_spec(package) is None:
        return Availability(name, None, f"it is not installed. Run: pip install {package}")
    obstacle = mosek_licence.obstacle() if name == "mosek" else None
    return Availability(name, metadata.version(package), obstacle)


def require(name: str) -> str:
    """A solver that was asked for by name is never replaced."""
    obstacle = availability(name).obstacle
    if obstacle is not None:
        availability.cache_clear()  # a token may be free, or a licence in place, the next time
        raise SolverUnavailableError(f"The solver {name} cannot run: {obstacle}")
    return name


def choose(name: str, A: Matrix, minimizer: str = "center") -> str:
    """The solver for a convex problem in A. All give one centre, and native is the quickest."""
    if name != "auto":
        return require(name)
    fits = isinstance(A, np.ndarray) and fits_dense(*A.shape)
    wanted = minimizer == "raw" and fits
    return "mosek" if wanted and availability("mosek").obstacle is None else "native"


def what_ran(name: str, native_solves: int) -> str:
    return f"{name}+native" if native_solves else name
