"""A port of HBROTP and HBROT that can make any one of twelve planted mistakes.

A model chose these mistakes without sight of the conformance cases. A mistake shows only on a
problem that provokes it; on others the run may be right.
"""

import numpy as np

import hbot

ZERO_GRADIENT = "gradient taken as zero on the support in a pursuit run"
LAZY_RESIDUAL = "residual updated only for entries that moved"
SPARSE_MOMENTUM = "momentum lost on entries that left the support"
CACHED_WEIGHTS = "weights reused while v barely moves"
SKIPPED_COMPRESSION = "later compressions skipped once w is nearly binary"
SHORT_WARM_START = "few warm gradient steps once the support repeats"
INEQUALITY = "sum of at most k"
LAST_FACTOR = "compression solved for u times the last weights only"
SHORT_KEYS = "selection on sixteen-bit keys"
CAPPED_CG = "pursuit by warm conjugate gradients with a step cap"
SINGLE_GRAM = "pursuit by normal equations in single precision"
PADDED_SUPPORT = "pursuit on k columns when fewer are nonzero"

MISTAKES: dict[str, str] = {
    ZERO_GRADIENT: "S1",
    LAZY_RESIDUAL: "S1",
    SPARSE_MOMENTUM: "S1",
    CACHED_WEIGHTS: "S2",
    SKIPPED_COMPRESSION: "S2",
    SHORT_WARM_START: "S2",
    INEQUALITY: "S2",
    LAST_FACTOR: "S2",
    SHORT_KEYS: "S3",
    CAPPED_CG: "S3",
    SINGLE_GRAM: "S3",
    PADDED_SUPPORT: "S3",
}
SHORTCUTS = set(MISTAKES) - {SPARSE_MOMENTUM, INEQUALITY, LAST_FACTOR, PADDED_SUPPORT}


def run(case, mistake=None):
    """Return X (x0, x1 and the iterates), U and W, one column each, in the order computed."""
    if mistake is not None and mistake not in MISTAKES:
        raise ValueError(f"Unknown mistake: {mistake!r}")
    port = _Port(case, mistake)
    X, U, W = [np.array(x, dtype=float).ravel() for x in (case.x0, case.x1)], [], []
    for _ in range(case.passes):
        x_previous, x = X[-2:]
        settled = len(X) > 2 and np.array_equal(x != 0, x_previous != 0)
        u = port.heavy_ball_step(x, x_previous)
        v, weights = port.compressions(u, settled)
        X.append(port.next_iterate(v, x))
        U.append(u)
        W.extend(weights)
    return tuple(np.reshape(columns, (-1, X[0].size)).T for columns in (X, U, W))


