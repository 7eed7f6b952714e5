"""The 50% point of a success curve, with its confidence interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from hbot.core.linear import Array

_SLOPES = np.geomspace(3, 3000, 50)[:, None, None]
_HALF_CHI_SQUARED = 1.920729  # of one degree of freedom, at 95%


@dataclass(frozen=True)
class Fit:
    rho50: float
    low: float
    high: float
    slope: float


def fit(rho: Sequence[float], success: Sequence[bool]) -> Fit:
    """Fit P(success) = 1 / (1 + exp(slope (rho - rho50))), with rho50 in [0, 1].

    Firth's penalty on the likelihood keeps the slope finite when the data are perfectly separated.
    The interval is the 95% profile interval. A grid serves, as there are only two unknowns.
    """
    levels, index = np.unique(rho, return_inverse=True)
    trials = np.bincount(index).astype(float)
    wins = np.bincount(index, weights=np.asarray(success, float)).astype(float)
    low, high = 0.0, 1.0
    for _ in range(2):  # the second grid covers the interval that the first one found
        centers = np.linspace(low, high, 161)
        surface = _penalized_likelihood(levels, trials, wins, centers)
        profile = surface.max(axis=0)
        inside = np.flatnonzero(profile >= profile.max() - _HALF_CHI_SQUARED)
        low, high = centers[max(inside[0] - 1, 0)], centers[min(inside[-1] + 1, 160)]
    slope, center = np.unravel_index(np.argmax(surface), surface.shape)
    return Fit(float(centers[center]), float(low), float(high), float(_SLOPES[slope, 0, 0]))


def least_deviation_fit(rho: Array, trials: Array, wins: Array) -> float:
    """The 50% point 1/b1 of Blanchard and Tanner's curve 1 / (1 + exp(-b0 (1 - b1 rho))).

    Their loss is the distance from each level's rate, weighted by its trials. It can be flat, and
    then the middle of its minimisers is taken.
    """
    centers = np.linspace(0, 1, 2001)
    losses = [
        np.abs(trials * expit(slope * (centers[:, None] - rho)) - wins).sum(axis=1)
        for slope in _SLOPES.ravel()
    ]
    profile = np.min(losses, axis=0)
    return float(np.median(centers[profile <= profile.min() + 1e-9])) if wins.any() else 0.0


def _penalized_likelihood(levels: Array, trials: Array, wins: Array, centers: Array) -> Array:
    odds = _SLOPES * (centers[:, None] - levels)
    likelihood = log_expit(odds) @ trials - odds @ (trials - wins)
    weights = trials * expit(odds) * expit(-odds) + 1e-300
    total = weights.sum(axis=-1)
    spread = (weights * (levels - (weights @ levels / total)[..., None]) ** 2).sum(axis=-1)
    return likelihood + 0.5 * (np.log(total) + np.log(spread + 1e-12 * total))
