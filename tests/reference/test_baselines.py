"""OMP, l1-minimisation and PLB against other implementations."""

import numpy as np
import pytest
from scipy.optimize import linprog
from sklearn.linear_model import orthogonal_mp

import hbot
from hbot import operators
from problems import gaussian


@pytest.mark.parametrize("seed", range(10))
def test_omp_equals_scikit_learn(seed):
    A, y, _ = gaussian(40, 100, 18, seed, noise=0.01)
    path = orthogonal_mp(A, y, n_nonzero_coefs=18, return_path=True)
    np.testing.assert_allclose(hbot.omp(A, y, 18, trace=True).trace.X[:, 2:], path, atol=1e-10)


def test_omp_stops_when_the_columns_span_all():
    A, y, _ = gaussian(5, 20, 9, seed=0)
    assert hbot.omp(A, y, 9, tol=0).support.size == 5


@pytest.mark.parametrize("solver", ["native", "clarabel", "highs", "piqp", "scs"])
@pytest.mark.parametrize(("k", "noise"), [(4, 0), (20, 0), (4, 0.01)])
def test_l1_equals_the_simplex_method(solver, k, noise):
    A, y, _ = gaussian(30, 80, k, seed=k, noise=noise)
    parts = linprog(np.ones(160), A_eq=np.hstack([A, -A]), b_eq=y, method="highs-ds").x
    found = hbot.l1_min(A, 1e8 * y, solver=solver)
    np.testing.assert_allclose(found.x / 1e8, parts[:80] - parts[80:], atol=1e-7)


def test_l1_with_dependent_rows():
    A, y, x = gaussian(20, 40, 3, seed=0)
    doubled = np.vstack([A, A])
    np.testing.assert_allclose(hbot.l1_min(doubled, np.append(y, y)).x, x, atol=1e-9)
    with pytest.raises(hbot.InputError, match="no solution"):
        hbot.l1_min(doubled, np.append(y, y + 1))


def test_plb_without_a_threshold_tends_to_the_krylov_least_squares_solution():
    Phi, Psi = operators.periodic_blur((8, 8)), operators.framelet((8, 8))
    y = np.random.default_rng(0).standard_normal(64)
    powers = [Phi.T @ y]
    for _ in range(3):
        powers.append(Phi.T @ (Phi @ powers[-1]))
    V = np.array(powers).T
    result = hbot.plb(Phi, y, basis=Psi, mu=0, d=4, step_tol=1e-13)
    np.testing.assert_allclose(Psi @ result.x, V @ np.linalg.lstsq(Phi @ V, y)[0], atol=1e-8)
