"""The methods that need a factorisation or a norm of A, which they share and compute once."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import Array, Indices, column_norms, is_complex
from hbot.core.products import Products, linearity_of
from hbot.fast.dense import DenseSystem
from hbot.fast.iteration import Settings, iterate
from hbot.fast.matrix_free import ProductSystem
from hbot.fast.splitting import System
from hbot.recovery.budget import CALL, SECOND
from hbot.recovery.candidates import Candidate
from hbot.recovery.methods import homotopy
from hbot.recovery.methods.fista import CLUSTERED, PLAIN, Fista
from hbot.recovery.methods.span import row_squares
from hbot.recovery.methods.thresholding import top
from hbot.recovery.methods.vamp import Spectrum, vamp
from hbot.recovery.problem import Problem

_FACTORING = 2 * SECOND
_WHITENING_RIDGE = 1e-3  # of the mean eigenvalue: whitening any harder would bring up the noise
_HOMOTOPY_STEPS = 1100  # about min(m, n)
_ROWS_TO_MEASURE = 300  # with fewer, one random change of y says too little
_BARRED = 1e30


class Toolbox:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.one_column = problem.Y.shape[1] == 1
        self.can_factor = problem.dense and self.one_column and Spectrum.work(problem) <= _FACTORING
        self.has_homotopy = (
            problem.dense and problem.parts == 1 and min(problem.A.shape) <= _HOMOTOPY_STEPS
        )

    def hbrotp(self, k: int, start: Candidate, iterations: int, patience: int) -> Candidate:
        """The best iterate of `fast_hbrotp`."""
        X = self._problem.padded(start.support, start.values)
        return self._iterate(self._system, self._problem.Y, X, k, iterations, patience)

    def whitened_hbrotp(self, k: int) -> Indices:
        A, y = self._spectrum.whitened(_WHITENING_RIDGE)
        start = np.zeros((self._problem.n, 1), y.dtype)
        return self._iterate(self._dense_system(A), y[:, None], start, k, 30, 8).support

    def vamp(self, k: int | None, count: int, learn_shape: bool) -> Indices:
        """The `count` likeliest columns."""
        with np.errstate(all="ignore"):  # it may diverge on a coherent matrix
            return top(np.nan_to_num(vamp(self._spectrum, k, learn_shape)), count)

    def l1_path(
        self, start: Candidate, ridge: float = 0.0, within: Indices | None = None
    ) -> Iterator[Candidate]:
        """A ridge needs the homotopy, which begins at zero and not at `start`."""
        costs = self._costs
        if within is not None:
            costs = np.where(np.isin(np.arange(costs.size), within), costs, _BARRED)
        if self.has_homotopy:
            name = "elastic net" if ridge else PLAIN
            return homotopy.lasso_path(self._problem, costs, ridge, name)
        return self._fista(costs).path(start, PLAIN)

    def clustered_path(self, start: Candidate) -> Iterator[Candidate]:
        return self._fista(self._costs).path(start, CLUSTERED)

    def _fista(self, costs: Array) -> Fista:
        """A small problem can afford to converge at each penalty."""
        problem = self._problem
        rounds = round(np.clip(SECOND / 40 / (12 * problem.work), 3, 30))
        measured = problem.redundant and problem.rows >= _ROWS_TO_MEASURE
        return Fista(problem, costs, 1.02 * self._products.ceiling.largest, rounds, measured)

    @cached_property
    def _costs(self) -> Array:
        """The weights of the l1 norm: in the user's units if those mean something, else all 1.

        They do for a signal, whose short columns are poorly measured, unless the lengths vary
        wildly. An array shows that they do when its long columns fit y best.
        """
        problem, seen = self._problem, np.isfinite(self._problem.units)
        if problem.is_table or np.count_nonzero(seen) < 3:
            return np.ones(problem.n)
        logs = np.log(problem.units[seen])
        sizes = row_squares(problem.adjoint_times(problem.Y))[seen]
        fits = np.log(sizes + 1e-30 * sizes.max() + 1e-300)
        covariance = np.mean((logs - logs.mean()) * (fits - fits.mean()))
        moderate = np.ptp(np.quantile(logs, [0.1, 0.9])) < np.log(30)
        if not (covariance > 0.3 * logs.std() * fits.std() or (problem.is_signal and moderate)):
            return np.ones(problem.n)
        typical = np.sqrt(np.mean(problem.units[seen] ** 2))
        return np.where(seen, typical / np.where(seen, problem.units, 1), 1.0)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self._problem)

    @cached_property
    def _products(self) -> ProductSystem:
        problem = self._problem
        counted = Products(
            problem.A.shape,
            lambda x: problem.times(x[:, None])[:, 0],
            lambda r: problem.adjoint_times(r[:, None])[:, 0],
            problem.Y.dtype,
            linearity_of(problem.A),
        )
        return ProductSystem(counted, np.ones(problem.n))

    @cached_property
    def _system(self) -> System:
        return self._dense_system(self._problem.A) if self.can_factor else self._products

    def _dense_system(self, A: Array) -> DenseSystem:
        self._problem.budget.spend(len(A) * float(A.size))
        lengths = column_norms(A)
        single = np.complex64 if is_complex(A) else np.float32
        return DenseSystem(A, np.where(lengths > 0, lengths, 1.0), single)

    def _iterate(
        self, system: System, Y: Array, X: Array, k: int, iterations: int, patience: int
    ) -> Candidate:
        problem, size = self._problem, float(np.linalg.norm(Y)) or 1.0
        dense = isinstance(system, DenseSystem)

        def watch(_: object) -> bool:
            problem.budget.spend(dense * (5 * problem.work + 50 * CALL + len(Y) * k * k))
            return False

        goal = np.array([tolerances.SINGLE_FLOOR if dense else problem.exact / size])
        settings = Settings(k, max_iter=iterations, patience=patience, watch=watch)
        with np.errstate(over="ignore", invalid="ignore"):
            (run,) = iterate(system, Y.T / size, X.T / size, goal, settings)
        support = np.flatnonzero(run.x)
        values = size * run.x[support, None].astype(Y.dtype)
        return Candidate(support, values, size * run.least, "fast_hbrotp")
