"""Find A, y and k among the variables of a user's files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from hbot.core import inputs
from hbot.core.linear import Array, Matrix
from hbot.errors import InputError
from hbot_verify.files import limits
from hbot_verify.files.reader import DataFile, open_data
from hbot_verify.files.table import TableOptions
from hbot_verify.files.variable import Variable


@dataclass(frozen=True)
class Source:
    """One file with everything, or a file for A and a file for y, and how to read them."""

    paths: Sequence[Path]
    matrix: str | None = None
    measurements: str | None = None
    transpose: bool = False
    table: TableOptions = field(default_factory=TableOptions)
    others: Sequence[str] = ()  # variables that have another role, and are neither A nor y
    needs_y: bool = True


class ProblemFiles:
    def __init__(self, source: Source, tell: Callable[[str], None]) -> None:
        """`tell` hears of each choice that is made on the user's behalf."""
        if not 1 <= len(source.paths) <= 2:
            raise InputError("Give one file that holds A and y, or a file for each.")
        self._source = source
        self._files = [open_data(path, source.table) for path in source.paths]
        self._tell = tell
        self.ignored = {title for file in self._files for title in file.ignored}
        for note in (note for file in self._files for note in file.notes):
            tell(note)
        self._column: Variable | None = None  # y, where it is a column of the table of A
        self._matrix = self._without_measurements(self._find_matrix())
        self.names = () if source.transpose else self._matrix.columns  # of the columns of A
        self.A: Matrix = self._load(self._files[0], self._matrix)
        if len(self.A.shape) != 2:
            raise InputError(
                f"A must be a matrix, but is {self._matrix}. Check the order of the files."
            )
        self.A = inputs.as_matrix(self.A.T if source.transpose else self.A)

    @property
    def one_table(self) -> bool:
        return self._column is not None

    def measurements(self) -> Array:
        """y, with a column for each right-hand side."""
        file, (m, n) = self._files[-1], self.A.shape
        variable = self._find_measurements()
        limits.check_shape(f"The variable {variable.name}", variable.shape)
        value = self._load(file, variable)
        Y = inputs.numbers_in("y", value.toarray() if sparse.issparse(value) else value)
        if len(variable.extent) <= 1:
            Y = Y.reshape(-1, 1)
            if file.starts_with_zero and len(Y) == m + 1 and self._source.table.header is None:
                self._tell(f"{file.path.name}: took the 0 in its first line for a header")
                Y = Y[1:]
        swapped = len(self._matrix.extent) == 1 and len(variable.extent) == 2
        if Y.ndim != 2 or len(Y) != m or (swapped and len(self._files) == 2):
            if swapped:
                remedy = "Give the file of A first, and that of y second."
            elif len(Y) == n:
                remedy = (
                    "A seems to be stored as its transpose: save A' instead, or pass --transpose."
                )
            else:
                remedy = "y needs one row for each row of A."
            raise InputError(f"A is {m} x {n} but y is {' x '.join(map(str, Y.shape))}. {remedy}")
        return Y

    def sparsity(self, given: int | None) -> int:
        k = self.stated_sparsity(given)
        if k is None:
            raise InputError("The input does not say how many nonzeros x has. Give that with -k.")
        return k

    def stated_sparsity(self, given: int | None, bounded: bool = True) -> int | None:
        """With a basis, k is not `bounded` by the columns of A."""
        value: Any = given
        for file in self._files:
            variable = self._beside_matrix(file, "k", "K") if value is None else None
            if variable and (variable.name[-1] == "k" or not variable.extent):
                value = self._load(file, variable)
                if variable.name[-1] == "K":
                    self._tell(f"took {variable.name} for k")
        if value is None:
            return None
        return inputs.whole_number("k", value, 1, self.A.shape[1] if bounded else limits.MAX_SIDE)

    def optional(self, *names: str) -> Variable | None:
        """The first variable of numbers that has one of these names and lies beside A."""
        prefix = self._matrix.name.rpartition(".")[0]
        for name in names:
            for file in (each for each in self._files if not each.unnamed):
                for variable in file.variables:
                    mine = (
                        variable.name in (name, f"{prefix}.{name}") and variable is not self._matrix
                    )
                    if mine and variable.numeric:
                        return variable
        return None

    def truths(self, name: str | None, lengths: set[int], columns: int) -> list[Array | None]:
        """The true x for each column of y, where the file has one of a length that fits."""
        if name is None:
            variable = self.optional("x_true", "xtrue", "x")
            shapes = {(n,) if columns == 1 else (n, columns) for n in lengths}
            if variable is None or variable.extent not in shapes:
                return [None] * columns
            self._tell(f"took {variable.name} for the true x")
        value = self.named(name or variable.name)  # type: ignore[union-attr]
        try:
            X = inputs.numbers_in(
                "The true x", value.toarray() if sparse.issparse(value) else value
            )
        except InputError:
            if name is None:
                return [None] * columns
            raise
        X = X.reshape(-1, 1) if columns == 1 else X
        if X.ndim != 2 or len(X) not in lengths or X.shape[1] != columns:
            raise InputError(f"The true x must be {min(lengths)} x {columns}. Correct --truth.")
        return list(X.T)

    def named(self, name: str) -> Any:
        file = next((each for each in self._files if each.find(name)), self._files[0])
        return self._load(file, file.require(name))

    def holds(self, name: str) -> bool:
        """At the top of a file, or as a field."""
        return any(file.find(name) for file in self._files)

    def has(self, name: str) -> bool:
        return any(each.name == name for f in self._files if not f.unnamed for each in f.variables)

    def _load(self, file: DataFile, variable: Variable) -> Any:
        if variable.kind == "text":
            raise InputError(
                f"In {file.path}, {variable} holds no numbers. Choose another variable."
            )
        return file.load(variable)

    def _beside_matrix(self, file: DataFile, *names: str) -> Variable | None:
        """With A in runs(2).A, y is runs(2).y."""
        if file.unnamed:
            return None
        prefix = self._matrix.name.rpartition(".")[0] if self._matrix.indexed else ""
        beside = [f"{prefix}.{name}" for name in names if prefix]
        return file.find(*beside, *names, indexed=False)

    def _find_matrix(self) -> Variable:
        file, source = self._files[0], self._source
        if file.unnamed:
            return file.variables[0]
        if source.matrix:
            return file.require(source.matrix)
        if variable := file.find("A", indexed=False):
            return variable
        taken = (source.measurements or "y", *source.others)
        matrices = [each for each in file.variables if each.numeric and len(each.extent) == 2]
        matrices = [each for each in matrices if each.name not in taken]
        if all(each.indexed for each in matrices) and (variable := file.find("A")):
            return variable
        return self._only(file, matrices, "A", "--matrix")

    def _without_measurements(self, table: Variable) -> Variable:
        """Predictors and response may come in one table."""
        file, title = self._files[0], self._source.measurements
        if len(self._files) > 1 or not self._source.needs_y:
            return table
        if file.unnamed and title is None and "y" in table.columns:
            title = "y"
            self._tell("took the column y for the measurements")
        if title is None or not (file.unnamed or (table.columns and not file.find(title))):
            return table
        values, at = file.load(table), _column_index(file, table, title)
        self._column = Variable.holding(title, values[:, at])
        rest = Variable.holding(table.name, np.delete(values, at, axis=1))
        return replace(rest, columns=table.columns[:at] + table.columns[at + 1 :])

    def _find_measurements(self) -> Variable:
        file, title = self._files[-1], self._source.measurements
        if self._column is not None:
            return self._column
        if file.unnamed:
            table = file.variables[0]
            if len(self._files) == 1:
                raise InputError(
                    f"{file.path} holds one array. Give the file of y after it, or name the column "
                    "of y with --measurements."
                )
            if title is None or not table.columns:
                return table
            return Variable.holding(title, file.load(table)[:, _column_index(file, table, title)])
        if title:
            return file.require(title)
        if variable := self._beside_matrix(file, "y", "Y"):
            return variable
        others = [each for each in file.variables if each.numeric and each is not self._matrix]
        others = [each for each in others if each.name not in self._source.others]
        fitting = [each for each in others if each.extent == self.A.shape[:1]]
        return self._only(file, others if len(others) == 1 else fitting, "y", "--measurements")

    def _only(self, file: DataFile, candidates: list[Variable], role: str, option: str) -> Variable:
        if not (role == "y" and self._matrix.indexed):
            candidates = [each for each in candidates if not each.indexed] or candidates
        if len(candidates) != 1:
            raise InputError(
                f"{file.path} has no variable {role}, and {len(candidates) or 'no'} others could "
                f"be it. Name it with {option}. The file holds: {file.listing()}"
            )
        self._tell(f"took {candidates[0]} for {role}")
        return candidates[0]


def _column_index(file: DataFile, table: Variable, title: str) -> int:
    """By its title, or else by its number from 1."""
    exact = [at for at, each in enumerate(table.columns) if each == title]
    found = exact or [at for at, each in enumerate(table.columns) if each.lower() == title.lower()]
    width = table.shape[1] if table.kind == "dense" and len(table.shape) == 2 else 0
    if not found and title.isdecimal() and 1 <= int(title) <= width:
        found = [int(title) - 1]
    if len(found) != 1 or width < 2 - bool(table.columns):
        titles = ", ".join(table.columns[:40]) or "without titles"
        raise InputError(
            f"{file.path} has {len(found) or 'no'} columns named {title!r}. Give --measurements "
            f"one title, or a number from 1 to {width}. The columns are: {titles}."
        )
    return found[0]
