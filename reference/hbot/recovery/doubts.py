"""Reasons why the data do not single out a fit."""

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import adjoint_times, is_complex
from hbot.recovery.criterion import description_length
from hbot.recovery.exchange import Span
from hbot.recovery.model import Model
from hbot.recovery.pool import Fit

_SAME = 2.0  # noise variances: a likelihood within a factor e
_MATTERS = 25.0  # noise variances: a coefficient of five standard errors


def doubts_about(model: Model, fit: Fit, noise: float | None) -> tuple[str, ...]:
    doubts = []
    if noise is not None and fit.residual_norm > max(noise, model.exact):
        doubts.append(
            f"No sparse fit was found within noise={noise:g}, so k was chosen without it. "
            "noise is the norm of the whole noise vector, not its size in one entry."
        )
    if not fit.size:
        if noise is None and fit.residual_norm > model.exact:
            doubts.append(
                "No sparse fit explains y better than chance would, so x is zero. More "
                "measurements, a basis or an intercept may help; give k to force a fit."
            )
    elif description_length(model, fit.size, fit.residual_norm) > 0:
        doubts.append(
            f"The data do not single out an answer: with {fit.size} of {model.n} columns and "
            f"{model.rows} measurements, chance could fit as well. Lower k, or measure more."
        )
    elif twins := (_exchangeable(model, fit) if model.dense else _parallel(model, fit)):
        doubts.append(
            "The data do not single out an answer: column {1} in place of column {0} (counting "
            "from 0) fits as well. Drop one of them, or measure what tells them apart.".format(
                *twins
            )
        )
    return tuple(doubts)


def _exchangeable(model: Model, fit: Fit) -> tuple[int, int] | None:
    """A column that matters, and another that would do its work."""
    span = Span(model.A, model.y, fit.support)
    if not span.support.size:
        return None
    dropped, swapped = span.exchanges()
    variance = max(span.square, model.exact**2) / (model.rows - fit.size)
    swapped[dropped - span.square < _MATTERS * variance] = np.inf
    # The table cancels near zero, so its best entries are fitted afresh.
    closeness = (swapped - span.square) / dropped[:, None]
    for i in np.argsort(closeness.min(axis=1))[:3]:
        j = np.argmin(closeness[i])
        if closeness[i, j] < 0.5:
            other = span.on(np.append(np.delete(span.support, i), j))
            if other.square <= max(span.square + _SAME * variance, model.exact**2):
                return int(span.support[i]), int(j)
    return None


def _parallel(model: Model, fit: Fit) -> tuple[int, int] | None:
    """Without the entries of A: parallel columns meet random vectors in the same proportions."""
    parts = np.random.default_rng(0).standard_normal((2, 3, model.y.size))
    probes = parts[0] + 1j * parts[1] if is_complex(model.y) else parts[0]
    seen = np.array([adjoint_times(model.A, probe) for probe in probes])
    useful = np.flatnonzero(seen[0])
    proportions = seen[:, useful] / np.linalg.norm(seen[:, useful], axis=0)
    proportions /= np.sign(proportions[0])
    order = np.argsort(proportions[1].real)
    close = np.abs(np.diff(proportions[:, order])).max(axis=0) <= tolerances.RANK
    pairs = np.column_stack([useful[order][:-1][close], useful[order][1:][close]])
    for pair in (pairs, pairs[:, ::-1]):
        if (used := np.isin(pair[:, 0], fit.support)).any():
            first, second = pair[used][0]
            return int(first), int(second)
    return None
