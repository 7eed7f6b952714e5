"""
The error under its bounds
==========================

On a simplex frame the isometry constants are known, so both theorems give a bound for HBROT.
"""

import matplotlib.pyplot as plt
import numpy as np

import hbot
from hbot_verify import gallery, guarantee

frame, k = gallery.simplex(64), 2
x = np.append([1.0, -0.5], np.zeros(62))
X = hbot.hbrot(frame.A, frame.A @ x, k, alpha=1.05, beta=0.05, max_iter=12, trace=True).trace.X
errors = np.linalg.norm(X.T - x, axis=1)
steps = range(1, errors.size)

figure, axes = plt.subplots(figsize=(6, 3.2), layout="constrained")
for name, improved in (("Theorem 2 of the paper", False), ("the improved theorem", True)):
    promise = guarantee(
        "hbrot", frame.deltas(k), n=64, k=k, alpha=1.05, beta=0.05, improved=improved
    )
    axes.semilogy(steps, [promise.bound(p, *errors[:2]) for p in steps], "--", label=name)
axes.semilogy(steps, errors[1:], "o-", label="measured")
axes.set(xlabel="iterate p", ylabel="error")
axes.legend()
