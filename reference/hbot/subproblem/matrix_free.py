"""The native solver for sparse matrices and operators. It uses only products with A and A^T."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from hbot import tolerances
from hbot.linear import Array, Indices, Matrix, Product, iterative_least_squares, norm
from hbot.subproblem.active_set import Minimizer, choose_pivot
from hbot.subproblem.center import settle
from hbot.subproblem.projection import Projection
from hbot.subproblem.reduced import Reduced

_MAX_CG_STEPS = 5000
_MAX_GRADIENT_STEPS = 5000
_DESCENT_ATTEMPTS = 300


class OperatorProblem(Reduced):
    noise = tolerances.ITERATIVE_NOISE
    factorizes = False

    def times(self, w: Array) -> Array:
        if not self.merged:
            return self.A @ (self.v * w)
        z = np.zeros(self.n)
        z[self.kept] = self.v * w[:-1]
        return self.A @ z

    def transpose_times(self, r: Array) -> Array:
        image = self.A.T @ r
        return self.padded(self.v * (image[self.kept] if self.merged else image))

    def exchange_products(self, others: Indices, pivot: int) -> tuple[Product, Product, Array]:
        """Products with the columns b_i - b_pivot, divided by the sizes returned with them."""
        sizes = self.lengths[others] + self.lengths[pivot]
        change = np.zeros(self.size)

        def times(z: Array) -> Array:
            step = z / sizes
            change[others], change[pivot] = step, -step.sum()
            return self.times(change)

        def transpose_times(r: Array) -> Array:
            image = self.transpose_times(r)
            return (image[others] - image[pivot]) / sizes

        return times, transpose_times, sizes

    def exchange_step(self, others: Indices, pivot: int, residual: Array) -> tuple[Array, bool]:
        times, transpose_times, sizes = self.exchange_products(others, pivot)
        step, _ = iterative_least_squares(
            times, transpose_times, residual, self.noise / 4, _MAX_CG_STEPS
        )
        return step / sizes, False

    def normal_solver(self, D: Array, precise: bool) -> Product | None:
        diagonal = np.append(np.full(self.m, D @ self.lengths**2 / self.m), D.sum())

        def hessian(dual: Array) -> Array:
            w = D * (self.transpose_times(dual[:-1]) + dual[-1])
            return np.append(self.times(w), w.sum()) + tolerances.RIDGE * diagonal * dual

        shape = (self.m + 1, self.m + 1)
        H = LinearOperator(shape, matvec=hessian, dtype=float)
        jacobi = LinearOperator(shape, matvec=lambda z: z / diagonal, dtype=float)
        return lambda b: cg(H, b, rtol=3e-2, maxiter=_MAX_CG_STEPS, M=jacobi)[0]


class MatrixFree:
    """What one run can reuse: the step size, and whether A has a null space."""

    def __init__(self, A: Matrix, column_norms: Array) -> None:
        self._A = A
        self._inverse_norms = 1 / np.where(column_norms > 0, column_norms, np.inf)

    def center(self, problem: Reduced) -> tuple[Array, bool]:
        """The weights, and whether they are the centre. Degenerate faces are not centred."""
        assert isinstance(problem, OperatorProblem)
        found = settle(problem, self._guesses(problem), _DESCENT_ATTEMPTS)
        return found.w, found.unique or self._injective or _is_unique(problem, found)

    def _times(self, z: Array) -> Array:
        return self._A @ (self._inverse_norms * z)

    def _transpose_times(self, r: Array) -> Array:
        return self._inverse_norms * (self._A.T @ r)

    @cached_property
    def _lipschitz(self) -> float:
        """The squared norm of A with unit columns, by the power method and a margin."""
        z = np.random.default_rng(0).standard_normal(self._A.shape[1])
        for _ in range(20):
            z = self._transpose_times(self._times(z / norm(z)))
        return 1.1 * norm(z)

    @cached_property
    def _injective(self) -> bool:
        m, n = self._A.shape
        return m >= n and _has_no_null_vector(self._times, self._transpose_times, n, steps=300)

    def _guesses(self, problem: Reduced) -> Iterator[tuple[Array, Array]]:
        """Accelerated projected gradients with restarts. Guesses come as the bounds settle."""
        project = Projection(problem.mobility, problem.upper, problem.k)
        step = problem.mobility / self._lipschitz
        w = ahead = problem.uniform()
        inside = w > 0
        age, quiet, next_offer = 0, 0, 10
        for count in range(1, _MAX_GRADIENT_STEPS + 1):
            residual = problem.residual(ahead)
            previous, w = w, project(ahead + step * problem.transpose_times(residual))
            move = w - previous
            age = 0 if ((ahead - w) / step) @ move > 0 else age + 1
            ahead = w + age / (age + 3) * move
            was_inside, inside = inside, (w > 0) & (w < problem.upper)
            quiet = quiet + 1 if np.array_equal(inside, was_inside) else 0
            if (quiet >= 5 and count >= next_offer) or count in (200, 1000, _MAX_GRADIENT_STEPS):
                next_offer = 2 * count
                yield w, residual


def _is_unique(problem: OperatorProblem, found: Minimizer) -> bool:
    others, pivot = choose_pivot(problem, found.movable)
    if others.size > problem.m:
        return False
    times, transpose_times, _ = problem.exchange_products(others, pivot)
    return _has_no_null_vector(times, transpose_times, others.size, _MAX_CG_STEPS)


def _has_no_null_vector(times: Product, transpose_times: Product, size: int, steps: int) -> bool:
    """Least squares gives back a random z from its image only if z has no part in a null space."""
    z = np.random.default_rng(0).standard_normal(size)
    accuracy = tolerances.NULL_ACCURACY
    recovered, _ = iterative_least_squares(times, transpose_times, times(z), accuracy, steps)
    return norm(recovered - z) < tolerances.NULL_PART
