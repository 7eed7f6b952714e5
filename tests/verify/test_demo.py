"""`hbot demo` needs no input, and overwrites nothing."""

import re
import shlex
from pathlib import Path

import numpy as np
from scipy.io import loadmat


def test_the_demo_recovers_x_and_its_file_can_be_solved(cli):
    said = cli("demo", "-o", "a folder").stdout
    assert float(re.search(r"relative error (\S+)\.", said)[1]) < 1e-10
    assert "150 nonzeros" in Path("a folder/report.html").read_text("utf-8")
    cli(*shlex.split(re.search(r"hbot (solve .*)", said)[1], comments=True))
    truth = loadmat("a folder/problem.mat")["x"]
    np.testing.assert_allclose(loadmat("x.mat")["x"], truth, atol=1e-10)


def test_the_demo_keeps_the_user_s_files(cli):
    Path("problem.mat").write_text("mine")
    assert "hbot solve hbot-demo-1/problem.mat" in cli("demo").stdout
    assert Path("problem.mat").read_text() == "mine" and not Path("report.html").exists()
