"""A port of HBROTP and HBROT that can make any one of twenty more planted mistakes.

A model chose these mistakes without sight of the conformance cases. Each is a shortcut taken for
speed, and shows only on a problem that provokes it; on others the run may be right.
"""

import numpy as np

import hbot

PASS_CAP = "no more than fifty iterations"
ABSOLUTE_EXIT = "run ended at a residual below 1e-6, whatever the scale of y"
STALL_EXIT = "run ended after ten iterations without a better residual"
REPEAT_EXIT = "run ended when one iterate repeats, though momentum remains"
SPARSE_PRODUCT = "Ax formed from the k largest entries of x"
SPARSIFIED_MATRIX = "gradient from a copy of A without its tiny entries"
SINGLE_GRADIENT = "gradient from a Gram matrix kept in single precision"
COMPRESSION_CAP = "no more than four compressions"
WORKING_SET = "compression on the 256 largest entries, or 4k if that is more"
ROW_SAMPLE = "compression on 4n rows of a taller matrix"
ABSOLUTE_RIDGE = "compression with a ridge of 1e-10, whatever the scale"
FLUSHED_WEIGHTS = "weights below 1e-3 flushed to zero"
DROPPED_ZEROS = "later compressions without the entries that have vanished"
GOOD_FIT_SKIP = "compressions skipped when thresholding alone nearly fits y"
SELECTION_CAP = "selection into a buffer of 128 entries"
RELATIVE_SUPPORT = "support without entries below 1e-6 of the largest"
COARSE_RANK = "pursuit with singular values below 1e-6 of the largest cut off"
BASIC_SOLUTION = "pursuit without columns that depend on earlier ones"
WEAK_CACHE_KEY = "pursuit cached by the size, ends and sum of the support"
KEPT_ITERATE = "pursuit skipped when the support is that of x"

MISTAKES: dict[str, str] = {  # the step that goes wrong first; an early exit skips S1
    PASS_CAP: "S1",
    ABSOLUTE_EXIT: "S1",
    STALL_EXIT: "S1",
    REPEAT_EXIT: "S1",
    SPARSE_PRODUCT: "S1",
    SPARSIFIED_MATRIX: "S1",
    SINGLE_GRADIENT: "S1",
    COMPRESSION_CAP: "S2",
    WORKING_SET: "S2",
    ROW_SAMPLE: "S2",
    ABSOLUTE_RIDGE: "S2",
    FLUSHED_WEIGHTS: "S2",
    DROPPED_ZEROS: "S2",
    GOOD_FIT_SKIP: "S2",
    SELECTION_CAP: "S3",
    RELATIVE_SUPPORT: "S3",
    COARSE_RANK: "S3",
    BASIC_SOLUTION: "S3",
    WEAK_CACHE_KEY: "S3",
    KEPT_ITERATE: "S3",
}
SHORTCUTS = set(MISTAKES)


def run(case, mistake=None):
    """Return X (x0, x1 and the iterates), U and W, one column each, in the order computed.

    A run that ends early repeats its last iteration, so the shapes do not depend on the mistake.
    """
    if mistake is not None and mistake not in MISTAKES:
        raise ValueError(f"Unknown mistake: {mistake!r}")
    port = _Port(case, mistake)
    X, U, W = [np.array(x, dtype=float).ravel() for x in (case.x0, case.x1)], [], []
    ended = False
    for _ in range(case.passes):
        x_previous, x = X[-2:]
        if not ended:
            u = port.heavy_ball_step(x, x_previous)
            v, weights = port.compressions(u)
            x_next = port.next_iterate(v, x)
            ended = port.ends(x_next, x)
        X.append(x_next)
        U.append(u)
        W.extend(weights)
    return tuple(np.reshape(columns, (-1, X[0].size)).T for columns in (X, U, W))


