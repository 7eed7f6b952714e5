"""Which solvers exist, whether each can run here, and what "auto" means."""

from dataclasses import dataclass
from functools import cache
from importlib import metadata, util

import numpy as np

from hbot import __version__, tolerances
from hbot.errors import SolverUnavailableError
from hbot.linear import Matrix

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
    obstacle = _mosek_licence_obstacle() if name == "mosek" else None
    return Availability(name, metadata.version(package), obstacle)


def require(name: str) -> str:
    """A solver that was asked for by name is never replaced."""
    obstacle = availability(name).obstacle
    if obstacle is not None:
        raise SolverUnavailableError(f"The solver {name} cannot run: {obstacle}")
    return name


def choose(name: str, A: Matrix) -> str:
    """The solver for a convex problem in A."""
    if name != "auto":
        return require(name)
    fits = isinstance(A, np.ndarray) and A.size <= tolerances.MAX_DENSE_ENTRIES
    return "mosek" if fits and availability("mosek").obstacle is None else "native"


def _mosek_licence_obstacle() -> str | None:
    """MOSEK asks for its licence only when it optimises, so give it an empty task."""
    try:
        import mosek
    except (ImportError, OSError) as error:
        return f"its package does not load ({error}). Reinstall it."
    try:
        with mosek.Task() as task:
            task.appendvars(1)
            task.optimize()
    except mosek.Error as error:
        return (
            f"it has no usable licence (MOSEK error {int(error.errno)}). Set MOSEKLM_LICENSE_FILE "
            "to your licence file, or use the solver native."
        )
    return None
