"""One inequality at one input: both of its sides, and what they show."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import isfinite
from typing import Any

_RESOLVED = 1e3  # a ratio is quoted only where the tolerance is below a thousandth of the bound


class Status(StrEnum):
    HOLDS = "holds"
    VIOLATED = "violated"
    HYPOTHESIS_NOT_MET = "hypothesis not met"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Check:
    """The claim left <= right. For an identity, left is the norm of the error and right is 0."""

    statement: str
    left: float
    right: float
    allowance: float  # what rounding and the accuracy of S2 can add to the left side
    hypothesis: bool = True
    identity: bool = False
    inputs: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def status(self) -> Status:
        if not self.hypothesis:
            return Status.HYPOTHESIS_NOT_MET
        if not self.left <= self.right + self.allowance:
            return Status.VIOLATED
        if not self.identity and self.right <= self.allowance:
            return Status.UNDECIDED  # both sides are lost in the tolerance
        return Status.HOLDS

    @property
    def ratio(self) -> float:
        """left / right, so 1 is tight. 0 where it would be noise."""
        resolved = isfinite(self.right) and self.right > _RESOLVED * self.allowance
        return self.left / self.right if self.hypothesis and resolved else 0.0
