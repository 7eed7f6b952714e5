"""How briefly a sparse fit describes y: an information criterion that stays sound for m < n.

It is -2 log of the marginal likelihood of a support, with Zellner's prior on the values at its most
likely scale, plus the cost of naming the support. BIC would run to k = m, where any columns fit.
"""

from math import inf, lgamma, log

from hbot.core.linear import is_complex, norm
from hbot.recovery.model import Model


def description_length(model: Model, k: int, residual_norm: float) -> float:
    """Relative to the empty fit, so that a negative value is a fit that chance does not explain."""
    m, n, size = model.rows, model.n, norm(model.y)
    if k == 0:
        return 0.0
    unexplained = (max(residual_norm, model.exact) / size) ** 2
    if k >= m or unexplained >= 1 - k / m:
        return inf
    likelihood = (m - k) * log(unexplained * m / (m - k)) + k * log((1 - unexplained) * m / k)
    named = min(k, n // 2)  # so that one more column never costs less
    supports = lgamma(n + 1) - lgamma(named + 1) - lgamma(n - named + 1)
    return (2 if is_complex(model.y) else 1) * likelihood + 2 * supports + 2 * log(k + 1)
