"""How mild a shortcut does the suite `limits` catch? See docs/develop/porting.md."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import hbot
from hbot.core.linear import Array, norm
from hbot.paper.steps import hard_threshold, largest
from hbot_verify import golden_cases
from hbot_verify.conformance.compare import Strictness, compare
from hbot_verify.conformance.golden import GoldenCase
from markdown_table import markdown_table

_SMALLER = [10.0**-power for power in range(1, 33)]
# Each with its thresholds, from the boldest to the mildest.
SHORTCUTS: dict[str, tuple[str, list[Any]]] = {
    "compressions": ("A cap on the compressions", [1, 2, 3, 7, 15, 31, 63]),
    "iterations": ("A cap on the iterations", [10, 50, 100, 200, 299, 1000]),
    "columns": ("S2 on the largest entries only", [100, 256, 1024, 4096, 8192]),
    "nonzeros": ("A cap on the nonzeros", [32, 128, 256, 512]),
    "exit": ("An exit at an absolute residual", _SMALLER),
    "skip": ("S2 skipped at a relative residual", _SMALLER),
    "support": ("Entries dropped below a share of the largest", _SMALLER),
    "rcond": ("Singular values cut off in the pursuit", _SMALLER),
}


def _weights(case: GoldenCase, v: Array, shortcut: dict[str, Any]) -> Array:
    w = np.zeros(v.size)
    if norm(case.y - case.A @ hard_threshold(v, case.k)) < shortcut.get("skip", 0) * norm(case.y):
        w[largest(v, case.k)] = 1
        return w
    S = largest(v, min(v.size, max(case.k, shortcut.get("columns", v.size))))
    w[S] = hbot.compress(case.A[:, S], case.y, v[S], case.k).w
    return w


def _iterates(case: GoldenCase, shortcut: dict[str, Any]) -> Iterator[Array]:
    A, y, before, x = case.A, case.y, case.x0, case.x1
    yield from (before, x)
    for p in range(case.passes):
        if p < shortcut.get("iterations", np.inf) and norm(y - A @ x) >= shortcut.get("exit", 0):
            v = x + case.alpha * (A.T @ (y - A @ x)) + case.beta * (x - before)
            for _ in range(min(case.omega, shortcut.get("compressions", case.omega))):
                v = v * _weights(case, v, shortcut)
            before, x = x, hard_threshold(v, min(case.k, shortcut.get("nonzeros", case.k)))
            x[np.abs(x) < shortcut.get("support", 0) * np.abs(x).max()] = 0
            if case.algorithm == "hbrotp":
                x[x != 0] = np.linalg.lstsq(A[:, x != 0], y, shortcut.get("rcond"))[0]
        yield x


def is_caught(cases: list[GoldenCase], shortcut: dict[str, Any]) -> bool:
    for case in list(cases):
        X = np.column_stack(list(_iterates(case, shortcut)))
        if compare(case, X, None, None, Strictness()).status == "failed":
            cases.insert(0, cases.pop(cases.index(case)))  # likely to catch the next threshold too
            return True
    return False


def main() -> None:
    warnings.simplefilter("ignore", hbot.HbotWarning)
    cases, rows = golden_cases(suite="limits"), []
    if is_caught(cases, {}):
        raise SystemExit("The port fails without a shortcut.")
    for name, (title, thresholds) in SHORTCUTS.items():
        caught = "none"
        for threshold in thresholds:
            if not is_caught(cases, {name: threshold}):
                break
            caught = f"{threshold:g}"
        rows.append([title, caught])
    print(markdown_table(["Shortcut", "Mildest threshold caught"], rows))


if __name__ == "__main__":
    main()
