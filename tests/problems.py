"""Seeded problems that several test files share."""

import numpy as np


def gaussian(m, n, k, seed, noise=0.0):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m, n))
    A /= np.linalg.norm(A, axis=0)
    x = np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.standard_normal(k)
    h = rng.standard_normal(m)
    return A, A @ x + noise * h / np.linalg.norm(h), x


SUBPROBLEM_KINDS = (
    "plain", "inside", "vertex", "edge", "zero_v", "repeated", "repeated_inside", "zero_y",
    "low_rank", "integers", "wide_scales", "nearly_solved", "huge", "tiny", "tall", "coherent",
)  # fmt: skip


def subproblem(kind, seed):
    """A, y, v and k for (2.5), with the named degeneracy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 40))
    m = int(rng.integers(n, 2 * n + 1) if kind == "tall" else rng.integers(1, n + 1))
    k = int(rng.integers(1, n + 1))
    A, y, v = rng.standard_normal((m, n)), rng.standard_normal(m), rng.standard_normal(n)
    vertex = rng.permutation(np.arange(n) < k).astype(float)
    if kind.startswith("repeated"):
        copies = rng.integers(0, max(1, n // 2), n)
        A, v = A[:, copies], v[copies]
    if kind == "low_rank":
        A = rng.standard_normal((m, max(1, m // 2))) @ A[: max(1, m // 2)]
    if kind == "coherent":
        A = A[:, :1] + 1e-3 * A
    if kind == "integers":
        A, y, v = (rng.integers(-1, 2, z.shape).astype(float) for z in (A, y, v))
    if kind == "zero_v":
        v *= rng.random(n) < 0.5
    if kind == "wide_scales":
        v *= 10.0 ** rng.uniform(-12, 0, n)
    if kind in ("inside", "repeated_inside", "coherent") or (kind == "low_rank" and seed % 2):
        y = A @ (v * (vertex + k / n) / 2)
    if kind in ("vertex", "nearly_solved"):
        y = A @ (v * vertex)
    if kind == "edge":
        y = A @ (v * (vertex + np.roll(vertex, 1)) / 2)
    if kind == "nearly_solved":
        v = v * vertex + 10.0 ** rng.uniform(-15, -3) * rng.standard_normal(n)
    factor = {"huge": 1e30, "tiny": 1e-30}.get(kind, 1.0)
    return A, (kind != "zero_y") * factor * y, factor * v, k
