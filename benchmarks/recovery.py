"""`recover` beside its peers. Usage: recovery.py [families] [data] [optimum] [time] [transition]

None of these families, data sets or seeds was used to choose a setting of `recover`.
"""

import logging
import sys
import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
from sklearn import datasets
from sklearn.preprocessing import PolynomialFeatures, scale
from threadpoolctl import threadpool_limits

import hbot
from hbot.core.linear import Array, norm
from hbot_verify import Runner, phase_transition
from hbot_verify.conformance.families import FAMILIES, matrix
from hbot_verify.experiments.runner import generator_for
from hbot_verify.planted import is_recovered
from markdown_table import markdown_table
from recovery_peers import SOLVERS, misfit, proven_optimum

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
    wins, seconds = {}, []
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
    rows = []
    for group in (*FAMILIES, "digits", *VALUES, "all"):
        chosen = [won for key, won in wins.items() if group in (*key, "all")]
        rows.append([group, len(chosen), *np.sum(chosen, axis=0)])
    medians = np.median(seconds, axis=0)
    rows.append(["median time over `recover`'s", "", *(f"{t / medians[0]:.2g}" for t in medians)])
    return markdown_table(["Family or values", "Problems", *SOLVERS], rows)


def _tables() -> Iterator[tuple[str, Array, Array]]:
    for name in ("diabetes", "wine", "breast_cancer"):
        X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        products = PolynomialFeatures(include_bias=False).fit_transform(scale(X))
        yield name, unit(products - products.mean(axis=0)), y - y.mean()
    digits = datasets.load_digits().data
    yield "digits", unit(digits[1:400].T), digits[0]


def data() -> str:
    """Measured responses: the mean excess, in percent, of each residual over the best one."""
    rows = []
    for name, A, y in _tables():
        found = np.array([race(A, y, k, 0.3 * norm(y))[0] for k in (3, 5, 8, 12, 16, 20)])
        excess = 100 * (found / found.min(axis=1, keepdims=True) - 1).mean(axis=0)
        rows.append([f"{name}, {len(A)} × {A.shape[1]}", *(f"{each:.2f}" for each in excess)])
    return markdown_table(["Data", *SOLVERS], rows)


def optimum() -> str:
    """Problems that `recover` does not enumerate, in which each solver reaches SCIP's optimum."""
    wins = []
    for family, seed in product(("gaussian", "factors", "pools", "circulant_rows"), SEEDS):
        rng = generator_for(family=family, seed=seed)
        A = unit(matrix(family, rng, 32, 40)[:, :26])
        x, y = planted(A, 12, "±1", 0.3, rng)
        best = proven_optimum(A, y, 8, 60.0)
        if best is not None:
            wins.append(race(A, y, 8, norm(y - A @ x))[0] <= _SAME * misfit(A, y, best))
    return markdown_table(["Proven", *SOLVERS], [[len(wins), *np.sum(wins, axis=0)]])


def timing() -> str:
    """At 400 x 1000, the time of `recover` over that of `hbrotp`."""
    ratios: dict[str, list[float]] = {}
    for k, noise, seed in product((20, 60, 110, 150, 200, 260), (0.0, NOISE), SEEDS):
        rng = generator_for(k=k, seed=seed)
        A = matrix("gaussian", rng, 400, 1000)
        y = planted(A, k, "Gaussian", noise, rng)[1]
        start = time.perf_counter()
        exact = hbot.hbrotp(A, y, k).residual_norms[-1] <= 1e-10 * norm(y)
        middle = time.perf_counter()
        hbot.recover(A, y, k)
        group = "fits y exactly" if exact else "noisy" if noise else "fails without noise"
        ratios.setdefault(group, []).append((time.perf_counter() - middle) / (middle - start))
    rows = [[name, len(r), f"{np.median(r):.2g}", f"{max(r):.2g}"] for name, r in ratios.items()]
    return markdown_table(["`hbrotp`", "Problems", "Median ratio", "Largest"], rows)


def transition() -> str:
    """50% points at n = 1000 with distinct positions, and successes with values of +-1."""
    names, kappas = ("hbrotp", "recover", "recover_auto"), (0.2, 0.4, 0.6)
    runner = Runner("build/recovery")
    found = phase_transition(
        kappas=kappas, noises=[0], algorithms=names, trials=30, half_width=None, runner=runner
    )
    cells = {
        (p.kappa, p.algorithm): f"{p.rho50:.3f} ({p.low:.3f}–{p.high:.3f})" for p in found.points
    }
    rows = []
    for kappa, rho in zip(kappas, (0.24, 0.34, 0.43), strict=True):  # near l1's own 50% point
        m, counts = round(1000 * kappa), np.zeros(2, int)
        for seed in range(1000, 1020):
            rng = generator_for(kappa=kappa, seed=seed)
            A, k = matrix("gaussian", rng, m, 1000), round(rho * m)
            x, y = planted(A, k, "±1", 0.0, rng)
            counts += [is_recovered(run(A, y, k).x, x) for run in (hbot.l1_min, hbot.recover)]
        rows.append([kappa, *(cells[kappa, name] for name in names), rho, *counts])
    return markdown_table(["κ", *names, "ρ with ±1", "ℓ1, of 20", "recover, of 20"], rows)


PARTS = {
    "families": families,
    "data": data,
    "optimum": optimum,
    "time": timing,
    "transition": transition,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            print(f"{PARTS[part].__doc__}\n\n{PARTS[part]()}\n", flush=True)
