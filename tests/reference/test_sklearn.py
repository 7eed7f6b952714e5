"""The estimator, under scikit-learn's own checks and in the places where it is used."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from sklearn.datasets import make_regression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import hbot
from hbot.sklearn import OptimalThresholding


@pytest.mark.filterwarnings("ignore::hbot.HbotWarning")  # many checks fit pure noise
@parametrize_with_checks(
    [
        OptimalThresholding(),
        OptimalThresholding(positive=True),
        OptimalThresholding(3, fit_intercept=False),
    ]
)
def test_estimator_checks(estimator, check):
    check(estimator)


def test_a_grid_search_over_a_pipeline_finds_the_informative_features():
    X, y, true = make_regression(
        60, 30, n_informative=3, noise=1, bias=5, coef=True, random_state=0
    )
    grid = {"optimalthresholding__n_nonzero_coefs": [1, 2, 3]}
    search = GridSearchCV(make_pipeline(StandardScaler(), OptimalThresholding()), grid).fit(X, y)
    assert list(np.flatnonzero(search.best_estimator_[-1].coef_)) == list(np.flatnonzero(true))


def test_pysindy_finds_the_lorenz_equations():
    pysindy = pytest.importorskip("pysindy")

    def flow(_, s):
        return [10 * (s[1] - s[0]), s[0] * (28 - s[2]) - s[1], s[0] * s[1] - 8 / 3 * s[2]]

    t = np.linspace(0, 4, 400)
    states = solve_ivp(flow, (0, 4), [-8, 8, 27], t_eval=t).y
    optimizer = OptimalThresholding(fit_intercept=False)
    model = pysindy.SINDy(optimizer=optimizer).fit(states.T, t=t, x_dot=np.array(flow(0, states)).T)
    expected = np.zeros((3, 10))  # 1, x, y, z, xx, xy, xz, yy, yz, zz
    expected[0, [1, 2]], expected[1, [1, 2, 6]] = [-10, 10], [28, -1, -1]
    expected[2, [3, 5]] = [-8 / 3, 1]
    assert np.allclose(model.coefficients(), expected, atol=1e-8)


@pytest.mark.filterwarnings("ignore::hbot.HbotWarning")
@pytest.mark.parametrize("degree", [2, 3])
def test_pysindy_with_finite_differences_and_a_constant(degree):
    pysindy = pytest.importorskip("pysindy")

    def flow(_, s):  # Rossler's system
        return [-s[1] - s[2], s[0] + 0.2 * s[1], 0.2 + s[2] * (s[0] - 5.7)]

    t = np.arange(0, 40, 0.005)
    states = solve_ivp(flow, (0, 40), [4, 3, 1], t_eval=t, rtol=1e-10, atol=1e-10).y.T
    library = pysindy.PolynomialLibrary(degree)
    model = pysindy.SINDy(optimizer=OptimalThresholding(), feature_library=library).fit(states, t=t)
    assert list(np.count_nonzero(model.coefficients(), axis=1)) == [2, 2, 3]
    assert model.coefficients()[2, 0] == pytest.approx(0.2, abs=0.01)


def test_no_fault_is_silent():
    X, y = make_regression(40, 5, n_informative=2, noise=1, random_state=0, shuffle=False)
    with pytest.raises(hbot.InputError, match="masked"):
        OptimalThresholding().fit(np.ma.masked_greater(X, 2), y)
    with pytest.warns(hbot.HbotWarning, match="better than chance"):
        OptimalThresholding().fit(X[:, 2:], y)
    frame = pd.DataFrame(X, columns=list("abcde"))
    with pytest.warns(hbot.HbotWarning, match="'(a|copy)' in place of"):
        OptimalThresholding().fit(frame.assign(copy=X[:, 0]), y)
    with pytest.warns(hbot.HbotWarning) as heard:
        OptimalThresholding().fit(frame, pd.Series(y)[::-1])
    assert "different orders" in str(heard[0].message)
    found = OptimalThresholding().fit(X, sparse.csr_array(y[:, None]))
    np.testing.assert_array_equal(found.coef_[0], OptimalThresholding().fit(X, y).coef_)
