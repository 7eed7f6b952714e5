"""Problems where memory matters. Each runs in a process of its own."""

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

import hbot
from bench_clock import in_new_process, peak_megabytes, timed
from hbot.core.linear import Array, Matrix, column_norms, norm
from markdown_table import markdown_table


def _matrix(kind: str, m: int, n: int, rng: np.random.Generator) -> Matrix:
    if kind == "dense":
        A = rng.standard_normal((m, n))
        A /= column_norms(A)
        return A
    rows = np.concatenate([rng.choice(m, 10, replace=False) for _ in range(n)])
    values = rng.choice([-1, 1], rows.size) / np.sqrt(10)
    return sparse.csc_array((values, rows, 10 * np.arange(n + 1)), (m, n))


def _run(method: str, kind: str, m: int, n: int, k: int) -> list[object]:
    rng = np.random.default_rng(0)
    A, x = _matrix(kind, m, n, rng), np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.standard_normal(k)
    solve = getattr(hbot, method) if hasattr(hbot, method) else _spgl1
    with threadpool_limits(1):
        seconds, result = timed(lambda: solve(A, A @ x, k))
    error = norm(getattr(result, "x", result) - x) / norm(x)
    figures = [f"{error:.0e}", f"{seconds:.2f}", f"{peak_megabytes():.0f}"]
    return [f"{kind}, {m:,} × {n:,}, k = {k}", method, *figures]


def _spgl1(A: Matrix, y: Array, k: int) -> Array:
    from spgl1 import spg_bp

    return spg_bp(A, y, iter_lim=1000)[0]


def memory() -> str:
    problems = (("dense", 2000, 5000, 750), ("sparse", 20_000, 100_000, 2000))
    methods = ("fast_hbrotp", "hbrotp", "SPGL1")
    rows = [in_new_process(_run, method, *each) for each in problems for method in methods]
    return markdown_table(["Problem", "Method", "Relative error", "Seconds", "Peak MB"], rows)
