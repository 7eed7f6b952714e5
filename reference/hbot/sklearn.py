"""`hbot.recover` as a scikit-learn regressor."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hbot.core import inputs
from hbot.core.linear import Array
from hbot.errors import collected_warnings
from hbot.recovery import recover

try:
    from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        'hbot.sklearn needs scikit-learn 1.6 or later. Run: pip install "scikit-learn>=1.6"'
    ) from error

__all__ = ["OptimalThresholding"]


class OptimalThresholding(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Least squares on the best few features that `hbot.recover` can find.

    Features need no scaling. Each column of a two-dimensional y gets features of its own.

    Parameters
    ----------
    n_nonzero_coefs : int or None
        The most features to use. None chooses the number from the data.
    fit_intercept : bool
        Also fit a constant.

    Attributes
    ----------
    coef_, intercept_, n_features_in_, feature_names_in_
        As in `sklearn.linear_model.LinearRegression`.
    n_nonzero_coefs_ : int, or an array with one for each target
    recoveries_ : list of hbot.Recovery
        One for each target. Its `doubts` are kept there, and are not raised as warnings.

    Examples
    --------
    >>> from hbot.sklearn import OptimalThresholding
    >>> X = [[1, 5, 2], [2, 3, 7], [3, 8, 1], [4, 1, 4], [5, 9, 9]]
    >>> OptimalThresholding().fit(X, [11, 7, 17, 3, 19]).coef_.round(6).tolist()
    [0.0, 2.0, 0.0]
    """

    def __init__(self, n_nonzero_coefs: int | None = None, *, fit_intercept: bool = True) -> None:
        self.n_nonzero_coefs = n_nonzero_coefs
        self.fit_intercept = fit_intercept

    def fit(self, X: ArrayLike, y: ArrayLike) -> "OptimalThresholding":
        """Choose the features, and fit their coefficients."""
        data, targets = validate_data(
            self, X, y, accept_sparse="csc", dtype=np.float64, multi_output=True, y_numeric=True
        )
        k = self.n_nonzero_coefs
        if k is not None:
            k = min(inputs.whole_number("n_nonzero_coefs", k, 1), data.shape[1])
        with collected_warnings():
            self.recoveries_ = [
                recover(data, target, k, intercept=self.fit_intercept)
                for target in targets.reshape(len(targets), -1).T
            ]
        which = 0 if targets.ndim == 1 else slice(None)
        self.coef_ = np.array([each.x for each in self.recoveries_])[which]
        self.intercept_ = np.array([each.intercept for each in self.recoveries_])[which]
        self.n_nonzero_coefs_ = np.array([each.k for each in self.recoveries_])[which]
        return self

    def predict(self, X: ArrayLike) -> Array:
        """X @ coef_.T + intercept_."""
        check_is_fitted(self)
        data = validate_data(self, X, accept_sparse=("csr", "csc", "coo"), reset=False)
        return data @ self.coef_.T + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
