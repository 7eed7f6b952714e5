"""Several columns of y give what the columns give one by one."""

import pickle

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import sparse

import hbot
from hbot import columns
from problems import gaussian

A, _, X = gaussian(20, 40, 3, seed=0)
Y = A @ np.column_stack([np.roll(X, shift) for shift in range(4)]) + 0.01


@pytest.mark.parametrize("name", ["hbrotp", "hbotp", "pgrotp", "htp", "omp", "l1_min", "recover"])
def test_each_column_is_solved_alone(name):
    solve = getattr(hbot, name)
    found, singles = solve(A, Y, 3), [solve(A, y, 3) for y in Y.T]
    np.testing.assert_array_equal(found.x, np.column_stack([each.x for each in singles]))
    np.testing.assert_equal(found.support, [each.support for each in singles])
    assert len(found) == 4 and type(found[1]) is type(singles[1])


@pytest.mark.parametrize("form", [pd.DataFrame, sparse.csr_array, np.ndarray.tolist])
def test_other_forms_of_y_and_a_start_for_each_column(form):
    first = hbot.hbrot(A, Y, 3, max_iter=1).x
    found = hbot.hbrot(A=A, y=form(Y), k=3, x0=np.zeros(40), x1=first, max_iter=1)
    np.testing.assert_array_equal(found.x, hbot.hbrot(A, Y, 3, max_iter=2).x)
    assert found.certified is True and pickle.loads(pickle.dumps(found)).iterations == [1] * 4


def test_a_callback_keeps_the_columns_in_this_process(monkeypatch):
    monkeypatch.setattr(columns, "_WORTH_WORKERS", 0.0)
    with parallel_config(n_jobs=2):
        seen = []
        hbot.hbrotp(A, Y, 3, max_iter=1, callback=seen.append)
        assert len(seen) == 4
