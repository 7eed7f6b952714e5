"""MAT files: v4 to v7 through SciPy, and v7.3 through h5py."""

import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io, sparse

from hbot.errors import InputError
from hbot_verify.files import limits
from hbot_verify.files.variable import Variable

_NUMERIC = {"double", "single", "logical"} | {
    f"{u}int{b}" for u in ("", "u") for b in (8, 16, 32, 64)
}
_MAX_DEPTH = 8


def read_classic(path: Path) -> Iterator[Variable]:
    _check_complete(path)
    for name, shape, kind in io.whosmat(path, appendmat=False):
        fetch = partial(_load, path, name)
        if kind == "struct" and shape == (1, 1):
            yield from _fields(name, fetch(), _MAX_DEPTH)
        elif kind == "char":
            yield Variable(name, shape, "text", partial(_text, fetch))
        else:
            yield Variable(name, shape, "dense" if kind in _NUMERIC else kind, fetch)


def _load(path: Path, name: str) -> Any:
    # Not mat_dtype=True, which drops imaginary parts. Whole doubles then arrive as small integers,
    # and the input checks widen them.
    return io.loadmat(path, appendmat=False, variable_names=[name], spmatrix=False)[name]


def _text(fetch: Any) -> str:
    return "".join(fetch().ravel())


def _fields(name: str, value: Any, depth: int) -> Iterator[Variable]:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1 and depth:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item(), depth - 1)
    elif isinstance(value, np.ndarray) and value.dtype.kind == "U":
        yield Variable.holding(name, "".join(value.ravel()))
    else:
        yield Variable.holding(name, value)


def _check_complete(path: Path) -> None:
    """SciPy lists a file that was cut short as if it had fewer variables."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        order = {b"IM": "<", b"MI": ">"}.get(stream.read(128)[126:])
        position = 128
        while order and position < size:
            stream.seek(position)
            position += 8 + struct.unpack(f"{order}II", stream.read(8).ljust(8, b"\0"))[1]
    if order and position > size:
        raise InputError(
            f"{path} is truncated: it has {size} bytes of at least {position}. Copy or save it "
            "again."
        )


def read_hdf5(path: Path) -> Iterator[Variable]:
    import h5py

    def walk(group: Any, prefix: str, depth: int) -> Iterator[Variable]:
        for key in group:
            # Links may lead to other files, which the user did not name.
            if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
                continue
            node, name = group[key], prefix + key
            kind = node.attrs.get("MATLAB_class", b"")
            kind = kind.decode() if isinstance(kind, bytes) else str(kind)
            if "MATLAB_sparse" in node.attrs:
                shape = int(node.attrs["MATLAB_sparse"]), node["jc"].shape[0] - 1
                yield Variable(name, shape, "sparse", partial(_hdf5_sparse, path, node.name, shape))
            elif isinstance(node, h5py.Group):
                yield from walk(node, name + ".", depth - 1) if depth else ()
            elif "MATLAB_empty" in node.attrs:
                yield Variable(name, (0, 0), "dense")
            else:
                fetch = partial(_hdf5_array, path, node.name, kind == "char")
                kind = (
                    "dense"
                    if kind in _NUMERIC
                    else {"char": "text", "": "no MATLAB class"}.get(kind, kind)
                )
                yield Variable(name, node.shape[::-1], kind, fetch)

    with h5py.File(path, "r") as file:
        yield from walk(file, "", _MAX_DEPTH)


def _hdf5_array(path: Path, key: str, text: bool = False) -> Any:
    import h5py

    with h5py.File(path, "r") as file:
        dataset = file[key]
        limits.check_shape(f"The variable {key}", dataset.shape)
        if dataset.external or dataset.is_virtual:
            raise InputError(f"{key} in {path} is stored in another file. Save it in this one.")
        value = dataset[()].T  # MATLAB's column order reads as the transpose
    if text:
        return "".join(map(chr, value.ravel()))
    return value["real"] + 1j * value["imag"] if value.dtype.names else value


def _hdf5_sparse(path: Path, key: str, shape: tuple[int, int]) -> Any:
    starts = _hdf5_array(path, f"{key}/jc").astype(np.int64)
    if not starts[-1]:
        return sparse.csc_array(shape)
    rows = _hdf5_array(path, f"{key}/ir").astype(np.int64)
    return sparse.csc_array((_hdf5_array(path, f"{key}/data"), rows, starts), shape)
