"""What one cell of a table is: a number in some spelling, a missing value or a label."""

import re

import numpy as np

from hbot.core.linear import Array

NUMBER = re.compile(
    r"[-+−–]?((\d[\d.,]*|[.,]\d+)([eEdD][-+−]?\d+)?|nan|inf(inity)?)", re.IGNORECASE
)
MISSING = re.compile(r"n/?a|null|none|[-?.]|#(n/a|[a-z/0]+[!?])", re.IGNORECASE)
TRUTHS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_SPELLING = str.maketrans({"−": "-", "–": "-", "D": "e", "d": "e", "_": "?"})
_IMAGINARY = re.compile(r"(?<=[\d.])\s*\*?[ij]m?(?=\)?$)", re.IGNORECASE)
_TRUTH = re.compile(rf"\b({'|'.join(TRUTHS)})\b", re.IGNORECASE)
_IMAGINARY_UNIT = re.compile(r"(?<=[\d.])[ij]m?\b\)?", re.IGNORECASE)


def numbers(cells: list[str], comma: bool) -> Array:
    """Raises ValueError if a cell is no number. `comma` is the decimal mark, if true."""

    def spelled(words: list[str]) -> list[str]:
        text = "\0".join(words).translate(_SPELLING)
        return (text.replace(".", "?").replace(",", ".") if comma else text).split("\0")

    try:
        return np.array(spelled(cells), float)
    except ValueError:
        words = spelled([TRUTHS.get(cell.lower(), cell) for cell in cells])
    if not any(map(_IMAGINARY.search, words)):
        return np.array(words, float)
    joined = (re.sub(r"\s*([-+])\s*", r"\1", _IMAGINARY.sub("j", word)) for word in words)
    return np.array([complex(word.replace("+-", "-")) for word in joined])


def as_digits(line: str) -> str:
    """The line with digits for the letters that belong to its values."""
    # No decimal comma can join +1e0 to its neighbour.
    return _IMAGINARY_UNIT.sub("1", _TRUTH.sub("+1e0", line))


def is_label(cell: str) -> bool:
    """Text that nobody meant as a value. A mistyped number is not a label."""
    meant = (
        re.match(r"\(?[-+−–]?[.,]?\d", cell) or MISSING.fullmatch(cell) or NUMBER.fullmatch(cell)
    )
    return bool(cell) and not meant and cell.lower() not in TRUTHS


def is_heading(cells: list[str]) -> bool:
    """Column names, or a title: words, perhaps with a date or a count among them."""
    filled = [cell for cell in cells if cell]
    labels = sum(map(is_label, filled))
    return labels == len(filled) or (labels > 1 and 2 * labels >= len(filled))


def is_whole(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def counts(cells: list[str]) -> bool:
    """Whether they are 0, 1, 2 ... or 1, 2, 3 ..."""
    countings = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return bool(cells) and cells in countings
