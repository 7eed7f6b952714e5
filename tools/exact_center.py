"""The analytic centre of the minimisers of (2.5), from the data alone, in 150-digit arithmetic.

It follows the central path, whose limit is that centre. It shares no code with the reference.
"""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np

from hbot.core.linear import Array

_DIGITS, _LAST_POWER = 150, 64
_EPS = float(np.finfo(float).eps)
_exact = np.vectorize(Decimal, otypes=[object])


class Centers(NamedTuple):
    exact: Array
    # Points of the path at which differences of the size of rounding still count as ties.
    at_rounding_level: list[Array]

    def distance(self, v: Array, w: Array, rounded: bool = False) -> float:
        """In v o w, over the largest |v|."""
        points = [self.exact, *self.at_rounding_level] if rounded else [self.exact]
        return min(np.abs(v * (w - each)).max() for each in points) / (np.abs(v).max() or 1.0)


def centers(A: Array, y: Array, v: Array, k: int) -> Centers:
    longest = np.linalg.norm(A * v, axis=0).max()
    if k == v.size or not longest:
        return Centers(np.full(v.size, k / v.size), [])
    with localcontext(prec=_DIGITS):
        size = Decimal(longest)
        path = dict(_path(_exact(A) * _exact(v.astype(float)) / size, _exact(y) / size, k))
    exact = path[_LAST_POWER]
    # Rounding changes a slope by eps times the residual. A mu of 1e8 times that hides the change.
    rounding = _EPS * (np.linalg.norm(y - A @ (v * exact)) / longest + _EPS)
    return Centers(exact, [w for power, w in path.items() if 10.0**-power <= 1e8 * rounding])


def _path(B: Any, y: Any, k: int) -> Iterator[tuple[int, Array]]:
    """Primal-dual Newton steps. Row 0 of `room` is w, row 1 is 1 - w, and z are their duals."""
    gram, linear, n = B.T @ B, B.T @ y, B.shape[1]
    signs, w = np.array([[1], [-1]], object), np.full(n, Decimal(k) / n)
    room = np.array([w, 1 - w])
    first = -(np.abs(linear).max() + n).adjusted() - 2
    z = Decimal(10) ** -first / room
    for power in range(first, _LAST_POWER + 1):
        mu = Decimal(10) ** -power
        for _ in range(200):
            descent = linear - gram @ room[0] + (signs * mu / room).sum(axis=0)
            d_room = signs * _step_with_zero_sum(gram + np.diag((z / room).sum(axis=0)), descent)
            d_z = (mu - z * d_room) / room - z
            worst = max((-d_room / room).max(), (-d_z / z).max()) / Decimal("0.99")
            room, z = room + d_room / max(worst, 1), z + d_z / max(worst, 1)
            if worst < 1 and np.abs(d_room / room).max() < Decimal("1e-5"):
                break
        else:
            raise ArithmeticError(f"Newton's method did not converge at mu = {mu}.")
        yield power, room[0].astype(float)


def _step_with_zero_sum(hessian: Any, descent: Any) -> Any:
    """By Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix."""
    M = np.column_stack([hessian, descent, np.full(descent.size, Decimal(1))])
    for i in range(descent.size):
        row = M[i, i:] / M[i, i]
        M[:, i:] -= np.outer(M[:, i], row)
        M[i, i:] = row
    step, along_ones = M[:, -2], M[:, -1]
    return step - along_ones * (step.sum() / along_ones.sum())
