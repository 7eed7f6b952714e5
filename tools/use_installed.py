"""Run the main commands of an installed hbot in an empty folder. Run: nox -s package"""

import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

import numpy as np

import hbot
import hbot_verify

_PORT = Path(__file__).parents[1] / "docs" / "examples" / "port.py"


def main(folder: Path) -> None:
    scripts, packages = (Path(sysconfig.get_path(name)) for name in ("scripts", "purelib"))
    for module in (hbot, hbot_verify):
        home = Path(str(module.__file__)).parent
        if not home.is_relative_to(packages) or not (home / "py.typed").exists():
            raise SystemExit(f"{home} is not an installed, typed package")

    def run(*words: object) -> None:
        subprocess.run([scripts / "hbot", *map(str, words)], cwd=folder, check=True)

    A, x = hbot_verify.gallery.simplex(32).A, np.zeros(32)
    x[[3, 16]] = 1.5, -2
    np.savez(folder / "problem.npz", A=A, y=A @ x, k=2)
    run("--version")
    run("demo")
    run("solve", "problem.mat")
    run("solve", "problem.npz", "-o", "x.npy")
    np.testing.assert_allclose(np.load(folder / "x.npy"), x, atol=1e-12)
    run("verify")
    shutil.copy(_PORT, folder)
    run("conform", "--algorithm", "hbrotp", "--", scripts / "python", _PORT.name, "{}")
    run("reproduce", "phase-transition", "-n", 60, "--kappa", 0.5, "--algorithms", "omp")
    run("compare", "problem.npz")
    for suite in ("structured", "paper", "s2"):
        assert hbot_verify.golden_cases("hbrotp", suite=suite)
    if shutil.which("octave-cli"):  # hbot_solve must find the command with no help from the PATH
        files = subprocess.check_output([scripts / "hbot", "matlab-path"], text=True).strip()
        code = "r = hbot_solve(eye(3), [0; 2; 0], 1); assert(r.support == 2)"
        bare = {"PATH": "/usr/bin:/bin"}
        octave = [str(shutil.which("octave-cli")), "--path", files, "--eval", code]
        subprocess.run(octave, cwd=folder, env=bare, check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
