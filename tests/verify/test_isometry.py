"""Restricted isometry constants against brute force and closed forms."""

import json
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hbot
from hbot_verify import gallery, ric
from hbot_verify.isometry import lower
from problems import gaussian


def on_supports(A, supports):
    S, E = np.array(supports), A.T @ A - np.eye(A.shape[1])
    return np.abs(np.linalg.eigvalsh(E[S[:, :, None], S[:, None, :]])).max()


def brute_force(A, order):
    return on_supports(A, list(combinations(range(A.shape[1]), order)))


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(["unit", "uneven", "signs", "short"]),
    blind=st.booleans(),
)
def test_exact_equals_brute_force(seed, kind, blind):
    rng = np.random.default_rng(seed)
    m, n = int(rng.integers(1, 14)), int(rng.integers(1, 15))
    A, order = gaussian(m, n, 1, seed)[0], int(rng.integers(1, n + 1))
    A = {
        "unit": A,
        "uneven": A * rng.uniform(0, 1.5, n),
        "signs": np.sign(A) / m**0.5,
        "short": A / 2,
    }[kind]
    expected = brute_force(A, order)
    with pytest.MonkeyPatch.context() as patch:
        if blind:  # with a poor start, the pruned search must find the witness itself
            first = np.arange(order)
            patch.setattr(
                lower, "best_support", lambda E, _: (lower.top_eigenpair(E, first)[0], first)
            )
        found = ric(A, order)
    assert found.exact and found.lower - 1e-12 <= expected <= found.upper <= expected + 1e-9
    assert found.witness.size == order
    assert on_supports(A, [found.witness]) == pytest.approx(found.lower, abs=1e-12)


@pytest.mark.parametrize("budget", [0, 1e5, 1e6])
@pytest.mark.parametrize("seed", range(3))
def test_a_spent_budget_still_gives_true_bounds(budget, seed):
    A = gaussian(12, 26, 1, seed)[0]
    found = ric(A, 5, budget=budget)
    assert found.lower - 1e-12 <= brute_force(A, 5) <= found.upper
    assert budget or not found.exact


def test_a_high_order_gives_an_interval():
    A = gaussian(400, 1000, 1, seed=0)[0]
    found = ric(A, 450)
    assert not found.exact and 1 < found.lower < found.upper < 1.2 * found.lower
    assert on_supports(A, [found.witness]) == pytest.approx(found.lower)


@pytest.mark.parametrize(
    ("frame", "exact_to"),
    [
        (gallery.simplex(12), 5),
        (gallery.identity_hadamard(8), 4),
        (gallery.paley(13), 3),
        (gallery.perturbed(gallery.simplex(12), 0.05), 5),
    ],
)
def test_gallery(frame, exact_to):
    for order in range(1, 6):
        slack = frame.delta(order) - brute_force(frame.A, order)
        assert -1e-12 <= slack <= (1e-9 if order <= exact_to else 1)


def test_ties_everywhere_close_without_a_search():
    found = ric(gallery.simplex(64).A, 20, budget=0)
    assert found.exact and found.lower == pytest.approx(19 / 63)


def test_limits():
    with pytest.raises(hbot.InputError, match="order"):
        ric(np.eye(3), 4)
    with pytest.raises(hbot.TooLargeError, match="7000"):
        ric(np.ones((1, 7001)), 2)


def test_command(cli):
    np.save("A.npy", gallery.simplex(11).A)
    assert "delta_3 = 0.2 (exact" in cli("ric", "A.npy", "--order", 3).stdout
    np.save("A.npy", gaussian(20, 60, 1, seed=0)[0])
    assert "<= delta_9 <=" in cli("ric", "A.npy", "--order", 9, "--budget", 0).stdout
    assert json.loads(cli("ric", "A.npy", "--order", 2, "--json").stdout)["exact"]
