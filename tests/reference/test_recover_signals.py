"""`recover` on signals and images: its error, its stops, and other libraries' operators."""

import warnings

import numpy as np
import pylops
import pytest
from scipy import fft
from scipy.sparse.linalg import LinearOperator
from skimage import data

import hbot
from hbot import operators
from problems import gaussian


def relative(found, truth):
    return np.linalg.norm(found - truth) / np.linalg.norm(truth)


def noisy(y, share, seed=0):
    h = np.random.default_rng(seed).standard_normal(y.shape)
    return y + share * np.linalg.norm(y) * h / np.linalg.norm(h)


@pytest.fixture(scope="module")
def inpainting():
    image = data.camera()[::8, ::8].ravel("F").astype(float)
    A = pylops.Restriction(4096, np.sort(np.random.default_rng(0).choice(4096, 2400, False)))
    return A, noisy(A @ image, 0.01), operators.wavelet((64, 64), 3, "db2"), image


def test_an_image_is_shrunk_and_a_right_noise_is_not_blamed(inpainting):
    A, y, basis, image = inpainting
    found = hbot.recover(A, y, basis=basis, noise=0.01 * np.linalg.norm(y))
    assert found.shrunk and found.finished and not found.doubts
    assert relative(found.signal, image) < 0.17
    assert found.residual_norm == pytest.approx(np.linalg.norm(y - A @ found.signal))


@pytest.mark.filterwarnings("ignore::hbot.HbotWarning")
@pytest.mark.parametrize("options", [{"k": 150}, {"shrink": False}], ids=str)
def test_without_shrinking_the_residual_is_orthogonal_to_the_support(inpainting, options):
    A, y, basis, _ = inpainting
    found = hbot.recover(A, y, basis=basis, **options)
    gradient = basis.T @ (A.H @ (y - A @ found.signal))
    assert not found.shrunk and np.abs(gradient[found.support]).max() < 1e-6 * np.linalg.norm(y)


def test_shrinking_on_request_keeps_to_k():
    A, y, _ = gaussian(40, 80, 6, seed=0, noise=0.5)
    plain, shrunk = hbot.recover(A, y, 6), hbot.recover(A, y, 6, shrink=True)
    assert shrunk.shrunk and set(shrunk.support) <= set(plain.support)
    assert np.abs(shrunk.x).sum() < np.abs(plain.x).sum()


def test_a_blur_is_restored_and_an_unstable_fit_is_doubted():
    t = np.arange(16)
    G = np.exp(-(np.subtract.outer(t, t) ** 2) / 5)
    A, image = np.kron(G, G) / G[8].sum() ** 2, data.camera()[::32, ::32].ravel("F") * 1.0
    y, basis = noisy(A @ image, 0.01), operators.wavelet((16, 16), 3, "haar")
    assert relative(hbot.recover(A, y, basis=basis).signal, image) < relative(y, image)
    with pytest.warns(hbot.HbotWarning, match="amplifies the noise"):
        hbot.recover(A, y, 60, basis=basis)


def test_the_callback_and_the_time_limit_return_the_best_so_far(inpainting):
    A, y, basis, _ = inpainting
    seen = []
    found = hbot.recover(A, y, basis=basis, callback=lambda r: seen.append(r) or len(seen) == 5)
    assert len(seen) == 5 and not found.finished
    np.testing.assert_array_equal(found.x, seen[-1].x)
    assert seen[-1].residual_norm == pytest.approx(found.residual_norm)
    hurried = hbot.recover(A, y, basis=basis, time_limit=1e-9)
    assert not hurried.finished and hurried.k > 0
    assert hurried.residual_norm < np.linalg.norm(y)


def spectrum_problem(n, rows):
    rng = np.random.default_rng(0)
    mask, x = np.zeros(n), np.zeros(n)
    mask[rng.choice(n, rows, replace=False)], x[[5, 17, 40]] = 1, [1, -2, 1.5]
    return mask, x, noisy(fft.fft(x, norm="ortho"), 0.02) * mask


