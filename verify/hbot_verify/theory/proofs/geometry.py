"""The geometry that the regions share."""

from hbot_verify.theory.proofs.prover import Argument
from hbot_verify.theory.regions import Region


def triangle(p: Argument) -> None:
    """The corners and points of a Region belong to the set that `contains` tests."""
    p.about("Regions")
    low, high, top = p.real("α_min", 0, 1), p.real("α_max", 1, 2), p.real("β_max", 0, 1)
    across, up = p.real("across", 0, 1), p.real("up", 0, 1)
    p.assume(low < high, top > 0, across > 0, across < 1, up >= 0, up < 1)
    region = Region(equation="", alpha_min=low, alpha_max=high, beta_max=top)  # type: ignore[arg-type]
    p.show(region.contains(*region.point(across, up)))  # type: ignore[arg-type]
    for corner, shares in zip(region.corners, ((0, 0), (1, 0), (across, 1)), strict=True):
        p.show_equal(corner, region.point(*shares))  # type: ignore[arg-type]


ARGUMENTS = (triangle,)
