"""The binary S2 against brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hbot
from hbot.subproblem.binary import enumeration
from hbot.subproblem.solvers import availability
from problems import gaussian


def brute_force(B, y, k):
    supports = combinations(range(B.shape[1]), k)
    return list(min(supports, key=lambda S: np.sum((y - B[:, S].sum(axis=1)) ** 2)))


@given(seed=st.integers(0, 10**6), ties=st.booleans(), block=st.sampled_from([30, 10**6]))
def test_enumeration(seed, ties, block):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 6), rng.integers(1, 11)
    k, data = int(rng.integers(1, n + 1)), rng.standard_normal((m, n + 1))
    data = np.round(data) if ties else data  # whole numbers tie exactly, and the first must win
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "_BLOCK_ENTRIES", block)
        assert enumeration.best_support(data[:, 1:], data[:, 0], k).tolist() == brute_force(
            data[:, 1:], data[:, 0], k
        )


@pytest.mark.parametrize("solver", ["scip", "mosek"])
def test_mixed_integer_solvers(solver):
    if obstacle := availability(solver).obstacle:
        pytest.skip(f"{solver} cannot run: {obstacle}")
    for seed in range(3):
        A, y, _ = gaussian(8, 16, 4, seed, noise=0.1)
        result = hbot.hbot(A, y, 4, max_iter=2, solver=solver, trace=True)
        assert result.solver == solver
        for u, S in zip(result.trace.U.T, result.trace.supports, strict=True):
            assert S.tolist() == brute_force(A * u, y, 4)


def test_auto_goes_past_enumeration():
    if availability("scip").obstacle:
        pytest.skip("SCIP is not installed")
    A, y, x = gaussian(60, 64, 6, seed=0)
    result = hbot.hbotp(A, y, 6)
    assert result.solver in ("scip", "mosek")
    np.testing.assert_allclose(result.x, x, atol=1e-10)


def test_too_large_is_refused_at_once():
    A, y, _ = gaussian(400, 1000, 150, seed=0)
    for solver in ("auto", "native", "scip"):
        with pytest.raises(hbot.TooLargeError, match="hbrotp"):
            hbot.hbotp(A, y, 150, solver=solver)
    with pytest.raises(hbot.InputError, match="cannot take the binary"):
        hbot.hbot(A, y, 1, solver="osqp")
