"""The constants, regions and bounds of Theorems 1 and 2 against a 50-digit transcription."""

from collections import Counter
from functools import cache
from math import inf, isclose
from typing import NamedTuple

import numpy as np
import pytest

import paper_formulas
from hbot_verify import gamma_sharp, gamma_star, guarantee
from hbot_verify.theory.constants import xi

VARIANTS = [("hbot", 1), ("hbotp", 1)]
VARIANTS += [(name, omega) for name in ("hbrot", "hbrotp") for omega in (1, 2, 3)]
every_variant = pytest.mark.parametrize(("algorithm", "omega"), VARIANTS)

# Each side of n = 3k, where Remark 3(ii) ends, and of n = 9k, where xi_sigma settles.
COLUMNS = [(2, 0), (2, 1), (3, 0), (3, 1), (4, 0), (4, 1), (6, 1), (9, 0), (9, 1), (40, 0)]
SPARSITIES = (2, 3, 1, 4, 7, 10, 5)
IN_REGION = {"hbrot": paper_formulas.in_region_4_24, "hbrotp": paper_formulas.in_region_4_30}
BOUND = {"hbrot": paper_formulas.bound_4_27, "hbrotp": paper_formulas.bound_4_31}


def close(expected):
    return pytest.approx(float(expected), rel=1e-12, abs=0)


@cache
def threshold(algorithm, omega):
    if algorithm == "hbrotp":
        return paper_formulas.gamma_sharp(omega)
    return paper_formulas.gamma_star(omega if algorithm == "hbrot" else None)


class Setting(NamedTuple):
    """All but (alpha, beta), with the package's answer and the paper's side by side."""

    algorithm: str
    omega: int
    n: int
    k: int
    deltas: dict

    @property
    def binary(self):
        return self.algorithm in ("hbot", "hbotp")

    def guarantee(self, alpha=1.0, beta=0.0):
        algorithm, omega, n, k, deltas = self
        return guarantee(algorithm, deltas, n=n, k=k, alpha=alpha, beta=beta, omega=omega)

    def _arguments(self, alpha, beta):
        _, omega, n, k, d = self
        if self.binary:
            return d[k], d[k + k % 2], alpha, beta
        return d[k], d[2 * k], d[3 * k], n, k, alpha, beta, omega

    def paper_constants(self, alpha, beta):
        theorem = paper_formulas.theorem_1 if self.binary else paper_formulas.theorem_2
        return dict(theorem(*self._arguments(alpha, beta)))

    def paper_theta(self, alpha, beta):
        name = {"hbrot": "theta_1", "hbrotp": "theta_2"}.get(self.algorithm, "theta")
        return self.paper_constants(alpha, beta)[name]

    def paper_contains(self, alpha, beta):
        in_region = IN_REGION.get(self.algorithm, paper_formulas.in_region_3_6)
        return in_region(*self._arguments(alpha, beta))

    def paper_bound(self, alpha, beta, *rest):
        bound = BOUND.get(self.algorithm, paper_formulas.bound_3_7)
        return bound(*self._arguments(alpha, beta), *rest)


def settings(algorithm, omega, rng, count, shares=(0.02, 0.98)):
    """The RIC of the hypothesis is a share of its threshold, and those below it are smaller."""
    limit = float(threshold(algorithm, omega))
    for i in range(count):
        k, (multiple, extra) = SPARSITIES[i % len(SPARSITIES)], COLUMNS[i % len(COLUMNS)]
        n = multiple * k + extra
        orders = [k, k + k % 2] if algorithm in ("hbot", "hbotp") else [k, 2 * k, 3 * k]
        distinct = sorted({min(order, n) for order in orders})
        rising = np.cumsum(rng.uniform(0.2, 1, len(distinct)))
        values = rising / rising[-1] * limit * rng.uniform(*shares)
        deltas = {order: float(values[distinct.index(min(order, n))]) for order in orders}
        yield Setting(algorithm, omega, n, k, deltas)


def parameters(region, rng):
    """(alpha, beta) inside the region, on its base, at alpha = 1 + beta, and anywhere."""
    across, up = rng.uniform(0.02, 0.98, 2)
    alpha, beta = region.point(across, up)
    anywhere = rng.uniform(0.1, 5), rng.uniform(0, 1)
    return [(alpha, beta), region.point(across, 0.0), (1 + beta, beta), anywhere]


def test_xi():
    for q in range(1, 20):
        assert xi(q) == close(paper_formulas.xi(q))


@pytest.mark.parametrize("omega", [1, 2, 3, 10, 1000])
def test_thresholds_of_theorem_2(omega):
    assert gamma_star(omega) == close(paper_formulas.gamma_star(omega))
    assert gamma_sharp(omega) == close(paper_formulas.gamma_sharp(omega))


@every_variant
def test_constants_and_bounds(algorithm, omega):
    rng, bounded = np.random.default_rng(1), Counter()
    for setting in settings(algorithm, omega, rng, 20):
        for alpha, beta in parameters(setting.guarantee().region, rng):
            ours, where = setting.guarantee(alpha, beta), (setting, alpha, beta)
            expected, theta = setting.paper_constants(alpha, beta), setting.paper_theta(alpha, beta)
            assert ours.theta == close(theta), where
            assert ours.constants.keys() == expected.keys()
            if theta >= 1 and setting.binary:
                expected["C_2"] = inf  # as printed it would be negative
            for name, value in expected.items():
                assert ours.constants[name] == close(value), (name, where)

            p, (e0, e1, noise) = int(rng.integers(1, 30)), rng.uniform(0.1, 10, 3)
            # The noise term would hide the geometric one, so each is also taken alone.
            for errors in (e0, e1, noise), (e0, e1, 0.0), (0.0, 0.0, noise):
                right = setting.paper_bound(alpha, beta, p, *errors) if theta < 1 else inf
                assert ours.bound(p, *errors) == close(right), (p, errors, where)
            bounded[bool(theta < 1)] += 1
    assert bounded[True] >= 60 and bounded[False] >= 10


