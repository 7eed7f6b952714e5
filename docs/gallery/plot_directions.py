"""
Direction finding
=================

Twelve antennas take eight snapshots of three sources. All snapshots share one support.
"""

import matplotlib.pyplot as plt
import numpy as np

import hbot

rng, angles = np.random.default_rng(0), np.arange(-60, 61, 2)
A = np.exp(1j * np.pi * np.outer(np.arange(12), np.sin(np.radians(angles))))
sources = np.searchsorted(angles, [-30, 4, 20])
Y = A[:, sources] @ (rng.standard_normal((3, 8, 2)) @ [1, 1j])
Y += 0.05 * rng.standard_normal((12, 8, 2)) @ [1, 1j]
found = hbot.recover(A, Y, joint=True, shrink=False)

figure, axes = plt.subplots(figsize=(7, 3), layout="constrained")
axes.plot(angles, np.linalg.norm(A.conj().T @ Y, axis=1) / 12, color="grey", label="beamforming")
axes.stem(angles[found.support], np.linalg.norm(found.x[found.support], axis=1), label="recover")
axes.set(xlabel="angle in degrees", ylabel="amplitude")
axes.legend()
