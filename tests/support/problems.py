"""Seeded problems that several test files share."""

import numpy as np

from hbot import operators
from hbot_verify.conformance.families import matrix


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


def _sampled_haar(rng, shape):
    """Half the samples of a Haar basis: zero, repeated and dependent columns, and exact ties."""
    n = np.prod(shape)
    basis = operators.wavelet(shape, int(np.log2(shape[0])), "haar") @ np.eye(n)
    return basis[np.sort(rng.permutation(n)[: n // 2])]


def _windowed_waves(rng):
    """A redundant time-frequency dictionary, which is numerically of low rank."""
    t, centers, frequencies = np.ogrid[:56, 0:56:7, 1:23]
    windows = np.exp(-((t - centers) ** 2) / 40)
    return (windows * np.cos(0.11 * frequencies * t + frequencies % 2 * np.pi / 2)).reshape(56, -1)


def _pulses(rng):
    """Deconvolution by the second derivative of a Gaussian: banded and numerically singular."""
    lag = np.subtract.outer(np.arange(120), np.arange(120)) / 2.4
    return np.where(np.abs(lag) < 7, (1 - lag**2) * np.exp(-(lag**2) / 2), 0)


HARD = {
    "close_cosines": (lambda rng: np.cos(np.outer(rng.random(36), 0.3 * np.arange(180))), 5),
    "windowed_waves": (_windowed_waves, 6),
    "sampled_haar": (lambda rng: _sampled_haar(rng, (128,)), 8),
    "sampled_haar_2d": (lambda rng: _sampled_haar(rng, (16, 16)), 12),
    "pulses": (_pulses, 8),
    "zeros_and_ones": (lambda rng: 1.0 * (rng.random((56, 180)) < 0.5), 13),
}


def structured(family, seed, noise=0.0):
    """A, x, y and k, for a family of `HARD` or of the harness. `noise` is relative."""
    rng = np.random.default_rng(seed)
    if family in HARD:
        make, k = HARD[family]
        A = make(rng)
        lengths = np.linalg.norm(A, axis=0)
        A = A / np.where(lengths > 1e-12, lengths, np.inf)
    else:
        A, k = matrix(family, rng, 30, 90), 5
    x = gaussian(1, A.shape[1], k, seed)[2]
    h = rng.standard_normal(len(A))
    return A, x, A @ x + noise * np.linalg.norm(A @ x) * h / np.linalg.norm(h), k