@every_variant
def test_regions_have_the_printed_edges(algorithm, omega):
    rng, hair = np.random.default_rng(2), 1e-9
    for setting in settings(algorithm, omega, rng, 10):
        region = setting.guarantee().region
        up = rng.uniform(0.05, 0.95)
        inside = [(across, height) for across in (hair, 1 - hair) for height in (0.0, up)]
        outside = [(across, height) for across in (-hair, 1 + hair) for height in (0.0, up)]
        for places, expected in (
            ([*inside, (0.5, 1 - hair)], True),
            ([*outside, (0.5, 1 + hair)], False),
        ):
            for alpha, beta in (region.point(*place) for place in places):
                where = setting, alpha, beta
                assert setting.paper_contains(alpha, beta) == expected, where
                assert region.contains(alpha, beta) == expected, where
                ours = setting.guarantee(alpha, beta)
                assert ours.admissible == expected, where
                assert ours.theta < 1 or not expected, where
        assert not region.contains(1.0, -hair) and not setting.paper_contains(1.0, -hair)


@every_variant
def test_admissible_needs_the_threshold_and_the_region(algorithm, omega):
    rng, limit, seen = np.random.default_rng(3), threshold(algorithm, omega), Counter()
    for setting in settings(algorithm, omega, rng, 20, shares=(0.3, 1.5)):
        fits = max(setting.deltas.values()) < limit
        for spread in (0.01, 0.1, 0.5):
            alpha, beta = 1 + rng.uniform(-spread, spread), rng.uniform(0, spread)
            ours, inside = setting.guarantee(alpha, beta), setting.paper_contains(alpha, beta)
            assert ours.threshold == close(limit)
            assert ours.order == max(setting.deltas)
            assert (ours.region is not None) == fits, setting
            assert ours.admissible == (fits and inside), (setting, alpha, beta)
            seen[fits, inside] += 1
    assert min(seen[True, True], seen[True, False], seen[False, False]) >= 3


@every_variant
def test_best_beats_a_grid(algorithm, omega):
    rng = np.random.default_rng(4)
    for setting in settings(algorithm, omega, rng, 5):
        region = setting.guarantee().region
        assert region.contains(*region.best)
        least = setting.guarantee(*region.best).theta
        grid = [region.point(a, b) for a in np.linspace(0, 1, 8) for b in (0, 1e-6, 0.01, 0.3, 0.9)]
        grid += [(1 + step, beta) for step in (-1e-6, 1e-6) for beta in (0, 1e-6)]
        for alpha, beta in grid:
            assert least < setting.guarantee(alpha, beta).theta, (setting, alpha, beta)


@pytest.mark.parametrize(
    ("name", "omega", "figure", "printed"),
    [
        ("gamma_star", None, 0.227474552788788, 2274),
        ("gamma_star", 1, 0.211862816499976, 2118),
        ("gamma_sharp", 1, 0.207909461378586, 2079),
        ("gamma_star", 2, 0.147090745166728, None),
        ("gamma_sharp", 2, 0.145697907175896, None),
    ],
)
def test_threshold_figures(name, omega, figure, printed):
    ours = {"gamma_star": gamma_star, "gamma_sharp": gamma_sharp}[name](omega)
    assert ours == pytest.approx(figure, rel=0, abs=1e-15)
    assert float(getattr(paper_formulas, name)(omega)) == pytest.approx(figure, rel=0, abs=1e-15)
    assert printed in (None, int(ours * 1e4))  # the paper truncates to four places


@pytest.mark.parametrize(
    ("algorithm", "figures"),
    [
        ("hbot", {"eta": 1.032795559, "b": 0.03849001795}),
        ("hbotp", {"theta": 0.2473023446, "C_2": 4.174847912}),
        ("hbrot", {"b_1": 0.3071057044, "b_2": 0.2737723711, "b_3": 14.67535954}),
        ("hbrotp", {"theta_1": 0.6988517148, "theta_2": 0.6993602402}),
    ],
)
def test_figures_of_the_simplex_frame(algorithm, figures):
    """At n = 64, where delta_s = (s - 1) / 63, with k = 2, alpha = 1.05 and beta = 0.05."""
    setting = Setting(algorithm, 1, 64, 2, {s: (s - 1) / 63 for s in (2, 4, 6)})
    ours, paper = setting.guarantee(1.05, 0.05), setting.paper_constants(1.05, 0.05)
    assert ours.admissible
    for name, figure in figures.items():
        assert isclose(ours.constants[name], figure, rel_tol=5e-10), name
        assert isclose(paper[name], figure, rel_tol=5e-10), name
    if setting.binary:
        assert isclose(ours.region.beta_max, 0.9007811407, rel_tol=5e-10)


@pytest.mark.parametrize(("algorithm", "omega"), VARIANTS[2:])
def test_the_settings_of_section_5_lie_outside_theorem_2(algorithm, omega):
    """Its region has alpha < 1.3 and, for omega = 1, beta < 1/4. It is widest at small deltas."""
    rng = np.random.default_rng(5)
    vanishing = Setting(algorithm, omega, 1000, 2, {6: 1e-12})
    for setting in vanishing, *settings(algorithm, omega, rng, 10):
        region = setting.guarantee().region
        assert max(alpha for alpha, _ in region.corners) < 1.3
        assert omega > 1 or region.beta_max < 1 / 4
        assert not region.contains(5, 0.2) and not region.contains(1, 0.8)
