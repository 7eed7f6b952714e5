"""Confirm a run in 50-digit arithmetic. It shares no code with the reference.

Double precision only suggests which weights sit on a bound. The rest is solved again here, and the
optimality conditions are checked.
"""

from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from scipy.optimize import linprog

from hbot.registry import LISTINGS, S2
from hbot_verify.conformance.golden import GoldenCase

mp = mpmath.mp.clone()
mp.dps = 50
_NEGLIGIBLE = mp.mpf(10) ** -25
_exact = np.vectorize(mp.mpf, otypes=[object])


def iterates(case: GoldenCase) -> Any:
    """X, computed anew from x^0 and x^1."""
    A, y, k, listing = _exact(case.A), _exact(case.y), case.k, LISTINGS[case.algorithm]
    X = [_exact(case.x0), _exact(case.x1)]
    for p in range(case.passes):
        gradient = A.T @ (y - A @ X[-1])
        if listing.partial_gradient:
            v = X[-1] + _keep_largest(gradient, case.q or k)
        else:
            v = X[-1] + case.alpha * gradient + case.beta * (X[-1] - X[-2])
        if listing.s2 is S2.BINARY:
            v = v * _binary(A * v, y, k)
        elif case.W is not None:
            for j in range(case.omega):
                v = v * center(A * v, y, k, case.W[:, j, p])
        x = _keep_largest(v, k)
        if listing.pursuit and (chosen := x != 0).any():
            x[chosen] = _least_norm(A[:, chosen], y)[0]
        X.append(x)
    return np.array(X, float).T


def plb_iterates(case: GoldenCase) -> Any:
    """Without Golub-Kahan: PLB needs only the projector onto the Krylov space."""
    A, y, mu = _exact(case.A), _exact(case.y), case.extras["mu"]
    powers = [A.T @ y]
    while len(powers) < case.extras["d"]:
        powers.append(A.T @ (A @ powers[-1]))
    V = np.array(mp.qr(mp.matrix(np.array(powers).T.tolist()), mode="skinny")[0].tolist())
    K = A @ V @ V.T
    delta = mp.mpf(9) / 10 / mp.svd_r(mp.matrix(K.tolist()), compute_uv=False)[0] ** 2
    z = _exact(case.x0)
    X = [z, z]
    for _ in range(case.passes):
        z = z + K.T @ (y - K @ X[-1])
        X.append(np.array([delta * mp.sign(each) * max(abs(each) - mu, 0) for each in z]))
    return np.array(X, float).T


def center(B: Any, y: Any, k: int, hint: Any) -> Any:
    """The analytic centre of the minimisers of (2.5). Raises if the hint's bounds are not its."""
    scale = max(np.abs(B).max(), np.abs(y).max()) or 1
    B, y, w, free = B / scale, y / scale, _exact(hint), (hint > 0) & (hint < 1)
    if free.any():
        count = int(free.sum())
        w[free] += (k - w.sum()) / count
        keep_sum = _exact(np.eye(count)) - mp.mpf(1) / count
        w[free] += _least_norm(B[:, free] @ keep_sum, y - B @ w)[0]
        null = _least_norm(np.vstack([B[:, free], _exact(np.ones(count))]), np.append(y, 0))[1]
        for _ in range(3 if null.size else 0):  # Newton doubles the digits at each step
            s = w[free]
            hessian = (null.T * (s**-2 + (1 - s) ** -2)) @ null
            step = mp.lu_solve(hessian.tolist(), (null.T @ (1 / s - 1 / (1 - s))).tolist())
            w[free] += null @ np.array(list(step))
    g = B.T @ (B @ w - y)
    gap = g @ w - sum(sorted(g)[:k])
    if gap > _NEGLIGIBLE or abs(w.sum() - k) > _NEGLIGIBLE or min(w) < 0 or max(w) > 1:
        raise ArithmeticError(f"w is not a minimiser: gap {float(gap):.1e}")
    # No minimiser may leave the bounds that w sits on. This linear program is in double precision.
    C, point = np.vstack([np.array(B, float), np.ones(w.size)]), np.array(w, float)
    inward = (hint == 0) * 1.0 - (hint == 1)
    farthest = linprog(-inward, A_eq=C, b_eq=C @ point, bounds=(0, 1))
    if not farthest.success or inward @ (farthest.x - point) > 1e-5:
        raise ArithmeticError("a weight on its bound is not pinned there")
    return w


def _keep_largest(z: Any, k: int) -> Any:
    kept = sorted(range(z.size), key=lambda i: (-abs(z[i]), i))[:k]
    return np.array([z[i] if i in kept else mp.zero for i in range(z.size)])


def _binary(B: Any, y: Any, k: int) -> Any:
    gram, linear = B.T @ B, B.T @ y

    def cost(S: tuple[int, ...]) -> Any:
        return mp.fsum(gram[i, j] for i in S for j in S) - 2 * mp.fsum(linear[i] for i in S)

    best = min(combinations(range(B.shape[1]), k), key=cost)  # of equals, min keeps the first
    return np.isin(np.arange(B.shape[1]), best).astype(int)


def _least_norm(M: Any, b: Any) -> tuple[Any, Any]:
    """The least-norm least-squares solution, and a basis of the null space."""
    values, vectors = mp.eigsy(mp.matrix((M.T @ M).tolist()))
    values, vectors = np.array(list(values)), np.array(vectors.tolist())
    kept = values > mp.mpf(10) ** -32 * max(values.max(), 1e-6)
    x = vectors[:, kept] @ ((vectors[:, kept].T @ (M.T @ b)) / values[kept])
    return x + mp.zero, vectors[:, ~kept]
