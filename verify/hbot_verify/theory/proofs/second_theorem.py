"""The algebra of Theorem 2, from Lemmas 1, 5 and 10 to theta < 1. omega is any real from 1 up."""

from typing import Any

from hbot_verify.theory import allowances, bounds, constants
from hbot_verify.theory.constants import Deltas
from hbot_verify.theory.proofs.prover import Argument
from hbot_verify.theory.proofs.thresholds import XI_RANGE
from hbot_verify.theory.regions import ALPHA_LIMIT, BETA_LIMIT, region_2
from hbot_verify.theory.scalar import Triple, sqrt


class _Symbols:
    """Any ordered constants below 1, and any settings."""

    def __init__(self, p: Argument, equal: bool = False) -> None:
        k3 = p.real("δ_3k", 0.01, 0.15)
        k, k2 = (k3, k3) if equal else (p.real("δ_k", 0, 0.05), p.real("δ_2k", 0.01, 0.1))
        self.alpha, self.beta = p.real("α", 0.9, 1.15), p.real("β", 0, 0.12)
        self.omega, self.xi = p.real("ω", 1, 2.5), p.real("ξ_σ", 1.42, 1.76)
        p.assume(k >= 0, k <= k2, k2 > 0, k2 <= k3, k3 < 1)
        p.assume(self.alpha > 0, self.beta >= 0, self.omega >= 1)
        p.assume(self.xi >= p.number(XI_RANGE[0]), self.xi <= p.number(XI_RANGE[1]))
        self.d = Deltas(k, None, k2, k3)
        self.c: Any = constants.theorem_2(self.d, self.xi, self.alpha, self.beta, self.omega)


def theorem_2(p: Argument) -> None:
    p.about("(4.12)")
    s = _Symbols(p)
    p.simplify(abs(1 + s.beta - s.alpha), abs(1 - s.alpha + s.beta))  # the paper writes both
    lemmas = _lemmas(p, s)
    _joins(p, s, *lemmas)
    _rate_below_one(p, s)


def _lemmas(p: Argument, s: _Symbols) -> tuple[Triple, Triple, Triple]:
    """Each starts from (3.10) and Lemma 1."""
    d, alpha, beta, xi = s.d, s.alpha, s.beta, s.xi
    upper, offset, blocks = bounds.lemma_1_ii(d.k), abs(1 - alpha + beta), bounds.LEMMA_5
    # (4.17), summed over the blocks: by Corollary 2 where the terms are local, else by Lemma 5.
    summed = xi * offset + blocks * alpha * d.k3, xi * beta, blocks * alpha * upper
    outside = bounds.step_4_12(d, xi, alpha, beta)
    p.show_equal(outside, (upper * each for each in summed))

    p.about("(4.18)")
    on_S = upper * (offset + alpha * d.k2), upper * beta, upper * alpha * upper + 1
    p.show_equal(bounds.step_4_22(d, alpha, beta), on_S)
    misfit = bounds.step_4_18(d, xi, alpha, beta, s.omega)
    p.show_equal(misfit, (a + (s.omega - 1) * b for a, b in zip(on_S, outside, strict=True)))

    p.about("(4.33)")
    off_S = bounds.step_4_33(d, alpha, beta)
    p.show_equal(off_S, (offset + alpha * d.k3, beta, alpha * upper))
    return outside, misfit, off_S


def _joins(p: Argument, s: _Symbols, outside: Triple, misfit: Triple, off_S: Triple) -> None:
    c, d, omega = s.c, s.d, s.omega
    offset, lower, upper = abs(1 - s.alpha + s.beta), sqrt(1 - d.k2), sqrt(1 + d.k)
    p.about("(4.43)")
    p.know(offset >= 0, lower > 0, upper >= 1)
    c_1, c_2 = c["c_1_sigma"], c["c_sigma"] - c["c_1_sigma"]
    p.show(c_1 > 0, c_2 > 0, c["c_sigma"] > 0, free=[offset])
    ratio = bounds.step_4_43(d, omega)
    p.show(c_2 / c_1 <= ratio, free=[offset])
    p.show((c_2 / c_1).equals(ratio), given=offset.equals(0), free=[offset])

    p.about("(4.48)")  # the larger of the two cases, (4.37) and (4.41), at zeta* of (4.45)
    zeta, atoms = c_2 / c["c_sigma"], [offset, lower, upper]
    first = [each / ((1 - zeta) * lower) for each in (misfit[0], misfit[1], misfit[2] + 1)]
    second = [each / (zeta * lower) for each in outside]
    a = c["a_1"], c["a_2"], c["a_3"]
    p.show_equal((a[0], a[0], a[1]), (first[0], second[0], first[1]), free=atoms)
    p.show(a[2].equals(first[2] * ratio * c_1 / c_2), free=atoms)
    # Case 2 is no larger, in the other two coefficients.
    p.show(outside[1] * c_1 <= misfit[1] * c_2, outside[2] <= (misfit[2] + 1) * ratio, free=atoms)
    p.show(allowances.carried_to_4_48(c, d.k2).equals(1 / ((1 - zeta) * lower)), free=atoms)

    p.about("(4.50)")  # by (4.32)
    b = constants.recursion_2(c, d, pursuit=False)
    p.show_equal(b, (x + y for x, y in zip(a, off_S, strict=True)), free=a)
    p.know(c["t_k"] >= 1)
    p.know(a[0] >= 0, a[1] >= 0, free=[offset, c["t_k"]])
    p.know(b[0] >= 0, b[1] >= 0, free=[*a, offset])
    p.show(c["theta_1"].equals(constants.rate(b[0], b[1])), free=b)

    p.about("(4.56)")  # by (4.55)
    missed, noise = bounds.lemma_10(d.k, d.k2)
    pursued = constants.recursion_2(c, d, pursuit=True)
    p.know(c["z_k"] > 0, c["z_k"] <= 1)
    p.show_equal(pursued, (missed * b[0], missed * b[1], missed * b[2] + noise), free=b)
    p.show(c["theta_2"].equals(constants.rate(pursued[0], pursued[1])), free=[*b, c["z_k"]])