class _Port:
    """The three steps, and what they remember from iteration to iteration."""

    def __init__(self, case, mistake):
        self.case, self.mistake, self.k = case, mistake, case.k
        self.A, self.y = np.asarray(case.A, dtype=float), np.asarray(case.y, dtype=float).ravel()
        self.pursuit = case.algorithm == "hbrotp"
        self.residuals = []  # one norm for each iteration made
        self.pursuits = {}

    def misfit(self, x):
        return np.linalg.norm(self.y - self.A @ x)

    def ends(self, x_next, x):
        """Whether the iteration that gave x_next is the last to be computed."""
        self.residuals.append(self.misfit(x_next))
        if self.mistake == PASS_CAP:
            return len(self.residuals) >= 50
        if self.mistake == ABSOLUTE_EXIT:
            return self.residuals[-1] < 1e-6
        if self.mistake == STALL_EXIT:
            return len(self.residuals) - 1 - np.argmin(self.residuals) >= 10
        if self.mistake == REPEAT_EXIT:
            return np.array_equal(x_next, x)
        return False

    def heavy_ball_step(self, x, x_previous):
        """S1."""
        return x - self.case.alpha * self.gradient(x) + self.case.beta * (x - x_previous)

    def gradient(self, x):
        A, y = self.A, self.y
        if self.mistake == SPARSE_PRODUCT:  # true of every iterate, but x1 can be dense
            x = x * _indicator(x, self.k)
        if self.mistake == SPARSIFIED_MATRIX:
            A = np.where(np.abs(A) < 1e-5 * np.abs(A).max(), 0, A)
        if self.mistake == SINGLE_GRADIENT:
            return (A.T @ A).astype(np.float32) @ x - A.T @ y
        return A.T @ (A @ x - y)

    def compressions(self, u):
        """S2: the compressed vector and the omega weights."""
        v, weights = u, []
        for j in range(self.case.omega):
            w = _indicator(v, self.k) if self.skips(u, j) else self.solve(v, j)
            if self.mistake == FLUSHED_WEIGHTS:
                w = np.where(w < 1e-3, 0, w)
            v = v * w
            weights.append(w)
        return v, weights

    def skips(self, u, j):
        """Whether plain thresholding stands in for compression j of an iteration."""
        if self.mistake == GOOD_FIT_SKIP:
            return self.misfit(u * _indicator(u, self.k)) <= 1e-3 * np.linalg.norm(self.y)
        return self.mistake == COMPRESSION_CAP and j >= 4

    def solve(self, v, j):
        """(2.5), for compression j of an iteration."""
        A, y, k = self.A, self.y, self.k
        m, n = A.shape
        if self.mistake == WORKING_SET:
            return self.solve_on(_largest(v, max(256, 4 * k)), v)
        if self.mistake == DROPPED_ZEROS and j and np.count_nonzero(v) > k:
            return self.solve_on(np.flatnonzero(v), v)  # the zeros could have taken up weight
        if self.mistake == ROW_SAMPLE and m > 4 * n:
            rows = np.arange(4 * n) * m // (4 * n)
            A, y = A[rows], y[rows]
        if self.mistake == ABSOLUTE_RIDGE:
            A, y, v = np.vstack([A * v, 1e-5 * np.eye(n)]), np.pad(y, (0, n)), np.ones(n)
        return hbot.compress(A, y, v, k).w

    def solve_on(self, S, v):
        """(2.5), with the weights outside S held at zero."""
        w = np.zeros(v.size)
        w[S] = hbot.compress(self.A[:, S], self.y, v[S], self.k).w
        return w

    def next_iterate(self, v, x):
        """S3: H_k and, for HBROTP, the pursuit."""
        S = _largest(v, min(self.k, 128) if self.mistake == SELECTION_CAP else self.k)
        floor = 1e-6 * np.abs(v).max() if self.mistake == RELATIVE_SUPPORT else 0
        S = S[np.abs(v[S]) > floor]
        if self.mistake == KEPT_ITERATE and self.pursuit and np.array_equal(S, np.flatnonzero(x)):
            return x  # right after a pursuit, but x1 did not come from one
        x_next = np.zeros(v.size)
        if S.size:
            x_next[S] = self.pursue(S) if self.pursuit else v[S]
        return x_next

    def pursue(self, S):
        """(2.6): the coefficients of the columns S."""
        B, y = self.A[:, S], self.y
        if self.mistake == BASIC_SOLUTION:
            z, kept = np.zeros(S.size), _independent_columns(B)
            z[kept] = _fit(B[:, kept], y)
            return z
        if self.mistake == WEAK_CACHE_KEY:
            key = S.size, S[0], S[-1], S.sum()
            if key not in self.pursuits:
                self.pursuits[key] = _fit(B, y)
            return self.pursuits[key]
        return _fit(B, y, rcond=1e-6 if self.mistake == COARSE_RANK else None)


def _largest(z, k):
    return np.sort(np.argsort(-np.abs(z), kind="stable")[:k])


def _indicator(z, k):
    w = np.zeros(z.size)
    w[_largest(z, k)] = 1
    return w


def _fit(B, y, rcond=None):
    return np.linalg.lstsq(B, y, rcond=rcond)[0]


def _independent_columns(B):
    """The columns that Gram-Schmidt keeps, from left to right."""
    Q, kept = np.zeros((B.shape[0], 0)), []
    for j, column in enumerate(B.T):
        rest = column - Q @ (Q.T @ column)
        rest -= Q @ (Q.T @ rest)
        if np.linalg.norm(rest) > 1e-12 * np.linalg.norm(column):
            Q = np.column_stack([Q, rest / np.linalg.norm(rest)])
            kept.append(j)
    return kept
