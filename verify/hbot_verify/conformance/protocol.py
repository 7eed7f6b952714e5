"""The files that a port reads and writes: a header line, then named blocks of numbers.

The binary form has the same lines, and little-endian doubles in place of the numbers' text.
"""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np

from hbot.core.linear import Array
from hbot.errors import InputError

CASE, TRACE, VERSION = "hbot-case", "hbot-trace", 1
UNSUPPORTED = "unsupported"


def format_blocks(kind: str, blocks: dict[str, Any], algorithm: str | None = None) -> str:
    """A block is the line `NAME ROWS COLUMNS`, then a line for each column."""
    lines = _header(kind, algorithm)
    for title, array in _titled(blocks):
        lines += [title, *(" ".join(map(repr, column)) for column in array.T.tolist())]
    return "\n".join(lines) + "\n"


def pack_blocks(kind: str, blocks: dict[str, Any], algorithm: str | None = None) -> bytes:
    parts = [f"{line}\n".encode() for line in _header(f"{kind}-binary", algorithm)]
    for title, array in _titled(blocks):
        parts += [f"{title}\n".encode(), array.astype("<f8").tobytes("F")]
    return b"".join(parts)


def _header(kind: str, algorithm: str | None) -> list[str]:
    return [f"{kind} {VERSION}"] + ([f"algorithm {algorithm}"] if algorithm else [])


def _titled(blocks: dict[str, Any]) -> Iterator[tuple[str, Array]]:
    for name, value in blocks.items():
        if value is not None and np.size(value):
            array = np.atleast_1d(np.asarray(value, float))
            array = array.reshape(len(array), -1, order="F")
            yield f"{name} {array.shape[0]} {array.shape[1]}", array


def parse_blocks(kind: str, text: str) -> tuple[str | None, dict[str, Array]]:
    """The algorithm, if one is named, or the word "unsupported"; and the blocks."""
    words = text.lstrip("\ufeff").split()
    if words[:2] != [kind, str(VERSION)]:
        raise InputError(f"the file must start with the line '{kind} {VERSION}'")
    if words[2:] == [UNSUPPORTED]:
        return UNSUPPORTED, {}
    named = words[2:3] == ["algorithm"] and len(words) > 3
    position = 4 if named else 2
    blocks: dict[str, Array] = {}
    while position < len(words):
        name, rows, columns = _title(words[position : position + 3], blocks)
        values = words[position + 3 : position + 3 + rows * columns]
        try:
            blocks[name] = np.array(values, float).reshape((rows, columns), order="F")
        except ValueError:
            raise InputError(
                f"the block {name[:40]} must hold {rows} x {columns} numbers"
            ) from None
        position += 3 + len(values)
    return words[3] if named else None, blocks


def unpack_blocks(kind: str, content: bytes) -> tuple[str | None, dict[str, Array]]:
    """`parse_blocks` for the binary form."""
    stream, word = BytesIO(content), None
    blocks: dict[str, Array] = {}
    if stream.readline(100).split() != [f"{kind}-binary".encode(), str(VERSION).encode()]:
        raise InputError(f"the file must start with the line '{kind}-binary {VERSION}'")
    while line := stream.readline(200):
        words = line.decode("ascii", "replace").split()
        if not blocks and (words == [UNSUPPORTED] or (words[:1] == ["algorithm"] and words[1:])):
            word = words[-1]
            continue
        name, rows, columns = _title(words or [""], blocks)
        values = stream.read(min(8 * rows * columns, len(content)))
        if len(values) != 8 * rows * columns:
            raise InputError(f"the block {name[:40]} must hold {rows} x {columns} numbers")
        blocks[name] = np.frombuffer(values, "<f8").reshape((rows, columns), order="F")
    return word, blocks


def _title(words: list[str], earlier: dict[str, Array]) -> tuple[str, int, int]:
    name, *sizes = words
    well_formed = len(sizes) == 2 and all(s.isdecimal() and len(s) < 10 for s in sizes)
    if not (name.isidentifier() and well_formed) or name in earlier:
        found = " ".join(words)[:60]
        raise InputError(f"expected a new block, 'NAME ROWS COLUMNS', but found {found!r}")
    return name, int(sizes[0]), int(sizes[1])
