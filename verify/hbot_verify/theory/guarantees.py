"""What Theorems 1 and 2 promise, given bounds on the RICs."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from hbot.core import inputs, tolerances
from hbot.errors import InputError
from hbot.paper.driver import check_parameters
from hbot.registry import ALGORITHMS, LISTINGS
from hbot_verify.theory import constants
from hbot_verify.theory.constants import Deltas
from hbot_verify.theory.regions import Region, region_1, region_2

_COVERED = tuple(name for name, each in ALGORITHMS.items() if each.theorem)


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """With e_p = |x^p - x_S|, the theorem gives e_p <= C_1 theta^(p-1) + noise_gain |nu'|."""

    theorem: str
    order: int  # of the RIC in its hypothesis
    threshold: float  # which that RIC must be below
    admissible: bool  # the RIC is below it, and (alpha, beta) is in the region
    region: Region | None  # None if the RIC is not below it
    theta: float  # infinite where the formula is not defined
    noise_gain: float  # infinite unless theta < 1
    recursion: tuple[float, float, float]  # e_(p+1) <= these times (e_p, e_(p-1), |nu'|)
    constants: dict[str, float]  # by the paper's names

    def C_1(self, error_0: float, error_1: float) -> float:
        """(3.8), and the brackets of (4.27) and (4.31)."""
        return error_1 + (self.theta - self.recursion[0]) * error_0

    def bound(self, p: int, error_0: float, error_1: float, noise: float = 0.0) -> float:
        """The right side of (3.7), (4.27) or (4.31). Infinite unless theta < 1."""
        p = inputs.whole_number("p", p, 1)
        error_0, error_1 = (inputs.nonnegative("an error", each) for each in (error_0, error_1))
        noise = inputs.nonnegative("noise", noise)
        if self.theta >= 1:
            return inf
        power = self.theta ** (p - 1)
        return constants.decay_bound(self.recursion, self.theta, power, error_0, error_1, noise)


def hypothesis(algorithm: str, k: int, omega: int) -> tuple[str, int, float]:
    """The theorem, the order of its RIC, and the threshold."""
    if ALGORITHMS[algorithm].theorem == 1:
        return "Theorem 1", k + constants.s(k), constants.gamma_star()
    if LISTINGS[algorithm].pursuit:
        return "Theorem 2(ii)", 3 * k, constants.gamma_sharp(omega)
    return "Theorem 2(i)", 3 * k, constants.gamma_star(omega)


def ordered_deltas(deltas: Mapping[int, Any], n: int, k: int) -> Deltas:
    """A bound of any higher order serves for a lower one. Past n, all orders are that of n."""
    if not isinstance(deltas, Mapping):
        raise InputError("deltas must map each order to a bound on its RIC, as {6: 0.08} does.")
    bounds = {
        order: inputs.nonnegative(f"deltas[{order}]", getattr(value, "upper", value))
        for order, value in deltas.items()
    }

    def bound(order: int) -> float:
        least = min((v for o, v in bounds.items() if o >= min(order, n)), default=inf)
        return max(least, tolerances.EPS)  # Theorem 2 divides by delta_2k

    return Deltas(bound(k), bound(k + constants.s(k)), bound(2 * k), bound(3 * k))


def guarantee(
    algorithm: str,
    deltas: Mapping[int, Any],
    *,
    n: int,
    k: int,
    alpha: float | None = None,
    beta: float | None = None,
    omega: int = 1,
) -> Guarantee:
    """The theorem for an algorithm. alpha and beta default to the algorithm's own.

    `deltas` maps an order to an upper bound on its RIC, or to a result of `ric`. Theorem 1 uses the
    orders k and k + s(k), and Theorem 2 the orders k, 2k and 3k.
    """
    algorithm = inputs.one_of("algorithm", algorithm, _COVERED)
    listing, n = LISTINGS[algorithm], inputs.whole_number("n", n, 1)
    k = inputs.whole_number("k", k, 1, n)
    alpha, beta = listing.alpha if alpha is None else alpha, listing.beta if beta is None else beta
    alpha, beta, omega = check_parameters(algorithm, alpha, beta, omega)
    theorem, order, threshold = hypothesis(algorithm, k, omega)
    delta, first_theorem = ordered_deltas(deltas, n, k), ALGORITHMS[algorithm].theorem == 1
    decisive = delta.ks if first_theorem else delta.k3
    if decisive == inf:
        raise InputError(f"deltas needs a bound of order {order} or higher for {theorem}.")

    region, recursion, c = None, (inf, inf, inf), None
    if first_theorem:
        if c := constants.theorem_1(delta, alpha, beta):
            recursion = constants.recursion_1(c, beta)
            noise = c.pop("noise")
            c["C_2"] = noise / (1 - c["theta"]) if c["theta"] < 1 else inf
            region = region_1(c["eta"], delta.ks) if decisive < threshold else None
    elif c := constants.theorem_2(delta, constants.xi_sigma(n, k), alpha, beta, omega):
        recursion = constants.recursion_2(c, delta, listing.pursuit)
        region = region_2(c, listing.pursuit) if decisive < threshold else None
    theta = constants.rate(recursion[0], recursion[1])
    return Guarantee(
        theorem=theorem,
        order=order,
        threshold=threshold,
        admissible=region is not None and region.contains(alpha, beta),
        region=region,
        theta=theta,
        noise_gain=recursion[2] / (1 - theta) if theta < 1 else inf,
        recursion=recursion,
        constants={name: value for name, value in (c or {}).items() if not name.startswith("a_")},
    )
