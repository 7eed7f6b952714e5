"""The runs on which the theory is checked. All are on matrices with certified constants."""

from collections.abc import Iterator
from functools import cache
from itertools import cycle, product

import numpy as np
from scipy.special import expit

from hbot.linear import Array
from hbot.steps import hard_threshold
from hbot_verify.isometry import gallery
from hbot_verify.isometry.gallery import Frame
from hbot_verify.theory.guarantees import guarantee
from hbot_verify.theory.regions import Region
from hbot_verify.theory.runs import Case

SIGNALS = ("exact", "noisy", "compressible")
# Shares of the region's width and height: the middle, no momentum, both sides, and the apex.
PLACES = ((0.5, 0.3), (0.5, 0.0), (0.01, 0.2), (0.99, 0.2), (0.5, 0.98))
GENES = 6

Setting = tuple[str, Frame, int, int]  # algorithm, matrix, k, omega


@cache
def settings() -> tuple[Setting, ...]:
    small, medium, large = gallery.simplex(32), gallery.simplex(64), gallery.simplex(96)
    paley, rough = gallery.paley(101), gallery.perturbed(gallery.simplex(48), 0.01)
    # With m < n, no matrix meets Theorem 2 at n <= 3k, so Remark 3(ii) needs a square one.
    square = gallery.perturbed(gallery.certified("identity 12 × 12", np.eye(12)), 0.02)
    binary = [(small, 2), (small, 3), (paley, 2), (rough, 3), (gallery.identity_hadamard(64), 1)]
    relaxed = [(small, 2, 1), (paley, 1, 1), (rough, 2, 1), (medium, 3, 2), (medium, 2, 3)]
    relaxed += [(large, 3, 3), (square, 4, 1)]
    return (
        *((name, frame, k, 1) for name in ("hbot", "hbotp") for frame, k in binary),
        *((name, *setting) for name in ("hbrot", "hbrotp") for setting in relaxed),
    )


def region_of(setting: Setting) -> Region:
    algorithm, frame, k, omega = setting
    region = guarantee(algorithm, frame.deltas(k), n=frame.A.shape[1], k=k, omega=omega).region
    if region is None:
        raise ValueError(f"{frame.name} does not meet the theorem of {algorithm} at k = {k}")
    return region


def seeded_case(
    setting: Setting,
    alpha: float,
    beta: float,
    signal: str,
    started: bool,
    rng: np.random.Generator,
) -> Case:
    algorithm, frame, k, omega = setting
    m, n = frame.A.shape
    x, x0, x1 = (hard_threshold(row, k) for row in rng.standard_normal((3, n)))
    x *= rng.uniform(0.1, 1, n)  # sizes that differ, so that the support is not found at once
    if signal == "compressible":
        x += (
            (x == 0)
            * 1e-3
            * rng.permutation(np.arange(1.0, n + 1) ** -1.5)
            * rng.choice([-1, 1], n)
        )
    nu = (signal == "noisy") * 1e-3 * rng.standard_normal(m) / np.sqrt(m)
    return Case(
        algorithm=algorithm,
        frame=frame,
        k=k,
        omega=omega,
        alpha=alpha,
        beta=beta,
        x=x,
        nu=nu,
        x0=started * x0,
        x1=started * x1,
    )


def cases_for(setting: Setting, rng: np.random.Generator, thorough: bool) -> Iterator[Case]:
    """Every place in the region: with each signal and start if thorough, else with one in turn."""
    region, kinds = region_of(setting), list(product((True, False), SIGNALS))
    turns = cycle(kinds[i] for i in rng.permutation(len(kinds)))
    for place in PLACES:
        for started, signal in kinds if thorough else [next(turns)]:
            yield seeded_case(setting, *region.point(*place), signal, started, rng)


def encoded_case(setting: Setting, genome: Array) -> Case:
    """The case that an array of normal numbers stands for, so that a search can vary it."""
    algorithm, frame, k, omega = setting
    first, second, third, noise, tail, knobs = genome
    x_S, size = hard_threshold(first, k), np.exp(np.clip(3 * knobs[2:8], -12, 6))
    alpha, beta = region_of(setting).point(*(0.001 + 0.998 * expit(3 * knobs[:2])))
    return Case(
        algorithm=algorithm,
        frame=frame,
        k=k,
        omega=omega,
        alpha=alpha,
        beta=beta,
        x=x_S + 1e-4 * size[0] * tail * (knobs[8] > 0),
        nu=1e-2
        * frame.A
        @ (size[1] * hard_threshold(noise, k) + 0.1 * size[2] * noise)
        * (knobs[9] > 0),
        x0=hard_threshold(x_S + size[3] * hard_threshold(second, k), k),
        x1=hard_threshold(x_S * expit(3 + 3 * knobs[10]) + size[4] * hard_threshold(third, k), k),
    )


def dense_start_case() -> Case:
    """Theorem 1 as printed allows any start. This one is x plus a null vector of A."""
    frame, x = gallery.simplex(64), np.append([1.0, -1.0], np.zeros(62))
    start = x + 0.1
    return Case(
        algorithm="hbot",
        frame=frame,
        k=2,
        alpha=1.0,
        beta=0.0,
        x=x,
        nu=np.zeros(63),
        x0=start,
        x1=start,
    )
