"""Write recovered vectors and tables of results."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from hbot.errors import InputError
from hbot.result import Result
from hbot_verify.files import atomic

RESULT_SUFFIXES = (".mat", ".npz", ".npy", ".csv")
RESULT_VERSION = 1
TABLE_VERSION = 1


def check_suffix(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"The output {path} must end in one of {', '.join(suffixes)}.")


def write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    """As .mat (v7, with vectors as columns) or .npz, by the name."""
    with atomic.replacing(path) as stream:
        if path.suffix.lower() == ".mat":
            savemat(stream, arrays, oned_as="column", do_compression=True)
        else:
            np.savez_compressed(stream, **arrays)


def write_result(path: Path, results: list[Result], algorithm: str) -> None:
    """x has a column for each y. `.npy` and CSV hold x alone."""
    suffix = path.suffix.lower()
    x = results[0].x if len(results) == 1 else np.column_stack([each.x for each in results])
    if suffix in (".npy", ".csv"):
        content = io.BytesIO()  # straight into a file, np.save can miss a failed write
        np.save(content, x) if suffix == ".npy" else np.savetxt(content, x, "%.17g", ",")
        atomic.write_bytes(path, content.getvalue())
        return
    arrays = {
        "x": x,
        "algorithm": algorithm,
        "iterations": np.array([each.iterations for each in results], float),
        "residual_norm": np.array([each.residual_norms[-1] for each in results]),
        "stop_reason": np.array([str(each.stop_reason) for each in results]),
        "certified": np.array([each.certified for each in results]),
        "hbot_result_version": float(RESULT_VERSION),
    }
    if len(results) == 1:
        arrays["support"] = results[0].support + (1.0 if suffix == ".mat" else 0)
    write_arrays(path, arrays)


def write_table(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*(rows[0] if rows else ()), "format_version"])
    writer.writerows([*map(_inert, row.values()), TABLE_VERSION] for row in rows)
    atomic.write_text(path, text.getvalue())


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a picture's name that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
