"""Matrices whose restricted isometry constants are known or certified."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from math import isqrt, sqrt

import numpy as np
from scipy import linalg

from hbot.core import inputs
from hbot.core.linear import Array
from hbot.errors import InputError
from hbot_verify.isometry.interval import ric

__all__ = ["Frame", "certified", "identity_hadamard", "paley", "perturbed", "simplex"]


@dataclass(frozen=True, eq=False)
class Frame:
    """A matrix, with upper bounds on its restricted isometry constants.

    Attributes
    ----------
    name : str
        What it is, and its size.
    A : ndarray
        The matrix.
    bound : callable
        From an order of at most n to an upper bound on that constant.
    """

    name: str
    A: Array = field(repr=False)
    bound: Callable[[int], float] = field(repr=False)

    def delta(self, order: int) -> float:
        """An upper bound on delta_order."""
        return self.bound(min(order, self.A.shape[1]))

    def deltas(self, k: int) -> dict[int, float]:
        """The orders that the theorems use, as `guarantee` takes them."""
        return {order: self.delta(order) for order in (k, k + k % 2, 2 * k, 3 * k)}


def simplex(n: int) -> Frame:
    """n unit vectors in n - 1 dimensions, at equal angles: delta_s = (s - 1) / (n - 1) exactly.

    Parameters
    ----------
    n : int
        The number of columns.

    Returns
    -------
    Frame

    Examples
    --------
    >>> from hbot_verify import gallery
    >>> gallery.simplex(11).delta(3)
    0.2
    """
    n = inputs.whole_number("n", n, 2)
    A = linalg.helmert(n) * sqrt(n / (n - 1))
    return Frame(f"simplex {n - 1} × {n}", A, lambda s: (s - 1) / (n - 1))


def identity_hadamard(m: int) -> Frame:
    """The identity beside a Hadamard matrix.

    A support with a columns from one half and b from the other has delta <= sqrt(ab / m).

    Parameters
    ----------
    m : int
        The number of rows, a power of two.

    Returns
    -------
    Frame

    Examples
    --------
    >>> from hbot_verify import gallery
    >>> gallery.identity_hadamard(64).delta(4)
    0.25
    """
    m = inputs.whole_number("m", m, 2)
    if m & (m - 1):
        raise InputError(f"m must be a power of two, but is {m}.")
    A = np.hstack([np.eye(m), linalg.hadamard(m) / sqrt(m)])
    return Frame(f"[I, H] {m} × {2 * m}", A, lambda s: min(1.0, sqrt(s // 2 * (s - s // 2) / m)))


def paley(q: int) -> Frame:
    """The equiangular tight frame of q + 1 vectors in half as many dimensions.

    It has delta_s <= (s - 1) / sqrt(q), with equality up to s = 3.

    Parameters
    ----------
    q : int
        A prime that leaves 1 when divided by 4.

    Returns
    -------
    Frame

    Examples
    --------
    >>> from hbot_verify import gallery
    >>> gallery.paley(101).A.shape
    (51, 102)
    """
    q = inputs.whole_number("q", q, 5)
    if q % 4 != 1 or any(q % d == 0 for d in range(2, isqrt(q) + 1)):
        raise InputError(
            f"q must be a prime that leaves 1 when divided by 4, such as 101, not {q}."
        )
    character = -np.ones(q)
    character[np.arange(q) ** 2 % q] = 1
    conference = np.ones((q + 1, q + 1))
    conference[1:, 1:] = linalg.circulant(character)
    np.fill_diagonal(conference, 0)
    A = sqrt(2) * np.linalg.eigh(conference)[1][:, (q + 1) // 2 :].T
    return Frame(f"Paley {len(A)} × {q + 1}", A, lambda s: min(1.0, (s - 1) / sqrt(q)))


def perturbed(frame: Frame, size: float, seed: int = 0) -> Frame:
    """A frame with random noise added, so that no two supports are alike.

    Parameters
    ----------
    frame : Frame
        The frame to start from.
    size : float
        The distance by which each column moves, roughly.
    seed : int
        The seed of the noise.

    Returns
    -------
    Frame

    Examples
    --------
    >>> from hbot_verify import gallery
    >>> 0.2 < gallery.perturbed(gallery.simplex(11), 0.01).delta(3) < 0.25
    True
    """
    noise = np.random.default_rng(seed).standard_normal(frame.A.shape) / sqrt(len(frame.A))
    return certified(f"perturbed {frame.name}", frame.A + inputs.positive("size", size) * noise)


def certified(name: str, A: Array) -> Frame:
    """Any matrix, with the upper bounds of `ric`.

    Parameters
    ----------
    name : str
        Its name in reports.
    A : array
        A real matrix.

    Returns
    -------
    Frame

    Examples
    --------
    >>> from hbot_verify import gallery
    >>> round(gallery.certified("mine", [[1, 0.6], [0, 0.8]]).delta(2), 6)
    0.6
    """
    A = inputs.as_matrix(A, own_layout=False)
    return Frame(name, A, cache(lambda order: ric(A, order, budget=2e7).upper))
