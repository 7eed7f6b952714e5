"""Inputs for the lemmas: drawn from an array of normal numbers, or built to be tight."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from hbot.core.linear import Array
from hbot.paper.steps import hard_threshold, largest
from hbot.subproblem.projection import Projection
from hbot_verify.isometry.gallery import Frame
from hbot_verify.isometry.interval import ric
from hbot_verify.theory import constants, lemmas
from hbot_verify.theory.check import Check

GENES = 4  # rows of a genome; it has a column for each column of A


def drawn(frame: Frame, k: int, genome: Array) -> list[Check]:
    """Every lemma, at inputs that the genome encodes and that meet the hypotheses."""
    m, n = frame.A.shape
    first, second, third, knobs = genome
    h, z, W = hard_threshold(first, k), hard_threshold(second, k), largest(third, k)
    w = Projection(np.ones(n), np.ones(n), k)(first * np.exp(knobs[0]))
    total, share = 0.999 * expit(2 * knobs[1]), expit(2 * knobs[2])
    b = total * share, total * (1 - share), float(np.exp(3 * knobs[3] - 3))
    a = _sequence(np.abs(second[:2]), *b, expit(3 + 3 * third[:6]))
    entries = np.resize(second, 2 + int(30 * expit(knobs[4]))) ** 3
    return [
        lemmas.lemma_1_i(frame, h, W),
        lemmas.lemma_1_ii(frame, frame.A @ z + expit(3 * knobs[5]) * first[:m], W),
        lemmas.lemma_2(a, *b),
        lemmas.lemma_3(frame, hard_threshold(first, 2 * k), k),
        lemmas.lemma_4(frame, h, z, largest(first, k)),
        *lemmas.lemma_5_and_corollary_2(
            w, largest(third, 1 + int((n - 1) * expit(2 * knobs[6]))), k
        ),
        lemmas.lemma_6(entries, np.abs(entries).sum(), np.abs(entries).max()),
        *lemmas.example_1(expit(3 * knobs[7]) / 15, np.resize(third, 14) ** 4),
        lemmas.lemma_9(h + np.exp(knobs[8]) * second, h, k),
        lemmas.lemma_10(
            frame,
            h + np.exp(2 * knobs[9] - 5) * third,
            np.exp(2 * knobs[10] - 3) * second[:m],
            W,
            k,
        ),
    ]


def _sequence(start: Array, b1: float, b2: float, b3: float, shares: Array) -> Array:
    """Each term is a share of the most that the recursion allows."""
    a = list(start)
    for share in shares:
        a.append(share * (b1 * a[-1] + b2 * a[-2] + b3))
    return np.array(a)


def tight(frame: Frame, k: int) -> Iterator[Check]:
    """Inputs at or near equality. Those on the witness of the RIC expose an understated delta."""
    A, n = frame.A, frame.A.shape[1]
    T = ric(A, 2 * k, budget=0).witness
    values, vectors = np.linalg.eigh(A[:, T].T @ A[:, T])
    weakest, extreme = np.zeros(n), np.zeros(n)
    weakest[T], extreme[T] = vectors[:, 0], vectors[:, np.argmax(np.abs(values - 1))]
    half, rest = T[:k], T[k:]
    h, z = weakest.copy(), -weakest
    h[rest], z[half] = 0, 0
    yield lemmas.lemma_1_i(frame, extreme, T)
    yield lemmas.lemma_1_ii(frame, A[:, T] @ vectors[:, -1], T)
    yield lemmas.lemma_3(frame, weakest, k)
    yield lemmas.lemma_4(frame, h, z, half)
    yield lemmas.lemma_10(frame, h, np.zeros(len(A)), rest, k)
    # With b2 = 0 and no noise the recursion is geometric, and Lemma 2 is an equality.
    yield lemmas.lemma_2(constants.rate(0.6, 0.0) ** np.arange(8.0), 0.6, 0.0, 0.0)
    for wide in (k, 200):  # one weight of 1, and the rest of the sum spread thinly
        w = np.append(1.0, np.full(wide * wide, (wide - 1) / wide**2))
        yield from lemmas.lemma_5_and_corollary_2(w, np.arange(w.size), wide)
        yield from lemmas.lemma_5_and_corollary_2(w, np.arange(wide), wide)
    yield lemmas.lemma_6(np.append([1.0, 1.0], np.zeros(14)), 2.0, 1.0)
    yield from lemmas.example_1(1 / 15, np.ones(14))
    yield lemmas.lemma_9(np.array([1.0, 0.0, 0.0]), np.array([2.0, 0.0, 0.0]), 1)
