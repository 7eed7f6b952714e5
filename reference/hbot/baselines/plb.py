"""PLB, the projected linearised Bregman iteration of Section 5.3."""

from __future__ import annotations  # keeps the signatures in help() short

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from hbot.columns import by_columns
from hbot.core import inputs, tolerances
from hbot.core.docstrings import shared_parameters
from hbot.core.linear import Array, Matrix, MatrixLike, norm
from hbot.paper.listings import Step
from hbot.paper.stopping import Callback, StoppingRules, System, run
from hbot.result import Result, without_s2


@by_columns
@shared_parameters(
    k="int, optional: It is accepted for the common call shape, and is not used.",
    basis="array or linear operator, optional: A tight frame, by default the identity.",
    mu="float: The soft threshold.",
    d="int: The dimension of the Krylov space.",
)
def plb(
    A: MatrixLike,
    y: ArrayLike,
    k: int | None = None,
    *,
    basis: MatrixLike | None = None,
    mu: float = 0.05,
    d: int = 11,
    max_iter: int = 10_000,
    step_tol: float | None = 1e-4,
    trace: bool = False,
    callback: Callback | None = None,
) -> Result:
    """The projected linearised Bregman method of Section 5.3.

    It finds a sparse x with ``A @ basis @ x`` near y. First d steps of Golub-Kahan
    bidiagonalisation project that problem on a Krylov space, as Kx = b. One iteration is then::

        z = z + K^T(b - Kx)
        x = delta soft_threshold(z, mu)

    {parameters}

    Returns
    -------
    Result
        The image is ``basis @ x``. The residual norms are those of the projected problem.

    Examples
    --------
    >>> import hbot
    >>> hbot.plb([[2, 0], [0, 1]], [2, 0], d=1).support.tolist()
    [0]
    """
    A, y = inputs.as_system(A, y)
    inputs.refuse_complex("plb", y)
    mu, d = inputs.nonnegative("mu", mu), inputs.whole_number("d", d, 1)
    if k is not None:
        inputs.whole_number("k", k, 1)
    B, V = _golub_kahan(A, y, min(d, *A.shape))
    if basis is not None:
        basis = inputs.as_basis(basis, A.shape[1])
        inputs.refuse_complex("plb", basis)
    K = np.empty((len(B), A.shape[1] if basis is None else basis.shape[1]))
    for row, direction in zip(K, B @ V, strict=True):
        row[:] = direction if basis is None else basis.T @ direction
    system = System(K, norm(y) * np.eye(len(B))[0], normalize=False)
    delta = 0.9 / (np.linalg.norm(B, 2) ** 2 or 1.0)
    rules = StoppingRules(system.y, max_iter, 0.0, step_tol, memory=0)
    steps = _steps(K, system.y, mu, delta)
    start = system.starting_points(None, None)
    return run(system, steps, start, 1, rules, trace, callback, without_s2)


def _steps(K: Array, b: Array, mu: float, delta: float) -> Iterator[Step]:
    x = z = np.zeros(K.shape[1])
    while True:
        z = z + K.T @ (b - K @ x)
        x = delta * (z - np.clip(z, -mu, mu))
        yield Step(z, [], x, x)


def _golub_kahan(A: Matrix, y: Array, d: int) -> tuple[Array, Array]:
    """B and V^T with AV = UB and U e_1 = y / |y|. After a breakdown, the rest stays zero."""
    U, V, B = np.zeros((d + 1, y.size)), np.zeros((d, A.shape[1])), np.zeros((d + 1, d))

    def extend(rows: Array, index: int, vector: Array) -> float:
        remainder = vector - (rows @ vector) @ rows
        remainder -= (rows @ remainder) @ rows
        length = norm(remainder)
        if length <= tolerances.RANK * norm(vector):
            return 0.0
        rows[index] = remainder / length
        return length

    extend(U, 0, y)
    for j in range(d):
        B[j, j] = extend(V, j, A.T @ U[j])
        B[j + 1, j] = extend(U, j + 1, A @ V[j])
    return B, V