def _rate_below_one(p: Argument, s: _Symbols) -> None:
    c, d, alpha, beta = s.c, s.d, s.alpha, s.beta
    t, offset, b_sum = c["t_k"], abs(1 - alpha + beta), c["b_1"] + c["b_2"]
    p.about("(4.51)")
    right = bounds.step_4_51(c, d, alpha, beta, s.omega)
    p.know(b_sum <= right, free=[t, offset])

    p.about("(4.52)")
    F = bounds.F(c, alpha, beta)
    p.know(right.equals(F), free=[t])
    p.know(b_sum <= F, free=[b_sum, right, F])

    p.about("Limits of the regions")
    d_0, d_1, d_2 = ds = c["d_0"], c["d_1"], c["d_2"]
    p.know(d_0 >= p.number("2.414"), d_1 > 0, d_2 >= 3, free=[t])
    for pursuit, name in ((False, "(4.24)"), (True, "(4.30)")):
        p.about(f"{name} is not empty")
        z, free = c["z_k"] if pursuit else 1, [*ds, c["z_k"]]
        below = constants.excess(s.omega, pursuit, d.k3) < 0
        _d_1_is_below(p, s, z, below)
        p.suppose(d_1 < z)
        p.show(d_0 - d_1 + 1 > 0, d_0 + d_1 + 1 > 0, 1 + d_1 + d_2 > 0, free=free)
        region: Any = region_2(c, pursuit)
        p.show(region.beta_max > 0, free=free)
        printed = (
            ((d_0 + d_2 + 2) * beta + d_0 + 1 - z) / (d_0 - d_1 + 1),
            (d_0 + 1 + z - (d_2 - d_0) * beta) / (d_0 + d_1 + 1),
        )
        for ours, theirs in zip(region.alpha_range(beta), printed, strict=True):
            p.simplify(ours, theirs, free)
        inside = region.contains(alpha, beta)
        p.show(region.contains(1 + beta, beta), given=beta < region.beta_max, free=free)

        p.about(f"{name} gives θ < 1")
        p.show(z > F, given=inside, free=free)
        p.show(inside, given=z > F, free=free)  # so the region is all that (4.51) can give
        p.show(b_sum < z, given=z > F, free=[b_sum, F, c["z_k"]])

        p.about("Limits of the regions")
        p.show(alpha < p.number(str(ALPHA_LIMIT)), beta < BETA_LIMIT, given=inside, free=free)

        p.retract()

    p.about("θ is least at (1, 0)")
    best_alpha, best_beta = region.best
    best: Any = constants.theorem_2(d, s.xi, best_alpha, best_beta, s.omega)
    p.show(c["b_1"] >= d_1, given=d_1 < 1, free=[t])
    p.show(best["b_1"].equals(d_1), best["b_2"].equals(0), free=[t])


def converse(p: Argument) -> None:
    """With omega = 1 and n > 9k, as a run can have them."""
    p.about("The converse fails for (4.24)")
    k, k2, k3 = p.real("δ_k", 0, 0.05), p.real("δ_2k", 0.01, 0.1), p.real("δ_3k", 0.01, 0.15)
    alpha, beta = p.real("α", 0.9, 1.15), p.real("β", 0, 0.12)
    p.assume(k >= 0, k <= k2, k2 > 0, k2 <= k3, k3 < p.number("0.2"), alpha > 0, beta >= 0)
    xi = p.number(0) + constants.xi(8)
    c: Any = constants.theorem_2(Deltas(k, None, k2, k3), xi, alpha, beta, 1)
    for z, name in ((1, "(4.24)"), (c["z_k"], "(4.30)")):
        p.about(f"The converse fails for {name}")
        p.exhibit((c["b_1"] + c["b_2"] < z) & (bounds.F(c, alpha, beta) > z))


def sharp(p: Argument) -> None:
    """With equal constants, d_1 is G, so each region closes exactly at its threshold."""
    p.about("γ*(ω)")
    s = _Symbols(p, equal=True)
    p.show(s.c["d_1"].equals(constants.G(s.omega, s.d.k3)))
    p.show(constants.excess(s.omega, False, s.d.k3).equals(s.c["d_1"] - 1))
    p.about("γ♯(ω)")
    p.show(constants.excess(s.omega, True, s.d.k3).equals(s.c["d_1"] / s.c["z_k"] - 1))


def _d_1_is_below(p: Argument, s: _Symbols, z: Any, below: Any) -> None:
    """(4.53), and its like for the pursuit."""
    c, gamma = s.c, s.d.k3
    root, width, G = (
        sqrt((1 + gamma) / (1 - gamma)),
        sqrt(1 - gamma**2),
        constants.G(s.omega, gamma),
    )
    p.know(c["t_k"] <= root, width > 0, width <= c["z_k"])
    p.know(c["d_1"] <= G, free=[c["t_k"], root])
    p.show(c["d_1"] < z, given=below, free=[c["d_1"], G, width, c["z_k"]])


ARGUMENTS = theorem_2, converse, sharp
