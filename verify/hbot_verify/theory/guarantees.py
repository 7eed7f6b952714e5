"""What the theorems promise, given bounds on the RICs."""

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
from hbot_verify.theory.regions import Region, improved_region, region_1, region_2

_COVERED = tuple(name for name, each in ALGORITHMS.items() if each.theorem)
IMPROVED = "Improved theorem"


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """What a theorem promises, as `guarantee` returns it.

    With ``e_p = |x^p - x_S|``, the bound is ``e_p <= C_1 theta^(p-1) + noise_gain |nu'|``.

    Attributes
    ----------
    theorem : str
        Its name.
    order : int
        The order of the isometry constant in its hypothesis.
    threshold : float
        That constant must be below this.
    admissible : bool
        Whether it is, and (alpha, beta) is in the region.
    region : Region or None
        It is None if the constant is not below the threshold.
    theta : float
        The rate. It is infinite where its formula is not defined.
    noise_gain : float
        It is infinite unless theta < 1.
    recursion : tuple of float
        The coefficients of e_p, e_(p-1) and the noise in the bound on e_(p+1).
    constants : dict
        The constants of the theorem, by name.
    """

    theorem: str
    order: int
    threshold: float
    admissible: bool
    region: Region | None
    theta: float
    noise_gain: float
    recursion: tuple[float, float, float]
    constants: dict[str, float]

    def C_1(self, error_0: float, error_1: float) -> float:
        """The constant of (3.8), or the bracket of (4.27) or (4.31).

        Parameters
        ----------
        error_0, error_1 : float
            The errors e_0 and e_1 of the two starting points.

        Returns
        -------
        float
        """
        return error_1 + (self.theta - self.recursion[0]) * error_0

    def bound(self, p: int, error_0: float, error_1: float, noise: float = 0.0) -> float:
        """The bound on the error e_p: the right side of (3.7), (4.27) or (4.31).

        Parameters
        ----------
        p : int
            The index of the iterate, from 1.
        error_0, error_1 : float
            The errors e_0 and e_1 of the two starting points.
        noise : float
            The norm of ``y - A x_S``.

        Returns
        -------
        float
            It is infinite unless theta < 1. It is a guarantee only if `admissible` is True.
        """
        p = inputs.whole_number("p", p, 1)
        error_0, error_1 = (inputs.nonnegative("an error", each) for each in (error_0, error_1))
        noise = inputs.nonnegative("noise", noise)
        if self.theta >= 1:
            return inf
        power = self.theta ** (p - 1)
        return constants.decay_bound(self.recursion, self.theta, power, error_0, error_1, noise)


def hypothesis(
    algorithm: str, k: int, omega: int, improved: bool = False
) -> tuple[str, int, float]:
    """The theorem, the order of its RIC, and the threshold."""
    if ALGORITHMS[algorithm].theorem == 1:
        return "Theorem 1", k + constants.s(k), constants.gamma_star()
    if LISTINGS[algorithm].pursuit:
        name, threshold = "Theorem 2(ii)", constants.gamma_sharp(omega, improved)
    else:
        name, threshold = "Theorem 2(i)", constants.gamma_star(omega, improved)
    return IMPROVED if improved else name, 3 * k, threshold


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
    improved: bool = False,
) -> Guarantee:
    """What a theorem promises for an algorithm, given bounds on the isometry constants.

    Parameters
    ----------
    algorithm : str
        One of hbot, hbotp, hbrot and hbrotp, or of ot, otp, rot and rotp.
    deltas : mapping
        From an order to an upper bound on its constant, or to a result of `ric`. Theorem 1 uses
        the orders k and k + s(k), and the others use k, 2k and 3k.
    n, k : int
        The number of columns, and the sparsity.
    alpha, beta : float, optional
        The step size and the momentum. They default to the algorithm's own.
    omega : int
        The number of compressions in each iteration.
    improved : bool
        Whether to use the improved theorem in place of Theorem 2. Theorem 1 has no improved form.

    Returns
    -------
    Guarantee

    Examples
    --------
    >>> from hbot_verify import guarantee
    >>> settings = {"n": 64, "k": 2, "alpha": 1, "beta": 0}
    >>> guarantee("hbrotp", {6: 0.3}, **settings).admissible
    False
    >>> round(guarantee("hbrotp", {6: 0.3}, **settings, improved=True).theta, 3)
    0.621
    """
    algorithm = inputs.one_of("algorithm", algorithm, _COVERED)
    listing, n = LISTINGS[algorithm], inputs.whole_number("n", n, 1)
    k = inputs.whole_number("k", k, 1, n)
    alpha, beta = listing.alpha if alpha is None else alpha, listing.beta if beta is None else beta
    alpha, beta, omega = check_parameters(algorithm, alpha, beta, omega)
    theorem, order, threshold = hypothesis(algorithm, k, omega, improved)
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
    elif improved:
        if c := constants.improved_theorem(delta, alpha, beta, omega, listing.pursuit):
            recursion = c["b_1"], c["b_2"], c["b_3"]
            region = improved_region(c["gain"], delta.k3) if decisive < threshold else None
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
