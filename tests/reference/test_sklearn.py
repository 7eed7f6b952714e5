"""The estimator, under scikit-learn's own checks and in the places where it is used."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sklearn.datasets import make_regression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from hbot.sklearn import OptimalThresholding


@parametrize_with_checks([OptimalThresholding(), OptimalThresholding(3, fit_intercept=False)])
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
