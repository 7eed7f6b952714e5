"""Each statement as a card, as a row of a table, and as JSON."""

from typing import Any

import numpy as np

from hbot_verify.report.page import Card, Formulas, Table, label, number
from hbot_verify.theory import outcomes
from hbot_verify.theory.check import Check, Status
from hbot_verify.theory.proofs.prover import Outcome, Proof
from hbot_verify.theory.statements import IN_COQ, STATEMENTS, Statement
from hbot_verify.theory.suite import Verification
from hbot_verify.theory.tally import Tally


def card(statement: Statement, found: Verification) -> Card:
    facts = [("Hypotheses", statement.hypotheses)]
    if statement.name in IN_COQ:
        facts.append(("Coq", f"checked beforehand, for every matrix, as {IN_COQ[statement.name]}"))
    for proof in outcomes.proofs_of(statement, found):
        facts.append(("Algebra" if statement.algebra_only else "Proof", _proof_text(proof)))
    if statement.checked:
        tally = found.tallies[statement.name]
        counts = (
            f"{status} in {tally.counts[status]:,}" for status in Status if tally.counts[status]
        )
        facts.append(("Checks", "; ".join(counts) or "none was made"))
        if tally.counterexample or tally.tightest:
            facts.append(("Tightest", _sides(tally.counterexample or tally.tightest)))  # type: ignore[arg-type]
    return Card(
        name=statement.name,
        about=statement.about,
        outcome=outcomes.outcome(statement, found),
        formulas=Formulas(statement.formulas),
        facts=facts,
    )


def failure_text(name: str, found: Verification) -> str:
    for control in found.controls:
        if name == f"control '{control.name}'" and not control.passes:
            return f"The {name} gave {control.found}, where {control.expected} is right."
    proofs = outcomes.proofs_of(STATEMENTS[name], found)
    texts = [_proof_text(proof) for proof in proofs if proof.outcome is not Outcome.PROVED]
    if name in found.tallies and (check := found.tallies[name].counterexample):
        texts.append(_sides(check))
    return f"{name}: {'; '.join(texts)}."


def _values(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def _proof_text(proof: Proof) -> str:
    if proof.counterexample is not None:
        return f"false at {_values(proof.counterexample) or 'the constants themselves'}"
    if proof.outcome is not Outcome.PROVED:
        return f"not proved: {proof.reason}"
    text = "proved by z3"
    return f"{text}; the premises are met at {_values(proof.example)}" if proof.example else text


def _sides(check: Check) -> str:
    if check.identity:
        text = f"an error of {check.left:.1e}, with a tolerance of {check.allowance:.1e}"
    else:
        ratio = f", a ratio of {check.ratio:.3f}" if check.ratio else ""
        text = f"{number(check.left)} against {number(check.right)}{ratio}"
    given = check.inputs
    if "algorithm" in given:
        text += (
            f", for {label(given['algorithm'])} on the {given['frame']} frame with "
            f"k = {given['k']}, ω = {given['omega']}, "
            f"α = {given['alpha']:.3f} and β = {given['beta']:.3f}"
        )
    return text


def tally_table(tallies: dict[str, Tally]) -> Table:
    rows = [
        [
            name,
            STATEMENTS[name].about,
            str(tally.status),
            tally.counts[tally.status],
            number(max(tally.closest.values(), default=None), 3),
        ]
        for name, tally in tallies.items()
    ]
    return Table(["Statement", "About", "Result", "In checks", "Largest left / right"], rows)


def tally_data(tallies: dict[str, Tally]) -> dict[str, Any]:
    return {
        name: {
            "status": tally.status,
            "counts": {status: tally.counts[status] for status in Status},
            "closest_ratio": tally.closest,
            "tightest": _numbers(tally.tightest) if tally.tightest else None,
            "witness": _witness(tally.tightest) if tally.tightest else None,
            "counterexample": tally.counterexample,
        }
        for name, tally in tallies.items()
    }


def _numbers(check: Check) -> dict[str, float]:
    return {"left": check.left, "right": check.right, "allowance": check.allowance}


def _witness(check: Check) -> dict[str, Any]:
    """The inputs, with a matrix by its name alone, and a long vector by its distinct values."""
    witness = {}
    for name, value in check.inputs.items():
        if np.ndim(value) == 1 and len(value) > 1000:
            values, counts = np.unique(value, return_counts=True)
            witness[name] = {"values": values, "counts": counts} if values.size < 1000 else "all"
        elif name != "A":
            witness[name] = value
    return witness
