"""Proofs, by z3, of all that is scalar in the paper's theory, for all values of the parameters."""

from hbot_verify.theory.proofs import first_theorem, geometry, second_theorem, thresholds
from hbot_verify.theory.proofs.prover import Proof, prove

__all__ = ["Proof", "prove_all"]

_ARGUMENTS = (
    *thresholds.ARGUMENTS,
    *geometry.ARGUMENTS,
    *first_theorem.ARGUMENTS,
    *second_theorem.ARGUMENTS,
)


def prove_all() -> dict[str, Proof]:
    return prove(_ARGUMENTS)
