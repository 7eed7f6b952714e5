"""One small problem, and ways to save it and solve it from a file."""

import hdf5storage
import numpy as np
from scipy.io import loadmat

from problems import gaussian

A, Y, X = gaussian(16, 32, 3, seed=0)
PROBLEM = {"A": A, "y": Y[:, None], "k": 3.0}


def save_v73(path, variables):
    hdf5storage.savemat(str(path), variables, format="7.3", store_python_metadata=False)


def in_cell(*members):
    cell = np.empty((1, len(members)), object)
    for at, member in enumerate(members):
        cell[0, at] = member
    return cell


def solved(cli, *words, expected=X, tolerance=1e-10):
    result = cli("solve", *words)
    np.testing.assert_allclose(loadmat("x.mat")["x"].squeeze(), expected, atol=tolerance)
    return result
