"""All that can be tested of the MOSEK back end without a licence."""

import contextlib

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import hbot
from hbot.subproblem import modelled, solvers
from problems import gaussian

A, Y, _ = gaussian(10, 20, 3, seed=0, noise=0.3)
OBSTACLE = solvers.availability("mosek").obstacle


@pytest.fixture
def mosek():
    return pytest.importorskip("mosek", reason="the mosek package is not installed")


@pytest.mark.skipif(OBSTACLE is None, reason="MOSEK is licensed here")
def test_without_a_licence(cli):
    assert hbot.hbrotp(A, Y, 3).solver == "native"
    for algorithm in (hbot.hbrotp, hbot.hbot, hbot.l1_min):
        with pytest.raises(hbot.SolverUnavailableError, match=r"licence|not installed"):
            algorithm(A, Y, 3, solver="MOSEK")
    assert OBSTACLE in cli("solvers").stdout
    np.savez("p.npz", A=A, y=Y, k=3)
    assert OBSTACLE in cli("solve", "p.npz", "--solver", "mosek", status=3).stderr


def test_auto_prefers_a_licensed_mosek_where_it_fits(monkeypatch):
    monkeypatch.setattr(solvers, "availability", lambda name: solvers.Availability(name, "1", None))
    assert solvers.choose("auto", A) == "mosek"
    assert solvers.choose("auto", sparse.csc_array(A)) == "native"


def test_parameter_names_exist(mosek):
    with mosek.Task() as task:
        for options in (modelled.TIGHT_OPTIONS, modelled.INTEGER_OPTIONS):
            for name, value in options["mosek"]["mosek_params"].items():
                task.putnadouparam(name, value)
                assert task.getdouparam(getattr(mosek.dparam, name[9:].lower())) == value
        with pytest.raises(mosek.Error):
            task.putnadouparam("MSK_DPAR_NO_SUCH_THING", 1.0)


def test_the_task_that_mosek_would_solve_has_our_optimum(mosek, tmp_path):
    """CVXPY saves the task before MOSEK asks for a licence. Clarabel solves it as read back."""
    v, path = A.T @ Y, str(tmp_path / "s2.task")
    model, _ = modelled.relaxed_model(A * v, Y, 3)
    with contextlib.suppress(mosek.Error, cp.SolverError):
        model.solve(solver="MOSEK", save_file=path, **modelled.TIGHT_OPTIONS["mosek"])
    with mosek.Task() as task:
        task.readdata(path)
        rows, columns = task.getnumcon(), task.getnumvar()
        z = cp.Variable(columns)
        M = np.array([[task.getaij(i, j) for j in range(columns)] for i in range(rows)])
        constraints = []
        for expression, bounds in (
            (M @ z, task.getconboundslice(0, rows)),
            (z, task.getvarboundslice(0, columns)),
        ):
            for i, (key, low, high) in enumerate(zip(*bounds, strict=True)):
                keys = mosek.boundkey
                constraints += [expression[i] >= low] * (key in (keys.lo, keys.ra))
                constraints += [expression[i] <= high] * (key in (keys.up, keys.ra))
                constraints += [expression[i] == low] * (key == keys.fx)
        for index in range(task.getnumcone()):
            kind, _, _, members = task.getcone(index)
            assert kind == mosek.conetype.quad
            constraints.append(cp.SOC(z[members[0]], z[list(members[1:])]))
        sense = cp.Maximize if task.getobjsense() == mosek.objsense.maximize else cp.Minimize
        value = cp.Problem(sense(np.array(task.getc()) @ z), constraints).solve(solver="CLARABEL")
    assert value == pytest.approx(hbot.compress(A, Y, v, 3, solver="native").objective, rel=1e-5)
