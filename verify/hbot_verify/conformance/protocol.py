"""The text files that a port reads and writes: a header line, then named blocks of numbers."""

from typing import Any

import numpy as np

from hbot.errors import InputError
from hbot.linear import Array

CASE, TRACE, VERSION = "hbot-case", "hbot-trace", 1
UNSUPPORTED = "unsupported"


def format_blocks(kind: str, blocks: dict[str, Any], algorithm: str | None = None) -> str:
    """A block is the line `NAME ROWS COLUMNS`, then a line for each column."""
    lines = [f"{kind} {VERSION}"] + ([f"algorithm {algorithm}"] if algorithm else [])
    for name, value in blocks.items():
        if value is not None and np.size(value):
            array = np.atleast_1d(np.asarray(value, float))
            array = array.reshape(len(array), -1, order="F")
            lines.append(f"{name} {array.shape[0]} {array.shape[1]}")
            lines += [" ".join(map(repr, column)) for column in array.T.tolist()]
    return "\n".join(lines) + "\n"


def parse_blocks(kind: str, text: str) -> tuple[str | None, dict[str, Array]]:
    """The algorithm, if one is named, or the word "unsupported"; and the blocks."""
    words = text.lstrip("\ufeff").split()
    if words[:2] != [kind, str(VERSION)]:
        raise InputError(f"the file must start with the line '{kind} {VERSION}'")
    if words[2:] == [UNSUPPORTED]:
        return UNSUPPORTED, {}
    named = words[2:3] == ["algorithm"] and len(words) > 3
    position, blocks = 4 if named else 2, {}
    while position < len(words):
        name, *sizes = words[position : position + 3]
        well_formed = len(sizes) == 2 and all(s.isdecimal() and len(s) < 10 for s in sizes)
        if not (name.isidentifier() and well_formed) or name in blocks:
            found = " ".join([name, *sizes])[:60]
            raise InputError(f"expected a new block, 'NAME ROWS COLUMNS', but found {found!r}")
        rows, columns = map(int, sizes)
        values = words[position + 3 : position + 3 + rows * columns]
        try:
            blocks[name] = np.array(values, float).reshape((rows, columns), order="F")
        except ValueError:
            raise InputError(
                f"the block {name[:40]} must hold {rows} x {columns} numbers"
            ) from None
        position += 3 + len(values)
    return words[3] if named else None, blocks
