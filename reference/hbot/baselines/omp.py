"""Orthogonal matching pursuit."""

from __future__ import annotations  # keeps the signatures in help() short

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas

from hbot.columns import by_columns
from hbot.core import inputs, tolerances
from hbot.core.docstrings import shared_parameters
from hbot.core.linear import Array, Matrix, MatrixLike, adjoint_times, norm
from hbot.paper.advice import warn_unless_unit_columns
from hbot.paper.listings import Step
from hbot.paper.steps import tie_margin
from hbot.paper.stopping import Callback, StoppingRules, System, run
from hbot.result import Result, StopReason, without_s2


@by_columns
@shared_parameters()
def omp(
    A: MatrixLike,
    y: ArrayLike,
    k: int,
    *,
    tol: float | None = None,
    normalize: bool = False,
    trace: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Orthogonal matching pursuit.

    From x = 0 and an empty support, each of k iterations is::

        u = A^T(y - Ax)
        add to the support the column of largest |u|
        x = the least-squares fit of y on the support

    {parameters}

    {result}

    {example}
    """
    system = System(A, y, normalize)
    k = inputs.whole_number("k", k, 1, system.n)
    if not normalize:
        warn_unless_unit_columns(system.A)
    rules = StoppingRules(system.y, k, tol, None, memory=0)
    steps = _steps(system.A, system.y, min(k, system.y.size))
    start = system.starting_points(None, None)
    result = run(system, steps, start, k, rules, trace, callback, without_s2)
    if result.stop_reason is StopReason.MAX_ITER:
        return replace(result, stop_reason=StopReason.COMPLETED)
    return result


def _steps(A: Matrix, y: Array, count: int) -> Iterator[Step]:
    """The chosen columns are kept as QR; R is packed by columns, so that it grows in place."""
    m, n = A.shape
    Q, R = np.empty((count, m), y.dtype), np.empty(count * (count + 1) // 2, y.dtype)
    solve_packed = blas.get_blas_funcs("tpsv", (R,))
    chosen: list[int] = []
    projection, residual = np.empty(count, y.dtype), y
    for size in range(count):
        u = adjoint_times(A, residual)
        scores = np.abs(u)
        scores[chosen] = -1
        j = int(np.argmax(scores))
        column = A[:, j] if isinstance(A, np.ndarray) else A @ np.eye(1, n, j)[0]
        remainder, coefficients = column, np.zeros(size)
        for _ in range(2):  # Gram-Schmidt needs a second round to stay orthogonal
            overlap = adjoint_times(Q[:size].T, remainder)
            remainder, coefficients = remainder - overlap @ Q[:size], coefficients + overlap
        length = norm(remainder)
        if length <= tolerances.RANK * norm(column):
            return  # the best column is in the span already, so none can lower the residual
        chosen.append(j)
        Q[size] = remainder / length
        first = size * (size + 1) // 2
        R[first : first + size], R[first + size] = coefficients, length
        projection[size] = Q[size].conj() @ residual
        residual = residual - projection[size] * Q[size]
        x = np.zeros(n, y.dtype)
        x[chosen] = solve_packed(size + 1, R, projection[: size + 1])
        yield Step(u, [], x, x, tie_margin(np.maximum(scores, 0), 1))
