"""The admissible (alpha, beta) of each theorem: a triangle with its base on beta = 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hbot_verify.theory.scalar import sqrt

ALPHA_LIMIT, BETA_LIMIT = 1.3, 0.25  # of (4.24) and (4.30), for every matrix


@dataclass(frozen=True, kw_only=True)
class Region:
    """The triangle of (alpha, beta) that a theorem admits.

    Attributes
    ----------
    equation : str
        The equation that defines it.
    alpha_min, alpha_max : float
        The ends of its base, at beta = 0.
    beta_max : float
        The height of its apex.
    """

    equation: str
    alpha_min: float
    alpha_max: float
    beta_max: float

    def alpha_range(self, beta: float) -> tuple[float, float]:
        """The ends of the open interval of alpha that is admissible with this beta."""
        share, apex = beta / self.beta_max, 1 + self.beta_max
        return (
            self.alpha_min + share * (apex - self.alpha_min),
            self.alpha_max + share * (apex - self.alpha_max),
        )

    def contains(self, alpha: float, beta: float) -> bool:
        """Whether this step size and momentum are admissible."""
        low, high = self.alpha_range(beta)
        # With & in place of "and", a proof can pass symbols.
        inside = (beta >= 0) & (beta < self.beta_max) & (low < alpha) & (alpha < high)
        return bool(inside) if isinstance(inside, np.bool_) else inside

    @property
    def corners(self) -> tuple[tuple[float, float], ...]:
        """The (alpha, beta) of the two ends of the base, and of the apex."""
        return (self.alpha_min, 0.0), (self.alpha_max, 0.0), (1 + self.beta_max, self.beta_max)

    @property
    def best(self) -> tuple[float, float]:
        """The (alpha, beta) of least theta. It is the same for every matrix.

        theta >= b_1 >= d_1 (1 + beta) >= d_1, which is theta at (1, 0); likewise in Theorem 1.
        """
        return 1.0, 0.0

    def point(self, across: float, up: float) -> tuple[float, float]:
        """The (alpha, beta) at these shares, from 0 to 1, of the width and the height."""
        low, high = self.alpha_range(up * self.beta_max)
        return low + across * (high - low), up * self.beta_max

    def plot(self, axes: Any, **style: Any) -> Any:
        """Draw the region on Matplotlib axes, with alpha across and beta up."""
        edge = [self.point(0, i / 20) for i in range(21)]
        edge += [self.point(1, 1 - i / 20) for i in range(21)]
        return axes.fill(*zip(*edge, strict=True), **({"label": self.equation} | style))


def region_1(eta: float, delta: float) -> Region:
    """(3.6), with the delta of order k + s(k)."""
    return _contracting("(3.6)", eta, sqrt(5) * delta)


def improved_region(gain: float, delta_3k: float) -> Region:
    return _contracting("the improved region", gain, delta_3k)


def _contracting(equation: str, gain: float, slope: float) -> Region:
    """Where gain (|1 - alpha + beta| + slope alpha + beta) < 1."""
    alpha_max = (1 + 1 / gain) / (1 + slope)
    alpha_min = (1 - 1 / gain) / (1 - slope)
    return Region(
        equation=equation, alpha_min=alpha_min, alpha_max=alpha_max, beta_max=alpha_max - 1
    )


def region_2(c: dict[str, float], pursuit: bool) -> Region:
    """(4.30), which with 1 in place of z_k is (4.24)."""
    z, d_0, d_1, d_2 = c["z_k"] if pursuit else 1.0, c["d_0"], c["d_1"], c["d_2"]
    return Region(
        equation="(4.30)" if pursuit else "(4.24)",
        alpha_min=(d_0 + 1 - z) / (d_0 - d_1 + 1),
        alpha_max=(d_0 + 1 + z) / (d_0 + d_1 + 1),
        beta_max=(z - d_1) / (1 + d_1 + d_2),
    )
