"""One word for each statement, no stronger than its evidence."""

from hbot_verify.theory.check import Status
from hbot_verify.theory.proofs import Proof
from hbot_verify.theory.proofs.prover import Outcome
from hbot_verify.theory.statements import STATEMENTS, Statement
from hbot_verify.theory.suite import Verification

_NOT_REACHED = Proof(Outcome.UNDECIDED, reason="an earlier step of its proof failed")


def proofs_of(statement: Statement, found: Verification) -> list[Proof]:
    return [found.proofs.get(name, _NOT_REACHED) for name in statement.proofs]


def outcome(statement: Statement, found: Verification) -> str:
    """One of "proved", "holds", "violated", "undecided" and "hypothesis not met"."""
    proofs = [proof.outcome for proof in proofs_of(statement, found)]
    checks = found.tallies[statement.name].status if statement.checked else None
    if checks is Status.VIOLATED or Outcome.VIOLATED in proofs:
        return "violated"
    if Outcome.UNDECIDED in proofs:
        return "undecided"
    return "proved" if proofs and not statement.algebra_only else str(checks)


def failures(found: Verification) -> list[str]:
    """What gives exit status 1: a violation, a proof that failed, or a check that is not sound."""
    names = [
        name
        for name, statement in STATEMENTS.items()
        if outcome(statement, found) == "violated"
        or any(proof.outcome is not Outcome.PROVED for proof in proofs_of(statement, found))
    ]
    return names + [f"control '{each.name}'" for each in found.controls if not each.passes]
