"""Do other readings of ROTP2 and PGROTP give their columns of Table 1?

Run: python tools/table1_variants.py FOLDER, where FOLDER holds lena, peppers and baboon.
"""

import sys
import warnings
from collections import defaultdict
from itertools import product

import numpy as np

import hbot
from hbot.core.linear import Array
from hbot_verify.experiments import images, published
from hbot_verify.experiments.reconstruction import measured, wavelet_matrix
from hbot_verify.experiments.trials import run_named
from hbot_verify.report.text import columns

_NAMES, _KAPPAS, _SIDE, _K = ("lena", "peppers", "baboon"), (0.3, 0.4, 0.5), 512, 52
_PASSES = (1, 2, 4, 30)  # PGROTP's own paper stops at 30 or 50


def readings(name: str, A: Array, y: Array) -> dict[str, Array]:
    """One column, recovered under each reading."""

    def trace(scale: float = 1.0, **options: int) -> hbot.Trace:
        options = {"max_iter": _PASSES[-1]} | options
        found = run_named(name, scale * A, scale * y, _K, 1, 0, "native", trace=True, **options)
        assert isinstance(found, hbot.Result) and found.trace is not None
        return found.trace

    def after(passes: int, run: hbot.Trace) -> Array:
        return run.X[:, min(passes, run.U.shape[1]) + 1]

    plain, found = trace(), {}
    for passes in _PASSES:
        found[f"x after {passes}"] = after(passes, plain)
    for passes in _PASSES[:-1]:
        found[f"x sharp after {passes}"] = plain.X_sharp[:, min(passes, plain.U.shape[1]) - 1]
    others = {"A not normalised": trace(len(A) ** 0.5, max_iter=4)}
    if name == "pgrotp":  # its paper also tries these q
        others |= {f"q = {q}": trace(q=q, max_iter=4) for q in (2 * _K, 3 * _K, _SIDE)}
    for reading, run in others.items():
        found |= {f"{reading}, x after {passes}": after(passes, run) for passes in (1, 4)}
    return found


def main(folder: str) -> None:
    warnings.simplefilter("ignore", hbot.HbotWarning)  # one reading has long columns on purpose
    originals, W = images.load_pictures(folder, _NAMES, (), _SIDE), wavelet_matrix(_SIDE)
    table, values = published.table("reconstruction"), defaultdict(list)
    for name, image, kappa in product(("rotp2", "pgrotp"), _NAMES, _KAPPAS):
        X = originals[image]
        A, Y = measured(X, kappa, seed=0)
        recovered = [readings(name, A, y) for y in Y.T]
        for reading in recovered[0]:
            R = W.T @ np.column_stack([each[reading] for each in recovered]) @ W
            off = images.psnr_uint8(R, X) - table[image, kappa, name]
            values[name, reading].append((off, images.psnr(R, X), (R - X).mean()))
    rows = [("", "Reading", "uint8 less published, dB", "Mean |.|", "True, dB", "Brightness")]
    for (name, reading), found in values.items():
        off, true, brightness = np.array(found).T
        means = np.abs(off).mean(), true.mean(), brightness.mean()
        offs = " ".join(f"{each:+.1f}" for each in off)
        rows.append((name, reading, offs, f"{means[0]:.2f}", f"{means[1]:.1f}", f"{means[2]:+.1f}"))
    print(columns(rows))


if __name__ == "__main__":
    main(sys.argv[1])
