"""Test matrices: the kinds that users bring, and some that are built to hurt."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import fft, linalg

from hbot import operators
from hbot.core.linear import Array


def gaussian(rng: Generator, m: int, n: int) -> Array:
    return rng.standard_normal((m, n))


def signs(rng: Generator, m: int, n: int) -> Array:
    return rng.choice([-1.0, 1.0], (m, n))


def pools(rng: Generator, m: int, n: int) -> Array:
    """Each item goes into three tests."""
    return np.column_stack([rng.permutation(m) < 3 for _ in range(n)]).astype(float)


def network(rng: Generator, m: int, n: int) -> Array:
    """The incidence matrix of a graph: dependent rows, cycles and parallel edges."""
    return np.column_stack([rng.permutation(np.r_[1.0, -1.0, np.zeros(m - 2)]) for _ in range(n)])


def hadamard_rows(rng: Generator, m: int, n: int) -> Array:
    size = 1 << (n - 1).bit_length()
    return linalg.hadamard(size, float)[rng.choice(size, m, replace=False)]


def spikes_and_cosines(rng: Generator, m: int, n: int) -> Array:
    return np.hstack([np.eye(m), fft.dct(np.eye(m), norm="ortho")])


def circulant_rows(rng: Generator, m: int, n: int) -> Array:
    return linalg.circulant(rng.standard_normal(n))[:m]


def wavelet_samples(rng: Generator, m: int, n: int) -> Array:
    """Half the samples of a signal in a short wavelet: zero and repeated columns."""
    Psi = operators.wavelet(2 * m, 3, str(rng.choice(["haar", "db2"]))) @ np.eye(2 * m)
    return Psi[rng.choice(2 * m, m, replace=False)]


def steps(rng: Generator, m: int, n: int) -> Array:
    """Change points, between samples at random times: runs of equal columns."""
    return (rng.uniform(0, n, (m, 1)) >= np.arange(n)).astype(float)


def blur(rng: Generator, m: int, n: int) -> Array:
    return linalg.toeplitz(np.exp(-((np.arange(n) / rng.uniform(1, 2.5)) ** 2)))


def fine_frequencies(rng: Generator, m: int, n: int) -> Array:
    """Three to six grid points for each that the samples resolve."""
    return np.sin(np.pi * np.outer(rng.random(m), 1 + np.arange(n) / rng.integers(3, 7)))


def factors(rng: Generator, m: int, n: int) -> Array:
    """Predictors that three hidden factors nearly explain."""
    return gaussian(rng, m, 3) @ gaussian(rng, 3, n) + 0.2 * gaussian(rng, m, n)


def polynomials(rng: Generator, m: int, n: int) -> Array:
    """Tall: monomials in two variables."""
    s, t = rng.uniform(-1, 1, (2, 6 * m))
    return np.column_stack([s**i * t**j for i in range(6) for j in range(6 - i)])


def low_rank(rng: Generator, m: int, n: int) -> Array:
    return rng.integers(-3, 4, (m, m // 2)) @ rng.integers(-3, 4, (m // 2, n)).astype(float)


def twins(rng: Generator, m: int, n: int) -> Array:
    """Repeated, negated and zero columns."""
    return gaussian(rng, m, n)[:, rng.integers(0, n, n)] * rng.choice([1, 1, 1, -1, 0], n)


def near_twins(rng: Generator, m: int, n: int) -> Array:
    """Three pairs of columns that differ by 1e-3 to 1e-14."""
    A = gaussian(rng, m, n)
    A[:, :3] = A[:, 3:6] + 10 ** rng.uniform(-14, -3, 3) * gaussian(rng, m, 3)
    return A


def graded_rows(rng: Generator, m: int, n: int) -> Array:
    """Singular values that fall over up to six decades."""
    rotation = np.linalg.qr(gaussian(rng, m, m))[0]
    return rotation * np.logspace(0, -rng.uniform(1, 6), m) @ gaussian(rng, m, n)


def short_columns(rng: Generator, m: int, n: int) -> Array:
    """The only family whose columns are left as they are: a third are up to 1e-8 short."""
    return gaussian(rng, m, n) * 10 ** (rng.uniform(-8, 0, n) * (rng.random(n) < 1 / 3)) / m**0.5


FAMILIES: dict[str, Callable[[Generator, int, int], Array]] = {
    family.__name__: family
    for family in (
        gaussian, signs, pools, network, hadamard_rows, spikes_and_cosines, circulant_rows,
        wavelet_samples, steps, blur, fine_frequencies, factors, polynomials, low_rank, twins,
        near_twins, graded_rows, short_columns,
    )
}  # fmt: skip


def matrix(family: str, rng: Generator, m: int, n: int) -> Array:
    """About m x n, with columns of unit norm or zero."""
    A = FAMILIES[family](rng, m, n)
    lengths = np.linalg.norm(A, axis=0)
    return A if family == "short_columns" else A / np.where(lengths > 1e-12, lengths, np.inf)
