"""Table 2 and Fig. 4: deblurring and denoising."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import hbot
from hbot import operators
from hbot.core import inputs
from hbot.core.docstrings import shared_parameters
from hbot.core.linear import Array, Matrix
from hbot_verify.experiments import clock, images
from hbot_verify.experiments.parameters import OF_EXPERIMENTS
from hbot_verify.experiments.runner import Runner, generator_for
from hbot_verify.experiments.trials import rows_for
from hbot_verify.files.rows import Record

ALGORITHMS = ("plb1", "plb2", "hbrotp")
BASELINE = "input"  # the blurred, noisy image itself
WAVELETS = ("stacked", "2d")


@shared_parameters(
    OF_EXPERIMENTS,
    sigmas="sequence of float: The standard deviations of the noise, in grey levels.",
    wavelet='str: "stacked" transforms the stacked columns, as fits Table 2. "2d" does better.',
)
def deblurring(
    *,
    folder: Path | str | None = None,
    names: Sequence[str] | None = None,
    size: int = 128,
    sigmas: Sequence[float] = (2.0, 4.0),
    algorithms: Sequence[str] = ALGORITHMS,
    wavelet: str = "stacked",
    seed: int = 0,
    runner: Runner | None = None,
) -> images.ImageTable:
    """Restore blurred images, as Section 5.3 does.

    {parameters}

    Returns
    -------
    ImageTable
        It has one of its `cells` for each image, setting and algorithm.

    Examples
    --------
    >>> found = deblurring(names=["camera"], sigmas=[2])  # doctest: +SKIP
    """
    defaults = ("camera", "astronaut", "coins", "moon", images.PHANTOM)
    originals = images.load_images(folder, names, defaults, size)
    if folder is not None and not names and "cameraman" in originals:  # the paper's set
        originals = images.load_images(None, [images.PHANTOM], (), size) | originals
    sigmas = [inputs.nonnegative("sigma", sigma) for sigma in sigmas]
    algorithms = [inputs.one_of("algorithm", name, ALGORITHMS) for name in algorithms]
    settings = {
        "wavelet": inputs.one_of("wavelet", wavelet, WAVELETS),
        "seed": inputs.whole_number("seed", seed, 0),
    }
    trials = images.grid_of_trials(originals, "sigma", sigmas, [BASELINE, *algorithms])
    function = partial(_trial, originals, settings)
    with (runner or Runner()).open("deblurring", settings, function, len(trials)) as session:
        cells = images.cells_of(session, session.run(trials), "sigma")
    return images.ImageTable(
        experiment="deblurring", settings=settings, originals=originals, cells=cells
    )


def blurred(X: Array, sigma: float, seed: int) -> tuple[Matrix, Array]:
    """Phi and y = Phi z + nu."""
    Phi = operators.periodic_blur(X.shape)
    noise = generator_for(seed=seed, sigma=float(sigma), n=X.size).standard_normal(X.size)
    return Phi, Phi @ X.ravel(order="F") + sigma * noise


def wavelet_basis(X: Array, kind: str) -> Matrix:
    if kind == "2d":
        return operators.wavelet(X.shape)
    return operators.wavelet(X.size, X.size.bit_length() - 1)


def deblur_by_hbrotp(A: Matrix, y: Array) -> hbot.Result:
    """With the settings of Section 5.3."""
    return hbot.hbrotp(A, y, rows_for(0.4, y.size), 1.0, 0.8, step_tol=1e-4, solver="native")


def _trial(originals: dict[str, Array], settings: Record, trial: Record) -> Record:
    X, name = originals[trial["image"]], trial["algorithm"]
    Phi, y = blurred(X, trial["sigma"], settings["seed"])
    if name == BASELINE:
        return images.measure(y.reshape(X.shape, order="F"), X, 0.0)
    Psi = operators.framelet(X.shape) if name == "plb1" else wavelet_basis(X, settings["wavelet"])
    start = clock.seconds()
    result = deblur_by_hbrotp(Phi @ Psi, y) if name == "hbrotp" else hbot.plb(Phi, y, basis=Psi)
    seconds = clock.seconds() - start
    flags = {
        "passes": result.iterations,
        "certified": result.certified,
        "centered": result.centered,
    }
    return images.measure((Psi @ result.x).reshape(X.shape, order="F"), X, seconds) | flags