@pytest.mark.parametrize(("n", "rows"), [(128, 40), (4096, 60)])
@pytest.mark.parametrize("form", ["zero rows", "zero-filled inverse"])
def test_rows_that_add_nothing_are_not_counted(n, rows, form):
    mask, x, y = spectrum_problem(n, rows)
    F = LinearOperator(
        (n, n),
        lambda z: fft.fft(z, norm="ortho"),
        lambda z: fft.ifft(z, norm="ortho"),
        dtype=complex,
    )
    A = LinearOperator((n, n), lambda z: mask * (F @ z), lambda r: F.H @ (mask * r), dtype=complex)
    found = hbot.recover(A, y) if form == "zero rows" else hbot.recover(F.H @ A, F.H @ y)
    assert list(found.support) == [5, 17, 40] and relative(found.x, x) < 0.03


def test_columns_that_share_a_support():
    rng = np.random.default_rng(0)
    A, X = gaussian(30, 128, 1, seed=0)[0], np.zeros((128, 8))
    support = np.sort(rng.choice(128, 14, replace=False))
    X[support] = rng.standard_normal((14, 8))
    for k in (None, 14):
        found = hbot.recover(A, noisy(A @ X, 0.02), k, joint=True)
        assert list(found.support) == list(support) and relative(found.x, X) < 0.05
    assert found.path_x.shape == (128, 8 * len(found.path))


def test_a_large_operator_with_a_joint_support():
    rng = np.random.default_rng(0)
    A = pylops.Restriction(8192, np.sort(rng.choice(8192, 1200, False)))
    A, X = A @ pylops.signalprocessing.DCT(8192), np.zeros((8192, 3))
    X[rng.choice(8192, 100, replace=False)] = rng.uniform(1, 2, (100, 3))
    assert relative(hbot.recover(A, noisy(A @ X, 0.01), joint=True).x, X) < 0.01


def foreign_problems(n):
    FFT, rng = pylops.signalprocessing.FFT, np.random.default_rng(0)
    sampled = pylops.Restriction(n, np.sort(rng.choice(n, n // 3, replace=False)))
    half = FFT(n, real=True)
    bins = np.sort(rng.choice(n // 2, n // 5, replace=False))
    yield sampled @ FFT(n).H, [1j, 2, -1 + 1j]
    yield pylops.Restriction(n // 2 + 1, bins, dtype=complex) @ half, [1.0, 2, -1]
    yield sampled @ half.H, [1j, 2, -1 + 1j]


@pytest.mark.parametrize("solver", [hbot.recover, hbot.fast_hbrotp, hbot.hbrotp])
@pytest.mark.parametrize("n", [128, 2048])
@pytest.mark.parametrize("which", range(3), ids=["real restriction", "real input", "real output"])
def test_fourier_operators_of_pylops(which, n, solver):
    A, values = list(foreign_problems(n))[which]
    x = np.zeros(A.shape[1], np.result_type(*values))
    x[[3, 20, 41]] = values
    options = {"normalize": True} if solver is hbot.hbrotp else {}
    with warnings.catch_warnings(action="ignore"):
        assert relative(solver(A, A @ x, 3, **options).x, x) < 1e-8


def test_a_transpose_without_conjugation_is_still_refused():
    M = fft.fft(np.eye(8))[:5]
    with pytest.raises(hbot.InputError, match="dot test"):
        hbot.recover(LinearOperator(M.shape, M.__matmul__, M.T.__matmul__), np.ones(5))


@pytest.mark.parametrize("library", ["pylops", "sigpy"])
def test_data_in_the_shape_of_an_image(library):
    rng, image = np.random.default_rng(0), np.zeros((32, 48), np.complex64)
    image[rng.integers(0, 32, 12), rng.integers(0, 48, 12)] = 1 + 1j
    mask = (rng.random(image.shape) < 0.3).astype(np.complex64)
    if library == "sigpy":
        linop = pytest.importorskip("sigpy").linop
        A = linop.Multiply(image.shape, mask) * linop.FFT(image.shape)
        y = A(image)
    else:
        transform = pylops.signalprocessing.FFT2D(image.shape, dtype=np.complex64, engine="scipy")
        A = pylops.Diagonal(mask, dtype=np.complex64) @ transform
        y = A @ image
    found = hbot.recover(A, y)
    assert found.signal.shape == image.shape and relative(found.signal, image) < 1e-5
    assert found.k == np.count_nonzero(image)


def test_a_redundant_frame():
    image = data.camera()[::16, ::16].ravel("F") * 1.0
    A = pylops.Restriction(1024, np.sort(np.random.default_rng(0).choice(1024, 700, False)))
    found = hbot.recover(A, A @ image, basis=operators.framelet((32, 32)))
    assert relative(found.signal, image) < relative(A.H @ (A @ image), image) / 2
