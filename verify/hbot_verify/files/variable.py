"""A named array in a file. It is loaded only if it is used: workspaces hold much else."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from hbot_verify.files import limits


@dataclass(frozen=True)
class Variable:
    name: str  # a field of a struct is "struct.field"
    shape: tuple[int, ...]
    kind: str  # "dense", "sparse", or what else it is, such as "text" or "cell"
    fetch: Callable[[], Any] = field(default=lambda: None, repr=False)

    @classmethod
    def holding(cls, name: str, value: Any) -> "Variable":
        if isinstance(value, str):
            return cls(name, (), "text", lambda: value)
        if sparse.issparse(value):
            return cls(name, value.shape, "sparse", lambda: value)
        numeric = isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
        return cls(name, np.shape(value), "dense" if numeric else "not numeric", lambda: value)

    @property
    def numeric(self) -> bool:
        return self.kind in ("dense", "sparse") and prod(self.shape) > 0

    @property
    def extent(self) -> tuple[int, ...]:
        """The shape without its ones: empty for a scalar, one size for a vector."""
        return tuple(size for size in self.shape if size != 1)

    def load(self) -> Any:
        limits.check_shape(f"The variable {self.name}", self.shape, self.kind == "sparse")
        value = self.fetch()
        if sparse.issparse(value) and value.format in ("csc", "csr"):
            value.check_format(full_check=True)  # indices out of range would corrupt memory
        return value

    def __str__(self) -> str:
        size = " x ".join(map(str, self.shape)) or "scalar"
        return f"{self.name} ({size if self.kind in ('dense', 'sparse') else self.kind})"
