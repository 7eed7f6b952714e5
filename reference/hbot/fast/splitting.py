"""S2, inexactly: a few steps of a preconditioned primal-dual method (Chambolle and Pock, 2011).

In z = u o w, (2.5) minimises |y - Az| over a set that changes with u. One step is

    z+ = the projection of z + A^T t on that set
    t+ = t + (G + I / STEP)^-1 (y - A(2 z+ - z) - t / STEP)

for any G >= A A^T, and t / STEP tends to the residual. With G = A A^T it is Douglas-Rachford
splitting. Since the objective does not involve u, z and t carry over from one S2 to the next.
"""

from typing import Protocol

import numpy as np

from hbot.core.linear import Array, Indices

STEP = 15.0  # for unit columns
_RELAXATION = 1.8
_BEHIND = 0.25  # share of the residual of z, below which an iterate replaces z
_FLOOR = 1e-12  # under |u|^2, relative to the largest: 1 / |u|^2 must fit single precision
_SEARCH_STEPS = 3  # for the first shift of an S2; later ones take one step from the last


class System(Protocol):
    """A matrix with unit columns. Every array is a batch, in the precision `dtype`."""

    shape: tuple[int, int]
    dtype: np.dtype

    def times(self, X: Array) -> Array: ...
    def adjoint_times(self, R: Array) -> Array: ...

    def precondition(self, R: Array) -> Array:
        """(G + I / STEP)^-1 R."""

    def pursue(self, Y: Array, supports: Indices, guess: Array, goal: Array) -> tuple[Array, Array]:
        """(2.6): X on these supports, and its residuals. They need not be below `goal`."""


class Splitting:
    def __init__(self, system: System, X: Array, fit: Array) -> None:
        """It starts from X, whose product with A is `fit`."""
        self._system, self._z, self._fit = system, X.copy(), fit.copy()
        self._dual: Array | None = None

    def compress(self, Y: Array, U: Array, k: int, steps: int) -> Array:
        """Weights W, near those that minimise |y - A(u o w)|."""
        system, z, fit = self._system, self._z, self._fit
        dual = system.precondition(Y - fit) if self._dual is None else self._dual
        project = _Projection(U, k)
        for _ in range(steps):
            point = system.adjoint_times(dual)
            point += z
            W = project(point)
            move = np.multiply(U, W, out=point)
            move -= z
            change = system.times(move)
            dual += _RELAXATION * system.precondition(Y - fit - 2 * change - dual / STEP)
            move *= _RELAXATION
            z += move
            fit += _RELAXATION * change
        self._dual = dual
        return W

    def catch_up(self, Y: Array, X: Array, R: Array) -> None:
        """Start anew from the iterates X that fit far better than the last z did."""
        assert self._dual is not None
        behind = Y - self._fit
        rows = np.vecdot(R, R).real < _BEHIND**2 * np.vecdot(behind, behind).real
        if rows.any():
            self._z[rows], self._fit[rows] = X[rows], (Y - R)[rows]
            self._dual[rows] = self._system.precondition(R[rows])

    def keep(self, rows: Indices) -> None:
        assert self._dual is not None
        self._z, self._fit, self._dual = self._z[rows], self._fit[rows], self._dual[rows]


class _Projection:
    """The w in [0, 1] with sum at most k whose u o w is nearest to a point.

    It is clip((c - shift) / |u|^2), with c = Re(conj(u) point) and one shift >= 0. A sum below k
    could be filled on the least entries of u at almost no cost, so the inequality is enough.
    """

    def __init__(self, U: Array, k: int) -> None:
        self._conjugate, self._k = U.conj(), k
        squares = (U * self._conjugate).real
        tiny = float(np.finfo(squares.dtype).tiny) / _FLOOR
        self._least_slope = tiny**0.5
        floor = _FLOOR * squares.max(axis=1, keepdims=True) + tiny
        self._mobility = 1 / np.maximum(squares, floor)
        self._shift: Array | None = None

    def __call__(self, point: Array) -> Array:
        products = (point * self._conjugate).real
        shift = self._first_shift(products) if self._shift is None else self._shift
        for _ in range(_SEARCH_STEPS if self._shift is None else 1):
            unclipped = products - shift[:, None]
            unclipped *= self._mobility
            W = np.minimum(np.maximum(unclipped, 0), 1)
            excess = np.add.reduce(W, axis=1) - self._k
            # Newton's method, held within a factor 3: the sum is piecewise linear and very uneven.
            newton = excess / (np.vecdot(self._mobility, unclipped == W) + self._least_slope)
            shift = shift + np.minimum(np.maximum(newton, shift / -1.5), 2 * shift)
        self._shift = shift
        return W

    def _first_shift(self, products: Array) -> Array:
        """At which half as many again as k weights are positive, if so many can be."""
        place = max(products.shape[1] - self._k - self._k // 2 - 1, 0)
        least = _FLOOR * np.abs(products).max(axis=1)
        return np.maximum(np.partition(products, place, axis=1)[:, place], least)
