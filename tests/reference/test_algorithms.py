"""The algorithms against their definitions, and the promises of their call shape."""

import numpy as np
import pytest
from scipy import sparse

import hbot
from hbot.paper.steps import hard_threshold, pursue
from hbot.registry import LISTINGS
from problems import gaussian

SMALL = gaussian(16, 24, 3, seed=1)


@pytest.mark.parametrize("name", [*LISTINGS, "omp", "l1_min"])
def test_every_algorithm_recovers_an_easy_problem(name):
    A, y, x = gaussian(40, 48, 3, seed=0)
    result = getattr(hbot, name)(A, y, 3)
    assert isinstance(result, hbot.Result)
    np.testing.assert_allclose(result.x, x, atol=1e-8)
    np.testing.assert_array_equal(result.support, np.flatnonzero(x))
    assert result.residual_norms[-1] == pytest.approx(np.linalg.norm(y - A @ result.x), abs=1e-14)


def test_a_pass_by_hand():
    # With A = I the relaxed S2 is a projection: w = clip(y/u - t/u^2), and t = 1.6 gives sum 1.
    result = hbot.hbrot(
        np.eye(2), [2.0, 1.0], 1, 2.0, 0.5, x0=[0, 0], x1=[0, 0], max_iter=1, trace=True
    )
    np.testing.assert_allclose(result.trace.U[:, 0], [4, 2])
    np.testing.assert_allclose(result.trace.W[:, 0, 0], [0.5, 0.5])
    np.testing.assert_allclose(result.x, [2, 0])


@pytest.mark.parametrize("omega", [1, 2, 3])
def test_trace_obeys_the_box(omega):
    A, y, _ = gaussian(20, 50, 9, seed=2, noise=0.05)
    x0, x1 = (hard_threshold(z, 9) for z in np.random.default_rng(0).standard_normal((2, 50)))
    result = hbot.hbrotp(A, y, 9, 3.0, 0.4, omega, x0, x1, max_iter=3, trace=True)
    t = result.trace
    assert (t.X.shape, t.U.shape, t.W.shape) == ((50, 5), (50, 3), (50, omega, 3))
    np.testing.assert_array_equal(t.X[:, :2].T, [x0, x1])
    assert result.s2_solves == 3 * omega
    for p in range(3):
        before, x = t.X[:, p], t.X[:, p + 1]
        np.testing.assert_allclose(t.U[:, p], x + 3 * A.T @ (y - A @ x) + 0.4 * (x - before))
        z = t.U[:, p] * t.W[:, :, p].prod(axis=1)
        S = np.sort(np.argsort(-np.abs(z))[:9])
        np.testing.assert_array_equal(t.supports[p], S)
        np.testing.assert_allclose(t.X_sharp[S, p], z[S])
        np.testing.assert_allclose(t.X[S, p + 2], np.linalg.lstsq(A[:, S], y)[0])


@pytest.mark.parametrize(
    ("plain", "heavy"),
    [
        ("ot", "hbot"),
        ("otp", "hbotp"),
        ("rot", "hbrot"),
        ("rotp", "hbrotp"),
        ("iht", "hbht"),
        ("htp", "hbhtp"),
    ],
)
@pytest.mark.filterwarnings("ignore:The residual grew")
def test_without_momentum_the_heavy_ball_is_the_plain_algorithm(plain, heavy):
    A, y, _ = gaussian(10, 20, 4, seed=3, noise=0.1)
    expected = getattr(hbot, heavy)(A, y, 4, 1, 0, max_iter=4).x
    np.testing.assert_array_equal(getattr(hbot, plain)(A, y, 4, max_iter=4).x, expected)


@pytest.mark.parametrize("solver", ["native", "clarabel"])
@pytest.mark.parametrize("seed", [0, 1, 2, 12, 14])
def test_noiseless_hbrot_reaches_rounding(solver, seed):
    A, y, x = gaussian(40, 80, 5, seed)
    result = hbot.hbrot(A, y, 5, max_iter=200, solver=solver)
    assert np.linalg.norm(result.x - x) <= 1e-12 * np.linalg.norm(x)


@pytest.mark.parametrize("solver", ["native", "clarabel", "osqp"])
@pytest.mark.parametrize(("name", "omega"), [("hbrotp", 1), ("hbrot", 2), ("pgrotp", 1)])
def test_scaling_and_permuting_change_nothing_else(name, omega, solver):
    A, y, _ = gaussian(20, 50, 8, seed=4, noise=0.01)

    def iterates(A, y):
        return getattr(hbot, name)(
            A, y, 8, omega=omega, max_iter=4, solver=solver, trace=True
        ).trace.X

    X, order = iterates(A, y), np.random.default_rng(0).permutation(50)
    for got, expected in [(iterates(A, f * y) / f, X) for f in (1e-8, 1e8)] + [
        (iterates(A[:, order], y), X[order])
    ]:
        np.testing.assert_array_equal(got != 0, expected != 0)
        np.testing.assert_allclose(got, expected, atol=1e-10)


def test_hard_threshold_keeps_the_lower_index():
    np.testing.assert_array_equal(hard_threshold(np.array([1.0, -2, 2, 2]), 2), [0, -2, 2, 0])


