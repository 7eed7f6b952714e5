"""A search that tries to break each inequality, by raising the ratio of its two sides."""

from collections.abc import Callable, Iterator

import numpy as np

from hbot.core.linear import Array
from hbot_verify.theory.check import Check

_RANDOM_SHARE = 0.15  # of the attempts, before the climbing starts


def attack(
    evaluate: Callable[[Array], list[Check]],
    shape: tuple[int, int],
    attempts: int,
    rng: np.random.Generator,
) -> Iterator[Check]:
    """Keep the best genome for each statement, mutate those in turn, and yield every check."""
    best: dict[str, tuple[float, Array]] = {}
    for attempt in range(attempts):
        if attempt < _RANDOM_SHARE * attempts or not best:
            genome = rng.standard_normal(shape)
        else:
            genome = _mutated(list(best.values())[attempt % len(best)][1], rng)
        for check in evaluate(genome):
            if check.ratio > best.get(check.statement, (0.0,))[0]:
                best[check.statement] = check.ratio, genome
            yield check


def _mutated(genome: Array, rng: np.random.Generator) -> Array:
    """A few entries move, by a step of any size. The last row holds the settings."""
    moved = rng.random(genome.shape) < rng.choice([0.03, 0.3])
    moved[-1] = rng.random(genome.shape[1]) < 0.25
    step = 10 ** rng.uniform(-1.5, 0.3) * rng.standard_normal(genome.shape)
    return np.clip(genome + moved * step, -6, 6)
