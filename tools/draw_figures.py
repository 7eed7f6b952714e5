"""Redraw docs/figures from the summaries in data/results and short runs. Run: nox -s figures"""

import csv
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import hbot_verify
from hbot_verify import Runner
from hbot_verify.experiments import stored
from hbot_verify.experiments.images import ImageTable
from hbot_verify.files import atomic
from hbot_verify.report import synthetic_pages, theory_plots
from hbot_verify.report.canvas import canvas
from hbot_verify.report.page import label
from hbot_verify.theory.suite import EFFORTS, verify_theory

ROOT = Path(__file__).parents[1]


def strip(table: ImageTable) -> bytes:
    """The one image of a table, beside what each algorithm made of it."""
    panels = [("original", *table.originals.values())] + [
        (
            f"{label(cell.algorithm)}: {cell.outcome['psnr_db']:.1f} dB",
            hbot_verify.read_picture(cell.picture),
        )
        for cell in table.cells
    ]
    with canvas(1, len(panels), 10 / len(panels) + 0.3) as drawing:
        for axes, (title, picture) in zip(drawing.axes, panels, strict=True):
            axes.imshow(picture, cmap="gray", vmin=0, vmax=255)
            axes.set_title(title)
            axes.axis("off")
    return drawing.png


def tutorial(folder: Path) -> bytes:
    page = (ROOT / "docs" / "guide" / "tutorial.md").read_text("utf-8")
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", page, re.S | re.M))
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, capture_output=True)
    return (folder / "tutorial.png").read_bytes()


def from_gallery(name: str, folder: Path) -> bytes:
    code = (ROOT / "docs" / "gallery" / f"plot_{name}.py").read_text("utf-8")
    code += "figure.savefig('figure.png', dpi=110)"
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, capture_output=True)
    return (folder / "figure.png").read_bytes()


def fast_transition() -> bytes:
    with (ROOT / "data" / "results" / "fast_transition.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    curves = stored.transition("distinct")
    numbers = ("noise", "kappa", "rho50", "low", "high")
    fast = [
        replace(curves.points[0], algorithm="fast_hbrotp", **{n: float(row[n]) for n in numbers})  # type: ignore[arg-type]
        for row in rows
    ]
    exact = [point for point in curves.points if point.algorithm == "hbrotp"]
    return synthetic_pages.transition_plot(replace(curves, points=exact + fast))


def figures(runner: Runner) -> Iterator[tuple[str, bytes | None]]:
    yield "tutorial", tutorial(Path(runner.folder))
    yield "mri", from_gallery("mri", Path(runner.folder))
    yield "transition_fast", fast_transition()
    for positions in stored.TRANSITIONS:
        curves = stored.transition(positions)
        yield f"transition_{positions}", synthetic_pages.transition_plot(curves)
    yield "timing", synthetic_pages.timing_plot(stored.timing(), "seconds")
    yield "s2_solves", synthetic_pages.timing_plot(stored.timing(), "s2_solves")
    found = verify_theory(EFFORTS["default"], 0, "native", lambda done, total: None)
    yield "decay", theory_plots.decay_plot(found.decays)
    yield "regions", theory_plots.region_plot(found.maps)
    yield "deblurring", strip(hbot_verify.deblurring(names=["camera"], sigmas=[2], runner=runner))
    recovered = hbot_verify.reconstruction(
        names=["camera"],
        kappas=[0.4],
        algorithms=["hbrotp", "l1", "omp"],
        solver="native",
        runner=runner,
    )
    yield "reconstruction", strip(recovered)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, png in figures(Runner(folder)):
            assert png is not None
            atomic.write_bytes(ROOT / "docs" / "figures" / f"{name}.png", png)
