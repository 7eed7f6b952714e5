"""A port of HBROTP and HBROT that takes one shortcut, of the kinds that make ports fast."""

import numpy as np

import hbot

# Each shortcut, and the step at which it must be reported.
MISTAKES = {
    "momentum reset when the residual rises": "S1",
    "step halved when the residual rises": "S1",
    "momentum restarted every twenty iterations": "S1",
    "only the largest of the gradient kept": "S1",
    "the gradient in single precision": "S1",
    "a working set of 200 columns": "S2",
    "S2 skipped when the support repeats": "S2",
    "small weights rounded to zero": "S2",
    "a ridge in S2": "S2",
    "entries below 1e-14 pruned before the pursuit": "S3",
    "a step refused when the residual rises": "S3",
    "a stop when the support repeats": "S3",
    "a stop at a residual of 1%": "S3",
    "a ridge of 1e-10 in the pursuit": "S3",
}


def run(case, mistake=None):
    A, y, k = case.A, case.y, case.k
    X, U, W = [case.x0, case.x1], [], []

    def residual(x):
        return np.linalg.norm(y - A @ x)

    for p in range(case.passes):
        previous, x = X[-2:]
        rose = p and residual(x) > residual(previous)
        repeats = p and np.array_equal(x != 0, previous != 0)
        u = v = step(case, mistake, p, x, previous, rose)
        for _ in range(case.omega):
            skipped = repeats and mistake == "S2 skipped when the support repeats"
            W.append(W[-case.omega] if skipped else weights(A, y, v, k, mistake))
            v = v * W[-1]
        x_next = iterate(A, y, v, k, case.algorithm == "hbrotp", mistake)
        stays = {
            "a step refused when the residual rises": p and residual(x_next) > residual(x),
            "a stop when the support repeats": repeats,
            "a stop at a residual of 1%": residual(x) < 0.01 * np.linalg.norm(y),
        }
        X.append(x if stays.get(mistake) else x_next)
        U.append(u)
    return np.array(X).T, np.array(U).T, np.array(W).T


def step(case, mistake, p, x, previous, rose):
    alpha, beta, gradient = case.alpha, case.beta, case.A.T @ (case.y - case.A @ x)
    if rose and mistake == "momentum reset when the residual rises":
        beta = 0
    if rose and mistake == "step halved when the residual rises":
        alpha /= 2
    if p % 20 == 19 and mistake == "momentum restarted every twenty iterations":
        beta = 0
    if mistake == "only the largest of the gradient kept":
        gradient[np.argsort(-np.abs(gradient))[20 * case.k :]] = 0
    if mistake == "the gradient in single precision":
        gradient = gradient.astype(np.float32).astype(float)
    return x + alpha * gradient + beta * (x - previous)


def weights(A, y, v, k, mistake):
    if mistake == "a working set of 200 columns":
        S, w = np.sort(np.argsort(-np.abs(v))[:200]), np.zeros(v.size)
        w[S] = hbot.compress(A[:, S], y, v[S], k).w
        return w
    if mistake == "a ridge in S2":
        return hbot.compress(np.vstack([A, 0.03 * np.eye(v.size)]), np.pad(y, (0, v.size)), v, k).w
    w = hbot.compress(A, y, v, k).w
    return w * (w > 1e-3) if mistake == "small weights rounded to zero" else w


def iterate(A, y, v, k, pursuit, mistake):
    least = 1e-14 * np.abs(v).max() if "pruned" in str(mistake) and pursuit else 0
    S = [i for i in np.argsort(-np.abs(v), kind="stable")[:k] if abs(v[i]) > least]
    x, M = np.zeros(v.size), A[:, S]
    if not pursuit:
        x[S] = v[S]
    elif mistake == "a ridge of 1e-10 in the pursuit":
        x[S] = np.linalg.solve(M.T @ M + 1e-10 * np.eye(len(S)), M.T @ y)
    else:
        x[S] = np.linalg.lstsq(M, y)[0]
    return x
