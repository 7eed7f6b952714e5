"""What each golden case is made of, and which mistake it is there to catch."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hbot.paper.steps import hard_threshold
from hbot.registry import LISTINGS, S2
from hbot_verify.conformance.golden import GoldenCase


@dataclass(frozen=True)
class Recipe:
    algorithm: str
    label: str
    catches: str
    twist: str = "plain"
    shape: tuple[int, int, int] = (10, 20, 4)  # m, n, k
    passes: int = 3
    omega: int = 1
    parameters: tuple[float, float] | None = None
    q: int | None = None
    shows: Callable[[GoldenCase], bool] = lambda case: True  # draws without the feature are dropped

    @property
    def name(self) -> str:
        return f"{self.algorithm}-{self.label}"


def recipes() -> Iterator[Recipe]:
    for name, listing in LISTINGS.items():
        momentum = "the sign of the momentum, or alpha and beta swapped"
        first = momentum if listing.heavy_ball else "the sign or the transpose in the gradient"
        yield Recipe(name, "step", first, "started", passes=1)
        stale = "a stale x^(p-1)" if listing.heavy_ball else "state that leaks between passes"
        yield Recipe(name, "noisy-run", f"{stale}, or a wrong S3", "noisy", (11, 20, 5), passes=4)
    for name in ("hbot", "hbotp", "hbrot", "hbrotp"):
        gentle = (1.25, 0.125)
        yield Recipe(name, "exact-run", "thresholding u in place of u o w", shape=(10, 20, 5))
        yield Recipe(
            name, "square", "A in place of its transpose", "started", (12, 12, 3), 2, 1, gentle
        )
        yield Recipe(
            name, "k-1", "an index that is off by one", "started", (8, 16, 1), 2, 1, gentle
        )
        yield Recipe(name, "tiny", "absolute tolerances, with y near 1e-8", "tiny", passes=2)
        yield Recipe(name, "huge", "absolute tolerances, with y near 1e8", "huge", passes=2)
        yield Recipe(name, "uneven-columns", "columns normalised unasked", "uneven", passes=2)
        yield Recipe(
            name, "zero-columns", "a division by a zero column's norm", "zero_columns", passes=2
        )
    for name in ("hbrot", "hbrotp"):
        for omega in (2, 3):
            ignored = "omega ignored, or each compression applied to u and not to v"
            yield Recipe(name, f"omega-{omega}", ignored, "noisy", (10, 20, 5), 3, omega)
        yield Recipe(name, "omega-2-step", "H_k between compressions", "started", passes=1, omega=2)
        yield Recipe(
            name, "interior", "a minimiser that is not the centre", shape=(5, 24, 3), passes=1
        )
        yield Recipe(
            name,
            "thin-face",
            "a centre that presumes an interior",
            "thin",
            (6, 12, 3),
            1,
            1,
            (1.0, 0.5),
        )
        yield Recipe(name, "repeated-columns", "uneven shares among copies", "repeated", passes=1)
        yield Recipe(name, "k-equals-n", "a barrier on a single point", "started", (8, 6, 6), 1)
        yield Recipe(name, "larger", "errors that only show at size", "noisy", (30, 60, 11), 4)
    yield Recipe("hbrot", "zero-y", "scaling by the norm of y", "zero_y", passes=1)
    yield Recipe("rotp", "omega-2", "ROTP2 run as ROTP", "noisy", (10, 20, 5), 2, 2)
    yield Recipe("pgrotp", "q-7", "q ignored", "noisy", passes=2, q=7)
    yield Recipe("pgrotp", "short-support", "a support padded to k", "short", (10, 20, 6), 1, q=3)
    yield Recipe("htp", "dependent", "a pursuit that is not of least norm", "copied", passes=1)
    for name in ("iht", "htp", "hbht", "hbhtp", "hbot", "hbotp", "pgrotp"):
        exact = (1.0, 0.5 if LISTINGS[name].heavy_ball else 0.0)
        tie = "an unstable sort: the lower index must win a tie"
        yield Recipe(name, "tie", tie, "tie", (4, 8, 2), 1, 1, exact)
    yield Recipe("omp", "run", "matching pursuit without the refit", "noisy", passes=4)
    yield Recipe("omp", "odd-k", "a choice by signed correlation", "noisy", (12, 24, 5), 5)
    yield Recipe(
        "l1_min", "recovers", "least squares in place of least l1", shape=(12, 20, 2), passes=1
    )
    yield Recipe("l1_min", "noisy", "a penalty in place of the constraint", "noisy", passes=1)
    yield Recipe("plb", "run", "the wrong Krylov space or step size", "noisy", (12, 12, 3), 4)
    yield from _against_shortcuts()


def _against_shortcuts() -> Iterator[Recipe]:
    """What a fast port is tempted to leave out."""
    for name in ("hbrot", "hbrotp"):
        bold = (5.0, 0.9) if name == "hbrotp" else None  # a pursuit run soon settles otherwise
        guard = "a safeguard: a reset, a shorter step or a step refused when the residual rises"
        yield Recipe(
            name, "residual-rises", guard, "noisy", (12, 30, 5), 6, 1, bold, shows=_rises_twice
        )
        wide = "S2 solved on a working set of the columns"
        yield Recipe(name, "wide", wide, "noisy", (10, 300, 6), 2)
        late = "what is done only now and then, or only late in a run"
        yield Recipe(name, "long-run", late, "noisy", (16, 40, 7), 50, 1, bold, shows=_keeps_moving)
        near = "an S2 or a stopping rule that is too loose near the solution"
        yield Recipe(name, "nearly-solved", near, "nearly_solved", (12, 24, 4), 2, 1, (1.0, 0.5))
    pause = "a stop, or S2 skipped, when the support repeats"
    yield Recipe("hbrotp", "support-pauses", pause, "noisy", (12, 30, 5), 6, shows=_pauses)
    close = "a ridge, a few iterations or single precision in the pursuit"
    yield Recipe("hbrotp", "close-columns", close, "close", (12, 24, 4), 3, shows=_ill_conditioned)
    for name in ("hbotp", "hbrotp", "hbhtp"):
        exact = ((6, 4, 4), 1, 1, (1.0, 0.5))
        yield Recipe(name, "tiny-entry", "tiny entries pruned before the pursuit", "speck", *exact)
        yield Recipe(name, "zero-entry", "a pursuit over the zeros of u o w too", "gap", *exact)
    for name in ("hbrotp", "hbht"):
        yield Recipe(name, "near-tie", "H_k on keys of a few bits", "near_tie", (6, 6, 2), 1)
    reuse = "weights reused while u barely moves"
    yield Recipe("hbrot", "creeping", reuse, "noisy", (12, 24, 3), 24, 1, (0.5, 0.1), shows=_creeps)


def _creeps(case: GoldenCase) -> bool:
    assert case.U is not None
    moves = np.linalg.norm(np.diff(case.U), axis=0) / np.linalg.norm(case.U[:, 1:], axis=0)
    return bool(np.any((moves > 1e-4) & (moves < 1e-3)))


def _rises_twice(case: GoldenCase) -> bool:
    residuals = np.linalg.norm(case.y[:, None] - case.A @ case.X[:, 1:-1], axis=0)
    return int(np.sum(residuals[1:] > 1.1 * residuals[:-1])) >= 2


def _changes(case: GoldenCase) -> Any:
    chosen = case.X[:, 1:] != 0
    return np.any(chosen[:, 1:] != chosen[:, :-1], axis=0)


def _keeps_moving(case: GoldenCase) -> bool:
    return _changes(case).sum() >= 35 and np.abs(case.X).max() < 100


def _pauses(case: GoldenCase) -> bool:
    changes = _changes(case)
    return bool(np.any(~changes[:-1] & changes[1:]))


def _ill_conditioned(case: GoldenCase) -> bool:
    return any(np.linalg.cond(case.A[:, x != 0]) > 200 for x in case.X[:, 2:].T)


def ingredients(recipe: Recipe, rng: np.random.Generator) -> dict[str, Any]:
    """A, y, x0 and x1."""
    (m, n, k), twist = recipe.shape, recipe.twist
    A = rng.standard_normal((m, n))
    A = np.round(A / np.linalg.norm(A, axis=0), 4)
    x, x0, x1 = (np.round(hard_threshold(rng.standard_normal(n), k), 3) for _ in range(3))
    noise = 0.0 if twist == "plain" else 0.05 * np.round(rng.standard_normal(m), 3)
    if twist not in ("started", "zero_y"):
        x0, x1 = 0 * x0, 0 * x1
    if twist == "uneven":
        A *= 2.0 ** rng.integers(-2, 2, n)
    if twist == "zero_columns":
        A[:, rng.choice(n, 3, replace=False)] = 0
    if twist in ("repeated", "copied"):
        A[:, np.argmin(np.abs(x))] = A[:, np.argmax(np.abs(x))]
    if twist == "close":
        first, second = np.flatnonzero(x)[:2]
        A[:, second] = np.round(A[:, first] + 0.005 * A[:, second], 6)
    if twist == "nearly_solved":  # the start lacks one small entry
        x[np.flatnonzero(x)[0]] = 0
        x0, x1, noise = x.copy(), x.copy(), noise / 100
        x[rng.choice(np.flatnonzero(x == 0))] = 0.01
    y = (A @ x + noise) * {"tiny": 1e-8, "huge": 1e8, "zero_y": 0.0}.get(twist, 1.0)
    if twist == "tie":  # all in exact binary fractions, so that the tie is one in any arithmetic
        signs = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
        A, binary = np.hstack([np.eye(4), signs / 2]), LISTINGS[recipe.algorithm].s2 is S2.BINARY
        y = np.array([4.0, 1, 1, 0] if binary else [4.0, 2, 0, 0])
    if twist == "near_tie":  # single precision still tells the two apart
        A, y = np.eye(m), np.array([4, 1, 1 + 2.0**-16, 0, 0, 0])
    if twist == "thin":
        A, y, x0, x1 = _thin_face(recipe, rng)
    if twist in ("speck", "gap"):
        A, y, x0, x1 = _orthogonal_column(recipe, rng)
    return {"A": A, "y": y, "x0": x0, "x1": x1}


def _thin_face(recipe: Recipe, rng: np.random.Generator) -> tuple[Any, ...]:
    """The value is zero. The last row of A pins three weights to 0, and the rest can move."""
    m, n, k = recipe.shape
    A = rng.integers(-4, 5, (m, n)) / 4
    A[-1] = np.arange(n) < 3
    u, w = rng.integers(4, 17, n) / 8, np.append(np.zeros(3), np.full(n - 3, 0.25))
    w[3:6] += (k - w.sum()) / 3
    y = A @ (u * w)
    # With alpha = 1, beta = 1/2 and x^1 = 0, this x^0 makes S1 give that u, exactly.
    return A, y, 2 * (A.T @ y - u), np.zeros(n)


def _orthogonal_column(recipe: Recipe, rng: np.random.Generator) -> tuple[Any, ...]:
    """Column 0 is orthogonal to y, exactly. So u_0 is the momentum alone: 2^-61, or 0."""
    m, n, _ = recipe.shape
    A, y = rng.integers(-4, 5, (m, n)) / 4, rng.integers(-8, 9, m) / 4
    y[0] = 1
    A[0, 0] = -A[1:, 0] @ y[1:]
    return A, y, (recipe.twist == "speck") * 2.0**-60 * np.eye(n)[0], np.zeros(n)
