"""
Filling in missing pixels
=========================

Half of the pixels are lost. The image is scikit-image's ``camera``, by Lav Varshney (CC0).
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse
from skimage import data

import hbot
from hbot.operators import wavelet

image = data.camera()[40:168, 170:298].astype(float)
known = np.random.default_rng(0).random(image.size) < 0.5
A = sparse.eye_array(image.size, format="csr")[np.flatnonzero(known)]
y = A @ image.ravel(order="F")
found = hbot.recover(A, y, basis=wavelet(image.shape))

figure, panels = plt.subplots(1, 3, figsize=(8, 2.9), layout="constrained")
shown = {"original": image.ravel(order="F"), "measured": A.T @ y, "recovered": found.signal}
for axes, (name, pixels) in zip(panels, shown.items(), strict=True):
    axes.imshow(pixels.reshape(image.shape, order="F"), cmap="gray", vmin=0, vmax=255)
    axes.set_title(name)
    axes.axis("off")
