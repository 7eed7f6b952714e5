"""Problems where memory matters. Each runs in a process of its own."""

import numpy as np
from scipy import sparse

import hbot
from bench_clock import in_new_process, peak_megabytes, timed
from hbot.core.linear import Matrix, column_norms, norm
from markdown_table import markdown_table


def _matrix(kind: str, m: int, n: int, rng: np.random.Generator) -> Matrix:
    if kind == "dense":
        A = rng.standard_normal((m, n))
        A /= column_norms(A)
        return A
    rows = np.concatenate([rng.choice(m, 10, replace=False) for _ in range(n)])
    values = rng.choice([-1, 1], rows.size) / np.sqrt(10)
    return sparse.csc_array((values, rows, 10 * np.arange(n + 1)), (m, n))


def _run(kind: str, m: int, n: int, k: int) -> list[object]:
    rng = np.random.default_rng(0)
    A, x = _matrix(kind, m, n, rng), np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.standard_normal(k)
    seconds, result = timed(lambda: hbot.hbrotp(A, A @ x, k))
    error, trusted = norm(result.x - x) / norm(x), result.certified and result.centered
    figures = [f"{error:.0e}", trusted, f"{seconds:.1f}", f"{peak_megabytes():.0f}"]
    return [f"{kind}, {m:,} × {n:,}, k = {k}", result.iterations, *figures]


def memory() -> str:
    problems = (("dense", 2000, 5000, 750), ("sparse", 20_000, 100_000, 2000))
    head = ["Problem", "Passes", "Relative error", "Certified and centred", "Seconds", "Peak MB"]
    return markdown_table(head, [in_new_process(_run, *each) for each in problems])
