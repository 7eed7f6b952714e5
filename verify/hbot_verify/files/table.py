"""A matrix as spreadsheets and scripts save it. Where two readings fit, it asks."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from hbot.errors import InputError
from hbot.linear import Array

_SAMPLE_LINES = 200
_SPELLING = str.maketrans({"−": "-", "–": "-", "D": "e", "d": "e", "_": "?"})
_NUMBER = re.compile(
    r"[-+−–]?((\d[\d.,]*|[.,]\d+)([eEdD][-+−]?\d+)?|nan|inf(inity)?)", re.IGNORECASE
)
_MISSING = re.compile(r"n/?a|null|none|[-?.]|#(n/a|[a-z/0]+[!?])", re.IGNORECASE)
_COMPLEX = re.compile(r"\(?[-+]?[\d.][-+\d.eE ]*[ij]\)?")
_COMMA_NUMBER = re.compile(r"[-+−]?\d+(,\d+)?([eEdD][-+]?\d+)?")
_INDEX_TITLES = ("", "index", "id", "row", "unnamed: 0")

Line = tuple[int, str]
Cells = tuple[int, list[str]]


@dataclass(frozen=True)
class TableOptions:
    """Each settles one ambiguity. None leaves it to the file."""

    decimal: str | None = None  # "." or ","
    header: bool | None = None  # a first row of whole numbers is labels
    index_column: bool | None = None  # a first column of whole numbers is labels


@dataclass
class Table:
    values: Array
    notes: list[str] = field(default_factory=list)  # what was skipped or inferred
    starts_with_zero: bool = False  # one column under a bare 0, which may be pandas' header


def parse(text: Iterable[str], source: str, options: TableOptions) -> Table:
    try:
        return _Parser(source, options).parse(text)
    except csv.Error as error:
        raise InputError(f"{source} is not a table of numbers ({error}). Save it as CSV.") from None


class _Parser:
    def __init__(self, source: str, options: TableOptions) -> None:
        self.source, self.options = source, options
        self.notes: list[str] = []
        self.delimiter: str | None = None  # None is white space

    def parse(self, text: Iterable[str]) -> Table:
        lines = _content(text)
        sample = list(islice(lines, _SAMPLE_LINES))
        self.delimiter = self._find_delimiter([line for _, line in sample])
        rows = [self._split(line) for line in sample]
        first = next((i for i, (_, cells) in enumerate(rows) if not _is_heading(cells)), None)
        if first is None:
            raise InputError(
                f"{self.source} holds no rows of numbers. Check that it is the right file."
            )
        if first:
            self.notes.append(f"skipped the text above line {rows[first][0]}")
        titles, body = rows[first - 1][1] if first else None, rows[first:]
        if self.delimiter and sample[first][1].rstrip(" ").endswith(self.delimiter):
            self.notes.append("ignored the empty cells at the ends of the rows")
        if len(body) > 1 and self._is_numbered_header(body, titled=titles is not None):
            self.notes.append(f"took line {body[0][0]} for column numbers")
            titles, body = body[0][1], body[1:]
        skip = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in body)
        if self._has_index([cells[skip:] for _, cells in body], titles[skip:] if titles else None):
            self.notes.append("took the first column for row labels")
            skip += 1
        comma = self._has_decimal_comma([cell for _, cells in body for cell in cells[skip:]])
        values = []
        for number, cells in chain(body, map(self._split, lines)):
            if len(cells) != len(body[0][1]):
                raise InputError(
                    f"Line {number} of {self.source} has {len(cells)} cells, but line {body[0][0]} "
                    f"has {len(body[0][1])}. Fill the row, or remove a line that is not data. A "
                    "text file holds one array: save several with -v7."
                )
            values.append(self._numbers(number, cells[skip:], comma))
        return Table(np.array(values), self.notes, titles is None and body[0][1] == ["0"])

    def _find_delimiter(self, sample: list[str]) -> str | None:
        # Titles have their own punctuation, so look only at lines that end in a number.
        data = [line for line in sample if re.search(r"[\d.][\"'\s;,|]*$", line)]
        data = [line for line in data if not re.search(r"[^\W\deEdD]", line)] or data[-2:]
        bare = [re.sub(r'"[^"]*"', "0", line) for line in data]
        for mark in ";\t|":
            if bare and all(mark in line.strip(" ") for line in bare):
                return mark
        if not any("," in line for line in bare):
            return None
        words = [word for line in bare for word in line.split()]
        if self.options.decimal == "." or not all(map(_COMMA_NUMBER.fullmatch, words)):
            return ","
        # As two whole numbers, nobody would write -0,5 or 1,05, or leave the rows uneven.
        certain = len(words) > len(bare) or any(re.search(r"^-0,|,0\d|^[^,]*$", w) for w in words)
        if certain or self.options.decimal == ",":
            return None
        raise self._ambiguous(f"{words[0]} is one number or two", '--decimal "," or --decimal "."')

    def _split(self, line: Line) -> Cells:
        number, text = line
        if self.delimiter is None:
            cells = re.findall(r'"[^"]*"|\S+', text) if '"' in text else text.split()
        else:
            cells = next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True))
        cells = [cell.strip().strip("\"'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            raise InputError(f"Line {number} of {self.source} has no values. Remove it.")
        return number, cells

    def _is_numbered_header(self, body: list[Cells], titled: bool) -> bool:
        """pandas titles columns 0, 1, 2 ..., after an empty cell if it also writes its index."""
        cells = body[0][1]
        if self.options.header is False:
            return False
        if not _NUMBER.fullmatch(cells[0]) and _counts(cells[1:]):
            below = body[1][1][0]  # row labels over 0, 1, 2 ... are data, though
            if not cells[0] or _NUMBER.fullmatch(below):
                return bool(below)
        if titled and self.options.header is None and not _counts(cells):
            return False
        if self.options.header:
            return all(cell.isdecimal() for cell in cells) and (not titled or _counts(cells))
        if len(cells) < 2 or not _counts(cells) or (len(cells) < 3 and cells[0] != "0"):
            return False
        if len(cells) > 3 and not all(_is_whole(c) for _, row in body[1:] for c in row):
            return True
        raise self._ambiguous(
            f"line {body[0][0]} is data or column numbers", "--header or --no-header"
        )

    def _has_index(self, rows: list[list[str]], titles: list[str] | None) -> bool:
        if min(map(len, rows)) < 2:
            return False
        column = [cells[0] for cells in rows]
        if all(map(_is_label, column)):
            return True
        if self.options.index_column is not None:
            return self.options.index_column and all(map(_is_whole, column))
        if titles and all(map(_is_whole, column)):
            named = len(titles) == len(rows[0]) and titles[0].lower() in _INDEX_TITLES
            untitled = len(titles) == len(rows[0]) - 1 > 1  # as R writes it
            if named or (untitled and _counts(column)):
                return True
        if len(column) > 2 and _counts(column):
            raise self._ambiguous(
                "the first column is data or row numbers", "--index-column or --no-index-column"
            )
        return False

    def _has_decimal_comma(self, cells: list[str]) -> bool:
        if self.options.decimal:
            return self.options.decimal == ","
        commas, points = [c for c in cells if "," in c], [c for c in cells if "." in c]
        marked = commas or (points if self.delimiter == ";" else [])
        if marked and all(re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked):
            raise self._ambiguous(
                f"{marked[0]} has decimals or thousands",
                f'--decimal "{marked[0][-4]}" for decimals. Save thousands without a separator',
            )
        comma = len(commas) > len(points)
        if comma:
            self.notes.append("read the commas as decimal marks")
        return comma

    def _numbers(self, number: int, cells: list[str], comma: bool) -> Array:
        def convert(words: list[str]) -> Array:
            text = "\n".join(words).translate(_SPELLING)
            return np.array(
                (text.replace(".", "?").replace(",", ".") if comma else text).split("\n"), float
            )

        try:
            return convert(cells)
        except ValueError:
            for cell in cells:
                try:
                    convert([cell])
                except ValueError:
                    break
        if _COMPLEX.fullmatch(cell):
            problem = f"the complex value {cell!r}. The algorithms are for real data"
        elif not cell or _MISSING.fullmatch(cell):
            problem = f"a missing value {cell!r}. Fill it in"
        elif _NUMBER.fullmatch(cell):
            problem = (
                f"{cell[:40]!r}, where the decimal mark is {',' if comma else '.'!r}. Save it "
                "without thousands separators, or pass --decimal"
            )
        else:
            problem = f"{cell[:40]!r}, which is not a number. Correct or remove it"
        raise InputError(f"Line {number} of {self.source} has {problem}.")

    def _ambiguous(self, question: str, remedy: str) -> InputError:
        return InputError(f"{self.source} does not show whether {question}. Pass {remedy}.")


def _content(text: Iterable[str]) -> Iterator[Line]:
    """Numbered lines, without comments, empty rows and Excel's sep= line."""
    for number, line in enumerate(text, 1):
        line = line.strip("\r\n\ufeff\x1a").replace("\u200b", "")
        bare = line.strip().strip(";,|\"' \t")
        comment = bare.startswith(("#", "%", "sep=")) and not _MISSING.match(bare)
        if bare and not comment:
            yield number, line


def _is_label(cell: str) -> bool:
    """Text that nobody meant as a value. A mistyped number is not a label."""
    meant = (
        re.match(r"[-+−–(]?[.,]?\d", cell) or _MISSING.fullmatch(cell) or _NUMBER.fullmatch(cell)
    )
    return bool(cell) and not meant


def _is_heading(cells: list[str]) -> bool:
    """Column names, or a title: words, perhaps with a date or a count among them."""
    filled = [cell for cell in cells if cell]
    labels = sum(map(_is_label, filled))
    return labels == len(filled) or (labels > 1 and 2 * labels >= len(filled))


def _is_whole(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def _counts(cells: list[str]) -> bool:
    countings = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return bool(cells) and cells in countings
