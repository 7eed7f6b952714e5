"""The checker of the centre says yes to it, and no to everything near it."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import hbot
from hbot.subproblem.certificates.center import is_center
from hbot.subproblem.certificates.minimizer import certify
from hbot.subproblem.certificates.singular_values import ScaledColumns, least_of_all_columns
from problems import gaussian


def inside(seed):
    """A zero optimum, on a face of 31 dimensions."""
    A, y, _ = gaussian(8, 40, 5, seed)
    return A, A @ (A.T @ y) / 8, A.T @ y, 5


def with_twins(seed):
    """A positive optimum, where each column can trade with its twin."""
    A, y, _ = gaussian(12, 10, 4, seed, noise=0.5)
    return np.hstack([A, A]), y, np.tile(A.T @ y, 2), 5


def only_the_checker_can_tell(A, y, v, k, w):
    return certify(A, y, v, k, w, np.linalg.norm(y)).passes("center")


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
@pytest.mark.parametrize("problem", [inside, with_twins])
@pytest.mark.parametrize("seed", range(3))
def test_other_minimisers_are_refused(problem, seed, form):
    A, y, v, k = problem(seed)
    w = hbot.compress(A, y, v, k).w
    assert is_center(form(A), y, v, k, w)
    C, free = np.vstack([A * v, np.ones(v.size)]), (w > 0) & (w < 1)

    direction = np.random.default_rng(seed).standard_normal(v.size)
    vertex = linprog(direction, A_eq=C, b_eq=C @ w, bounds=(0, 1), method="highs-ds").x.clip(0, 1)
    moved, along = w.copy(), null_space(C[:, free])[:, 0]
    moved[free] += 1e-5 * along / np.abs(along).max()
    for other in (vertex, moved):
        assert only_the_checker_can_tell(A, y, v, k, other)
        assert not is_center(form(A), y, v, k, other)


def test_a_wrongly_pinned_weight_is_refused():
    """The centre of the part of the face where one weight is zero."""
    A, y, v, k = inside(0)
    pinned = np.append(0.0, hbot.compress(A[:, 1:], y, v[1:], k).w)
    assert only_the_checker_can_tell(A, y, v, k, pinned)
    assert not is_center(A, y, v, k, pinned)


def test_offered_multipliers_are_not_trusted():
    A, y, v, k = inside(0)
    w = hbot.compress(A, y, v, k).w
    C = np.vstack([A * v, np.ones(v.size)])
    moved = w + 1e-3 * null_space(C)[:, 0]
    multipliers = np.linalg.lstsq(C.T, 1 / moved - 1 / (1 - moved))[0]
    assert not is_center(A, y, v, k, moved, multipliers)


def test_columns_that_are_neither_dependent_nor_independent():
    A = np.array([[1, 1, 0], [0, 1e-12, 0], [0, 0, 1]])
    with pytest.warns(hbot.HbotWarning, match="centered=False"):
        found = [hbot.compress(A, [0.8, 0, 0.2], [1, 1, 1], 1, s) for s in ("native", "piqp")]
    assert all(each.certified and not each.centered for each in found)
    np.testing.assert_allclose(found[0].w, found[1].w, atol=1e-9)


@pytest.mark.parametrize(("pull", "expected"), [(-3e-8, True), (1e-5, False)])
def test_faint_multipliers_in_a_problem_too_large_to_form(pull, expected, monkeypatch):
    """Among very many weights, some always have them. For A = I the centre is clip(y - 1, 0, 1)."""
    monkeypatch.setattr(hbot.core.tolerances, "MAX_DENSE_ENTRIES", 0)
    y, w = np.array([1.5, 1.5, 1 + pull, 1 - 5e-8, 3]), np.array([0.5, 0.5, 0, 0, 1])
    assert is_center(aslinearoperator(np.eye(5)), y, np.ones(5), 2, w) == expected


@pytest.mark.parametrize("least", [1, 0.1, 1e-3, 1e-8, 0])
def test_the_bound_for_all_columns_is_below_their_singular_values(least):
    rng = np.random.default_rng(0)
    U, _, Vt = np.linalg.svd(rng.standard_normal((50, 30)), full_matrices=False)
    A = U * np.append(np.ones(29), least) @ Vt * np.logspace(-3, 3, 30)
    norms = np.linalg.norm(A, axis=0)
    true = np.linalg.svd(A / norms, compute_uv=False)[-1]
    bound = least_of_all_columns(aslinearoperator(A), norms)
    assert true / 10 * (least > 1e-5) <= bound <= true


def test_a_wide_operator_has_no_such_bound_and_is_not_probed():
    def refuse(_):
        pytest.fail("a product was spent")

    assert (
        least_of_all_columns(LinearOperator((8, 40), refuse, refuse, dtype=float), np.ones(40)) == 0
    )


@pytest.mark.parametrize(("move", "expected"), [(0, True), (1e-6, False)])
def test_that_bound_accepts_the_centre_alone(move, expected, monkeypatch):
    """Two close columns hide a move from the residual. The other bounds are switched off."""
    A, v, w = np.eye(5, 4), np.ones(4), np.array([0.5, 0.5, 0.5, 0.5])
    A[:2, 1] = 1, 1e-3
    norms = np.linalg.norm(A, axis=0)
    least = least_of_all_columns(aslinearoperator(A), norms)
    monkeypatch.setattr(hbot.core.tolerances, "MAX_DENSE_ENTRIES", 0)
    monkeypatch.setattr(ScaledColumns, "least_singular_value", lambda _: 0.0)
    moved = w + move * np.array([1, -1, 0, 0])
    assert is_center(aslinearoperator(A), A @ w, v, 2, moved, None, norms, least) == expected
