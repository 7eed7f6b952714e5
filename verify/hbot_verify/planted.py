"""The planted problems of Section 5.1, and when it counts x as recovered."""

import numpy as np

from hbot.core.linear import Array, norm

SUCCESS = 1e-3  # relative error


def gaussian_matrix(rng: np.random.Generator, m: int, n: int) -> Array:
    A = rng.standard_normal((n, m)).T
    return A / np.linalg.norm(A, axis=0)


def planted_problem(
    rng: np.random.Generator, m: int, n: int, k: int, noise: float = 0.0, repeated: bool = False
) -> tuple[Array, Array, Array]:
    """A, y and x. `repeated` draws the k positions with replacement, so that some coincide."""
    A, x = gaussian_matrix(rng, m, n), np.zeros(n)
    x[rng.choice(n, k, replace=repeated)] = rng.standard_normal(k)
    h = rng.standard_normal(m)
    return A, A @ x + noise * h / norm(h), x


def is_recovered(found: Array, x: Array) -> bool:
    return norm(found - x) <= SUCCESS * norm(x)
