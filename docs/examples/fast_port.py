"""`hbot.fast_hbrotp` as a port, for `hbot conform --paired`. It uses the binary files."""

import sys
import time
from pathlib import Path

import numpy as np

from hbot import fast_hbrotp

folder, case = Path(sys.argv[1]), {}
with (folder / "input.bin").open("rb") as source:
    source.readline()  # the format and its version
    algorithm = source.readline().split()[1].decode()
    while head := source.readline().split():
        rows, columns = int(head[1]), int(head[2])
        values = np.frombuffer(source.read(8 * rows * columns), "<f8")
        case[head[0].decode()] = values.reshape(columns, rows).T.squeeze()
if algorithm != "hbrotp":
    (folder / "output.txt").write_text("hbot-trace 1\nunsupported\n")
    sys.exit()

start = time.perf_counter()
found = fast_hbrotp(case["A"], case["y"], int(case["k"]), max_iter=int(case["passes"]))
seconds = time.perf_counter() - start

with (folder / "output.bin").open("wb") as out:
    out.write(f"hbot-trace-binary 1\nX {found.x.size} 3\n".encode())
    out.write(np.array([case["x0"], case["x1"], found.x], "<f8").tobytes())
    out.write(b"seconds 1 1\n" + np.array(seconds, "<f8").tobytes())