class _Port:
    """The three steps, and what they remember from iteration to iteration."""

    def __init__(self, case, mistake):
        self.case, self.mistake, self.k = case, mistake, case.k
        self.A, self.y = np.asarray(case.A, dtype=float), np.asarray(case.y, dtype=float).ravel()
        self.pursuit = case.algorithm == "hbrotp"
        self.x_in_residual = np.zeros(self.A.shape[1])
        self.last_solve = {}  # (v, w) for each of the omega compressions

    def heavy_ball_step(self, x, x_previous):
        """S1."""
        seen = x
        if self.mistake == LAZY_RESIDUAL:
            moved = np.abs(x - self.x_in_residual) > 1e-4 * np.abs(x)
            seen = self.x_in_residual = np.where(moved, x, self.x_in_residual)
        gradient = self.A.T @ (self.A @ seen - self.y)
        if self.mistake == ZERO_GRADIENT and self.pursuit:
            gradient[x != 0] = 0  # true after a pursuit, but x1 did not come from one
        momentum = x - x_previous
        if self.mistake == SPARSE_MOMENTUM:
            momentum[x == 0] = 0
        return x - self.case.alpha * gradient + self.case.beta * momentum

    def compressions(self, u, settled):
        """S2: the compressed vector and the omega weights."""
        v, weights = u, []
        for j in range(self.case.omega):
            if self.mistake == SKIPPED_COMPRESSION and j and _nearly_binary(weights[-1], self.k):
                w = np.zeros(u.size)
                w[_largest(weights[-1], self.k)] = 1
            elif self.mistake == LAST_FACTOR and j:
                w = self.solve(u * weights[-1], j, settled)
            else:
                w = self.solve(v, j, settled)
            v = v * w
            weights.append(w)
        return v, weights

    def solve(self, v, j, settled):
        """(2.5), for compression j of an iteration."""
        A, y, k = self.A, self.y, self.k
        if self.mistake == INEQUALITY:  # k idle entries take up the slack
            return hbot.compress(np.pad(A, ((0, 0), (0, k))), y, np.pad(v, (0, k)), k).w[:-k]
        if j in self.last_solve:
            old_v, old_w = self.last_solve[j]
            near = np.linalg.norm(v - old_v) <= 1e-3 * np.linalg.norm(v)
            if self.mistake == CACHED_WEIGHTS and near:
                return old_w
            if self.mistake == SHORT_WARM_START and settled:
                w = _projected_gradient(A * v, y, k, old_w, steps=50)
                self.last_solve[j] = v, w
                return w
        w = hbot.compress(A, y, v, k).w
        self.last_solve[j] = v, w
        return w

    def next_iterate(self, v, x):
        """S3: H_k and, for HBROTP, the pursuit."""
        keys = np.abs(v)
        if self.mistake == SHORT_KEYS and keys.any():
            keys = np.floor(keys / keys.max() * 65535)  # as for a radix select
        S = _largest(keys, self.k)
        if self.mistake != PADDED_SUPPORT:
            S = S[v[S] != 0]
        x_next = np.zeros(v.size)
        if S.size:
            x_next[S] = self.pursue(self.A[:, S], x[S]) if self.pursuit else v[S]
        return x_next

    def pursue(self, B, start):
        """(2.6), on the chosen columns B."""
        if self.mistake == CAPPED_CG:
            return _conjugate_gradients(B, self.y, start, steps=25)
        if self.mistake == SINGLE_GRAM:
            B, y = B.astype(np.float32), self.y.astype(np.float32)
            return np.linalg.lstsq(B.T @ B, B.T @ y, rcond=1e-7)[0]
        return np.linalg.lstsq(B, self.y, rcond=None)[0]


def _largest(keys, k):
    return np.sort(np.argsort(-keys, kind="stable")[:k])


def _nearly_binary(w, k):
    return w[_largest(w, k)].sum() >= 0.95 * k


def _project(z, k):
    """The nearest w with 0 <= w <= 1 and sum(w) = k, by bisection on the shift."""
    low, high = z.min() - 1, z.max()
    for _ in range(60):
        shift = (low + high) / 2
        low, high = (shift, high) if np.clip(z - shift, 0, 1).sum() > k else (low, shift)
    return np.clip(z - shift, 0, 1)


def _projected_gradient(B, y, k, w, steps):
    lipschitz = np.linalg.norm(B, 2) ** 2
    for _ in range(steps if lipschitz else 0):
        w = _project(w - B.T @ (B @ w - y) / lipschitz, k)
    return w


def _conjugate_gradients(B, y, z, steps):
    """Least squares from the start z, to rounding level or for `steps` steps."""
    residual = y - B @ z
    direction = descent = B.T @ residual
    enough = 1e-14 * np.linalg.norm(B) * np.linalg.norm(y)
    for _ in range(steps):
        size, image = descent @ descent, B @ direction
        if np.sqrt(size) <= enough or not image @ image:
            break
        length = size / (image @ image)
        z, residual = z + length * direction, residual - length * image
        descent = B.T @ residual
        direction = descent + (descent @ descent) / size * direction
    return z
