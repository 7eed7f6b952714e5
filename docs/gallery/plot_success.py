"""
How sparse must x be?
=====================

Each point counts the successes in 20 Gaussian problems with 80 measurements of 200 unknowns.
"""

import matplotlib.pyplot as plt
import numpy as np

import hbot

rng, sparsities = np.random.default_rng(0), range(15, 51, 5)
solvers = {"hbrotp": hbot.hbrotp, "fast_hbrotp": hbot.fast_hbrotp, "omp": hbot.omp}
successes = {name: np.zeros(len(sparsities)) for name in solvers}
for place, k in enumerate(sparsities):
    for _ in range(20):
        A = rng.standard_normal((80, 200))
        A /= np.linalg.norm(A, axis=0)
        x = rng.permutation(np.append(rng.standard_normal(k), np.zeros(200 - k)))
        for name, solve in solvers.items():
            successes[name][place] += np.allclose(solve(A, A @ x, k).x, x, atol=1e-6)

figure, axes = plt.subplots(figsize=(6, 3.2), layout="constrained")
for name, counts in successes.items():
    axes.plot(sparsities, counts / 20, "o-", label=name)
axes.set(xlabel="number of nonzeros, k", ylabel="share recovered")
axes.legend()
