"""A matrix as spreadsheets and scripts save it. Where two readings fit, it asks."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np

from hbot.core.linear import Array
from hbot.errors import InputError
from hbot_verify.files.cells import (
    MISSING,
    NUMBER,
    as_digits,
    counts,
    is_heading,
    is_label,
    is_whole,
    numbers,
)

_SAMPLE_LINES = 200
_COMMA_NUMBER = re.compile(r"[-+−]?\d+(,\d+)?([eEdD][-+]?\d+)?")
_INDEX_TITLES = ("", "index", "id", "row", "unnamed: 0")

Line = tuple[int, str]
Cells = tuple[int, list[str]]


@dataclass(frozen=True)
class TableOptions:
    """Each settles one ambiguity. None leaves it to the file."""

    decimal: str | None = None  # "." or ","
    header: bool | None = None  # a first row of whole numbers is labels
    index_column: bool | None = None  # a first column of whole numbers or repeated text is labels
    ignored: tuple[str, ...] = ()  # the titles of columns to leave out


@dataclass
class Table:
    values: Array
    notes: list[str] = field(default_factory=list)  # what was skipped or inferred
    starts_with_zero: bool = False  # one column under a bare 0, which may be pandas' header
    titles: tuple[str, ...] = ()
    ignored: set[str] = field(default_factory=set)  # the titles that were found and left out


def parse(text: Iterable[str], source: str, options: TableOptions) -> Table:
    try:
        return _Parser(source, options).parse(text)
    except csv.Error as error:
        raise InputError(f"{source} is not a table of numbers ({error}). Save it as CSV.") from None


def from_cells(rows: Iterable[Cells], source: str, options: TableOptions) -> Table:
    """The same for a sheet, whose numbers have no decimal mark of their own."""
    filled = ((number, _trimmed(cells)) for number, cells in rows if any(cells))
    return _Parser(source, replace(options, decimal=".")).read(filled)


class _Parser:
    def __init__(self, source: str, options: TableOptions) -> None:
        self.source, self.options = source, options
        self.notes: list[str] = []
        self.ignored: set[str] = set()
        self.delimiter: str | None = None  # None is white space

    def parse(self, text: Iterable[str]) -> Table:
        lines = _content(text)
        sample = list(islice(lines, _SAMPLE_LINES))
        self.delimiter = self._find_delimiter([as_digits(line) for _, line in sample])
        if self.delimiter and sample[-1][1].rstrip(" ").endswith(self.delimiter):
            self.notes.append("ignored the empty cells at the ends of the rows")
        return self.read(map(self._split, chain(sample, lines)))

    def read(self, lines: Iterator[Cells]) -> Table:
        lines = self._without_ignored(lines)
        rows = list(islice(lines, _SAMPLE_LINES))
        first = next((i for i, (_, cells) in enumerate(rows) if not is_heading(cells)), None)
        if first is None:
            raise InputError(
                f"{self.source} holds no rows of numbers. Check that it is the right file."
            )
        if first:
            self.notes.append(f"took the text above line {rows[first][0]} for titles")
        titles, body = rows[first - 1][1] if first else None, rows[first:]
        if len(body) > 1 and self._is_numbered_header(body, titled=titles is not None):
            self.notes.append(f"took line {body[0][0]} for column numbers")
            titles, body = body[0][1], body[1:]
        skip = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in body)
        if self._has_index([cells[skip:] for _, cells in body], titles[skip:] if titles else None):
            self.notes.append("took the first column for row labels")
            skip += 1
        comma = self._has_decimal_comma([cell for _, cells in body for cell in cells[skip:]])
        values, width = [], len(body[0][1]) - skip
        named = titles and len(titles) in (width, len(body[0][1]))
        kept = tuple(titles[-width:]) if titles and named else ()
        for number, cells in chain(body, lines):
            if len(cells) != len(body[0][1]):
                raise InputError(
                    f"Line {number} of {self.source} has {len(cells)} cells, but line {body[0][0]} "
                    f"has {len(body[0][1])}. Fill the row, or remove a line that is not data. A "
                    "text file holds one array: save several with -v7."
                )
            values.append(self._numbers(number, cells[skip:], comma, kept))
        bare_zero = titles is None and body[0][1] == ["0"]
        return Table(np.array(values), self.notes, bare_zero, kept, self.ignored)

    def _without_ignored(self, lines: Iterator[Cells]) -> Iterator[Cells]:
        dropped: set[int] = set()
        for number, cells in lines:
            if self.options.ignored and not dropped:
                listed = [part for each in self.options.ignored for part in each.split(",")]
                unwanted = {*self.options.ignored, *listed}
                dropped = {at for at, cell in enumerate(cells) if cell in unwanted}
                self.ignored = {cells[at] for at in dropped}
            yield (
                number,
                [cell for at, cell in enumerate(cells) if at not in dropped] if dropped else cells,
            )

    def _find_delimiter(self, sample: list[str]) -> str | None:
        # Titles have their own punctuation, so look only at lines that end in a number.
        data = [line for line in sample if re.search(r"[\d.][\"'\s;,|]*$", line)]
        data = [line for line in data if not re.search(r"[^\W\deEdD]", line)] or data[-2:]
        data = data or sample[-2:]  # the last column may be text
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
        cells = _trimmed([cell.strip().strip("\"'").strip() for cell in cells])
        if not cells:
            raise InputError(f"Line {number} of {self.source} has no values. Remove it.")
        return number, cells

    def _is_numbered_header(self, body: list[Cells], titled: bool) -> bool:
        """pandas titles columns 0, 1, 2 ..., after an empty cell if it also writes its index."""
        cells = body[0][1]
        if self.options.header is False:
            return False
        if not NUMBER.fullmatch(cells[0]) and counts(cells[1:]):
            below = body[1][1][0]  # row labels over 0, 1, 2 ... are data, though
            if not cells[0] or NUMBER.fullmatch(below):
                return bool(below)
        if titled and self.options.header is None and not counts(cells):
            return False
        if self.options.header:
            return all(cell.isdecimal() for cell in cells) and (not titled or counts(cells))
        if len(cells) < 2 or not counts(cells) or (len(cells) < 3 and cells[0] != "0"):
            return False
        if len(cells) > 3 and not all(is_whole(c) for _, row in body[1:] for c in row):
            return True
        raise self._ambiguous(
            f"line {body[0][0]} is data or column numbers", "--header or --no-header"
        )

    def _has_index(self, rows: list[list[str]], titles: list[str] | None) -> bool:
        if min(map(len, rows)) < 2:
            return False
        column = [cells[0] for cells in rows]
        if all(map(is_label, column)):
            if len(set(column)) == len(column) or self.options.index_column:
                return True
            raise InputError(
                f"The first column of {self.source} repeats text such as {column[0][:40]!r}, so it "
                "may be data. Write its values as numbers, or pass --index-column to leave it out."
            )
        if self.options.index_column is not None:
            return self.options.index_column and all(map(is_whole, column))
        if titles and all(map(is_whole, column)):
            named = len(titles) == len(rows[0]) and titles[0].lower() in _INDEX_TITLES
            untitled = len(titles) == len(rows[0]) - 1 > 1  # as R writes it
            if named or (untitled and counts(column)):
                return True
        if len(column) > 2 and counts(column):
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

    def _numbers(
        self, number: int, cells: list[str], comma: bool, titles: tuple[str, ...]
    ) -> Array:
        try:
            return numbers(cells, comma)
        except ValueError:
            for cell in cells:
                try:
                    numbers([cell], comma)
                except ValueError:
                    break
        column = f", under {titles[cells.index(cell)][:40]!r}," if titles else ""
        if not cell or MISSING.fullmatch(cell):
            problem = f"a missing value {cell!r}. Fill it in"
        elif NUMBER.fullmatch(cell):
            problem = (
                f"{cell[:40]!r}, where the decimal mark is {',' if comma else '.'!r}. Save it "
                "without thousands separators, or pass --decimal"
            )
        else:
            problem = f"{cell[:40]!r}, which is not a number. Correct it, or --ignore its column"
        raise InputError(f"Line {number} of {self.source}{column} has {problem}.")

    def _ambiguous(self, question: str, remedy: str) -> InputError:
        return InputError(f"{self.source} does not show whether {question}. Pass {remedy}.")


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _content(text: Iterable[str]) -> Iterator[Line]:
    """Numbered lines, without comments, empty rows and Excel's sep= line."""
    for number, line in enumerate(text, 1):
        line = line.strip("\r\n\ufeff\x1a").replace("\u200b", "")
        bare = line.strip().strip(";,|\"' \t")
        comment = bare.startswith(("#", "%", "sep=")) and not MISSING.match(bare)
        if bare and not comment:
            yield number, line
