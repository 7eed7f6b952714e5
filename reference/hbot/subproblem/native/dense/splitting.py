"""Cheap guesses of the active bounds for a dense problem, by Douglas-Rachford splitting.

In z = v o w the objective involves A alone, so one factorisation serves every iteration of a run.
Single precision is enough: the guesses are corrected and certified in double.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

from hbot.core import tolerances
from hbot.core.linear import Array, gram_of_rows
from hbot.subproblem.problem import Reduced
from hbot.subproblem.projection import Projection

# The penalty, for unit columns, in each round of steps. The first settles most problems. The small
# ones suit those whose residual is nearly zero, where almost m weights are free.
_PENALTIES = (0.2,) * 5 + (0.025,) * 10 + (0.003,) * 15
_ROUND = 10
_RELAXATION = 1.8
_SETTLED = 0.01  # share of the free weights that may change in a round, for a guess worth offering


class Splitting:
    def __init__(self, A: Array, column_norms: Array) -> None:
        self._A = A
        self._inverse_norms = 1 / np.where(column_norms > 0, column_norms, 1.0)
        self._factors: dict[float, tuple[NDArray[Any], NDArray[Any]]] = {}

    def guesses(self, problem: Reduced) -> Iterator[tuple[Array, Array]]:
        """Ever better feasible weights, each with an estimate of the optimal residual."""
        inside, patience = np.zeros(problem.size, bool), 1.0
        for w, residual in self._rounds(problem):
            was_inside, inside = inside, (w > 0) & (w < problem.upper)
            free = np.count_nonzero(inside)
            settled = np.count_nonzero(inside != was_inside) * patience <= _SETTLED * free + 3
            if (settled and free <= problem.m + 1) or 2 * free > problem.m + problem.size + 2:
                yield w, residual
                patience *= 2
        yield w, residual

    def _rounds(self, problem: Reduced) -> Iterator[tuple[Array, Array]]:
        kept, count = problem.kept if problem.merged else slice(None), problem.kept.size
        signed = problem.v / self._inverse_norms[kept]  # z = signed o w, on unit columns
        inverse = 1 / signed
        project = Projection(problem.mobility, problem.upper, problem.k)
        q = w = project(problem.upper)  # favours the long columns, as the minimiser does
        dropped = np.zeros(problem.n, np.float32)  # the part of q on the zero columns, where z = 0
        z = np.zeros(problem.n, np.float32)
        current = 0.0
        for penalty in _PENALTIES:
            if penalty != current:
                L, K = self._factor(penalty)
                target = blas.strsv(L, problem.y.astype(np.float32), lower=True)
                q, dropped = w + (q - w) * (current / penalty), dropped * (current / penalty)
                current = penalty
            for _ in range(_ROUND):
                move = w - q
                if problem.merged:
                    np.negative(dropped, out=z)
                    z[kept] = signed * (w + move)[:count]
                else:
                    np.multiply(signed, w + move, out=z)
                misfit = blas.sgemv(-1.0, K, z, 1.0, target)
                correction = blas.sgemv(1.0, K, misfit, trans=1)
                move[:count] += correction[kept] * inverse
                q = blas.daxpy(move, q, a=_RELAXATION)
                if problem.merged:
                    dropped += _RELAXATION * (correction - dropped)
                w = project(q)
            yield w, blas.strsv(L, misfit, lower=True, trans=1).astype(float)

    def _factor(self, penalty: float) -> tuple[NDArray[Any], NDArray[Any]]:
        """L and K = L^-1 U, where U is A with unit columns and LL^T = UU^T + penalty I."""
        if penalty not in self._factors:
            if self._A.size > tolerances.ONE_THREAD_ENTRIES:
                self._factors.clear()  # each is half the size of A
            U = np.empty(self._A.shape, np.float32, order="F")
            np.multiply(self._A, self._inverse_norms, out=U)
            gram = gram_of_rows(U)
            # The second term keeps the factorisation clear of rounding for very coherent columns.
            gram[np.diag_indices(len(gram))] += penalty + 1e-6 * self._inverse_norms.size
            L, _ = lapack.spotrf(gram, lower=True, overwrite_a=True)
            self._factors[penalty] = L, blas.strsm(1.0, L, U, lower=True, overwrite_b=True)
        return self._factors[penalty]