@pytest.mark.parametrize("kind", [np.asarray, sparse.csc_array])
def test_pursuit_on_dependent_columns_is_of_least_norm(kind):
    A, y, _ = SMALL
    A = np.column_stack([A[:, :3], 2 * A[:, 0], np.zeros(16)])
    np.testing.assert_allclose(pursue(kind(A), y, np.arange(5)), np.linalg.pinv(A) @ y, atol=1e-12)


def test_stop_reasons():
    A, y, _ = gaussian(20, 50, 4, seed=0, noise=0.01)
    assert hbot.hbrotp(A, y, 4).stop_reason == "fixed_point"
    assert hbot.hbrotp(A, y, 4, tol=0.02).stop_reason == "tolerance"
    assert hbot.hbrot(A, y, 4, step_tol=1e-2).stop_reason == "step_tolerance"
    assert hbot.omp(A, y, 4).stop_reason == "completed"
    once = hbot.hbrot(A, y, 4, max_iter=1)
    assert (once.stop_reason, once.iterations, once.residual_norms.size) == ("max_iter", 1, 2)
    stopped = hbot.hbrot(A, y, 4, callback=lambda each: each.iteration == 2)
    assert (stopped.stop_reason, stopped.iterations) == ("callback", 2)


@pytest.mark.parametrize(
    ("name", "alpha"), [("hbht", 50), ("hbot", 1e3), ("hbht", 1e60), ("hbrot", 1e60)]
)
def test_divergence_ends_with_a_reason_and_finite_numbers(name, alpha):
    A, y, _ = SMALL
    with pytest.warns(hbot.HbotWarning, match="step is too long"):
        result = getattr(hbot, name)(A, y, 3, alpha=alpha, max_iter=500)
    assert result.stop_reason == "diverged"
    assert np.isfinite(result.x).all() and np.isfinite(result.residual_norms).all()


@pytest.mark.parametrize("name", [*LISTINGS, "omp", "l1_min", "plb"])
def test_zero_measurements_give_zero(name):
    assert not getattr(hbot, name)(SMALL[0], np.zeros(16), 3).x.any()


@pytest.mark.parametrize("name", ["hbrotp", "hbrot", "hbotp", "pgrotp", "omp"])
def test_zero_and_repeated_columns(name):
    A, y, x = gaussian(30, 36, 3, seed=0)
    unused = np.flatnonzero(x == 0)
    A[:, unused[:3]], A[:, unused[3]] = 0, A[:, unused[4]]
    np.testing.assert_allclose(getattr(hbot, name)(A, y, 3).x, x, atol=1e-8)


def test_integers_and_column_vectors_work_and_inputs_are_untouched():
    A = (100 * np.sign(SMALL[0])).astype(np.int8)
    y, start = (A @ SMALL[2])[:, None], np.zeros((24, 1))
    for array in (A, y, start):
        array.setflags(write=False)
    with pytest.warns(hbot.HbotWarning, match="unit norm"):
        hbot.hbrotp(A, y, 3, max_iter=1)
    result = hbot.hbrotp(A, y, np.array([[3]], np.uint8), x1=start, normalize=True, trace=True)
    np.testing.assert_allclose(result.x, SMALL[2], atol=1e-12)
    np.testing.assert_array_equal(result.trace.X[:, -1], result.x)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": SMALL[0].T}, "A is 24 x 16 but y is 16 x 1.*transpose"),
        ({"A": SMALL[0][0]}, "A must be a matrix"),
        ({"A": sparse.csr_array(SMALL[0] * np.nan)}, "A has NaN"),
        ({"A": "text"}, "A must hold numbers"),
        ({"A": [[1, 2], [3]]}, "A must be a rectangular"),
        ({"y": np.full(16, np.inf)}, "y has NaN or infinite"),
        ({"y": np.ones((16, 2, 2))}, "y must be a vector"),
        ({"y": np.ones((2, 16))}, "a column for each problem"),
        ({"y": np.full(16, 1e200)}, "y has entries of size"),
        ({"y": np.ma.masked_greater(SMALL[1], 0)}, "y has masked"),
        *(({"k": k}, "k must be") for k in (0, 25, 2.5, None, True, 10**400)),
        *(({"omega": omega}, "omega must be") for omega in (0, 1.5)),
        *(({"alpha": alpha}, "alpha must be") for alpha in (0, -1, np.nan)),
        ({"beta": -0.1}, "beta must be"),
        ({"x0": np.ones(3)}, "x0 has 3 entries"),
        ({"max_iter": -1}, "max_iter must be"),
        ({"tol": -1}, "tol must be"),
        ({"solver": "gurobi"}, "solver must be one of"),
        ({"minimizer": "best"}, "minimizer must be one of"),
        ({"callback": 3}, "callback must be"),
        ({"q": 3}, "q belongs to pgrotp"),
    ],
)
def test_bad_input_names_the_argument(change, message):
    with pytest.raises(hbot.InputError, match=message):
        hbot.hbrotp(**{"A": SMALL[0], "y": SMALL[1], "k": 3} | change)


def test_settings_of_another_algorithm_are_refused():
    with pytest.raises(hbot.InputError, match="use hbrotp"):
        hbot.rotp(*SMALL[:2], 3, alpha=2)
    with pytest.raises(hbot.InputError, match="omega must be 1"):
        hbot.hbot(*SMALL[:2], 3, omega=2)
