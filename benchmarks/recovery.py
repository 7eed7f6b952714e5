"""`recover` beside its peers. Usage: recovery.py [PART ...], with the names in PARTS.

docs/evidence/recover.md says which of these problems are held out.
"""

import logging
import sys
import time
import warnings
from itertools import product

import numpy as np
from sklearn import datasets
from threadpoolctl import threadpool_limits

import recovery_signals
import recovery_tables
from hbot.core.linear import Array, norm
from hbot_verify import Runner, phase_transition
from hbot_verify.conformance.families import FAMILIES, matrix
from hbot_verify.experiments.runner import generator_for
from markdown_table import markdown_table
from recovery_peers import SOLVERS, misfit

VALUES = ("Gaussian", "±1", "decaying")
NOISE = 0.01
SEEDS = range(1000, 1003)
_SAME = 1 + 1e-8


def planted(
    A: Array, k: int, values: str, noise: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """x and y."""
    sizes = {"Gaussian": np.abs(rng.standard_normal(k)), "±1": 1, "decaying": 0.8 ** np.arange(k)}
    x, h = np.zeros(A.shape[1]), rng.standard_normal(len(A))
    places = rng.choice(np.flatnonzero(A.any(axis=0)), k, replace=False)
    x[places] = rng.choice([-1, 1], k) * sizes[values]
    return x, A @ x + noise * norm(A @ x) * h / norm(h)


def unit(A: Array) -> Array:
    lengths = np.linalg.norm(A, axis=0)
    return A / np.where(lengths > 1e-12, lengths, np.inf)


def race(A: Array, y: Array, k: int, noise: float) -> Array:
    """A row of residual norms, and a row of seconds."""
    found = []
    for solver in SOLVERS.values():
        start = time.perf_counter()
        support = solver(A, y, k, noise)
        found.append((misfit(A, y, support), time.perf_counter() - start))
    return np.array(found).T


def families() -> str:
    """Problems in which each solver fits at least as well as the true support."""
    digits = datasets.load_digits().data
    wins, seconds, behind = {}, [], 0
    for family in (*FAMILIES, "digits"):
        for values, share, seed in product(VALUES, (0.1, 0.2, 0.33), SEEDS):
            rng = generator_for(family=family, values=values, share=share, seed=seed)
            real = family == "digits"
            A = unit(rng.permutation(digits)[:160].T if real else matrix(family, rng, 64, 160))
            k = max(2, round(share * min(64, np.linalg.matrix_rank(A, 1e-3))))
            x, y = planted(A, k, values, NOISE, rng)
            residuals, times = race(A, y, k, norm(y - A @ x))
            wins[family, values, share, seed] = residuals <= _SAME * misfit(A, y, np.flatnonzero(x))
            seconds.append(times)
            behind += residuals[0] > _SAME * residuals[1]
    rows = []
    for group in (*FAMILIES, "digits", *VALUES, "all"):
        chosen = [won for key, won in wins.items() if group in (*key, "all")]
        rows.append([group, len(chosen), *np.sum(chosen, axis=0)])
    medians = np.median(seconds, axis=0)
    ratios = [f"{each / medians[0]:.2g}" for each in medians]
    rows.append(["median time, with `recover` as 1", "", *ratios])
    table = markdown_table(["Family or values", "Problems", *SOLVERS], rows)
    return (
        f"{table}\n\n`recover` fitted worse than `hbrotp` in {behind}, and took {medians[0]:.3f} s."
    )


def transition() -> str:
    """The 50% points at n = 1000 with distinct positions, and their 95% intervals."""
    names, kappas = ("recover", "recover_auto"), (0.2, 0.4, 0.6)
    runner = Runner("build/recovery")
    found = phase_transition(
        kappas=kappas, noises=[0], algorithms=names, trials=30, half_width=None, runner=runner
    )
    cells = {
        (p.kappa, p.algorithm): f"{p.rho50:.3f} ({p.low:.3f}–{p.high:.3f})" for p in found.points
    }
    rows = [[kappa, *(cells[kappa, name] for name in names)] for kappa in kappas]
    return markdown_table(["κ", *names], rows)


PARTS = {
    "signals": recovery_signals.signals,
    "large": recovery_signals.large_images,
    "tables": recovery_tables.tables,
    "simulations": recovery_tables.simulations,
    "wide": recovery_tables.wide,
    "families": families,
    "transition": transition,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            print(f"{PARTS[part].__doc__}\n\n{PARTS[part]()}\n", flush=True)
