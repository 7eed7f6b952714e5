"""MINRES, of Paige and Saunders. SciPy's cannot stop at a given fall of the residual."""

import math

import numpy as np

from hbot.core.linear import Array, Product, norm


def minres(times: Product, b: Array, fall: float, max_steps: int) -> Array | None:
    """An x with |b - Kx| <= fall |b|, for a symmetric K. None if it is not reached."""
    x, residual_norm = np.zeros_like(b), norm(b)
    if not residual_norm:
        return x
    enough, coupling = fall * residual_norm, 0.0
    v, v_before = b / residual_norm, np.zeros_like(b)  # Lanczos vectors
    direction = direction_before = np.zeros_like(b)
    cos, sin, cos_before, sin_before = 1.0, 0.0, 1.0, 0.0  # the last two rotations
    for _ in range(max_steps):
        image = times(v)
        diagonal = float(v @ image)
        image -= diagonal * v + coupling * v_before
        far, near = sin_before * coupling, cos_before * coupling
        near, pivot = cos * near + sin * diagonal, cos * diagonal - sin * near
        coupling = math.sqrt(image @ image)
        size = math.hypot(pivot, coupling)
        if not 0 < size < math.inf:
            break
        cos_before, sin_before, cos, sin = cos, sin, pivot / size, coupling / size
        step = (v - near * direction - far * direction_before) / size
        direction_before, direction = direction, step
        x += cos * residual_norm * step
        residual_norm *= -sin
        if abs(residual_norm) <= enough:
            return x
        v_before, v = v, image / coupling
    return None
