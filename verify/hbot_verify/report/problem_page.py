"""The report of `hbot verify PROBLEM`: does a theorem apply to this matrix?"""

from typing import Any

from hbot_verify.isometry.interval import RicInterval
from hbot_verify.report import theory_plots
from hbot_verify.report.page import Figure, Page, Section, Table, label, number, provenance
from hbot_verify.report.theory_page import ALLOWANCES, tally_data, tally_table
from hbot_verify.theory.applicability import Applicability
from hbot_verify.theory.check import Status


def problem_page(name: str, found: list[Applicability], settings: dict[str, Any]) -> Page:
    statuses = {each.status for each in found}
    fitting = [each for each in found if each.matrix_fits]
    covered = ", ".join(label(each.algorithm) for each in found if each.guarantee.admissible)
    if Status.VIOLATED in statuses:
        verdict = "Violated: a run on this matrix broke an inequality. report.json keeps it."
    elif covered:
        verdict = f"A theorem applies to this matrix, k and (α, β), for {covered}."
    elif Status.UNDECIDED in statuses:
        verdict = "Undecided: the bounds on the isometry constants are too far apart to tell."
    elif fitting:
        verdict = "Hypothesis not met: the matrix qualifies, but (α, β) is outside the region."
    else:
        verdict = "Hypothesis not met: no theorem of the paper applies to this matrix and k."
    rows = [
        [
            label(each.algorithm),
            each.guarantee.theorem,
            f"δ_{each.guarantee.order} < {each.guarantee.threshold:.4f}",
            describe(each.interval),
            f"({each.alpha:g}, {each.beta:g})",
            str(each.status),
        ]
        for each in found
    ]
    summary: list[str | Table] = [
        Table(["Algorithm", "Theorem", "Needs", "Found", "(α, β)", "Result"], rows)
    ]
    alike: dict[str, list[str]] = {}
    for each in found:
        alike.setdefault(_explain(each), []).append(label(each.algorithm))
    summary += [f"{', '.join(names)}: {text}" for text, names in alike.items()]
    if len(fitting) < len(found):
        summary.append(
            "The hypotheses are sufficient, not necessary: the algorithms often recover without "
            "them. With no guarantee to go by, scale the columns to unit norm and start from the "
            "paper's α = 5, β = 0.2 for HBROTP, or from α = 1.1, β = 0.1 for HBOT and HBOTP."
        )
    sections = []
    if fitting:
        figure = Figure(
            theory_plots.own_region_plot(fitting), "The edges at the sides are excluded."
        )
        sections.append(Section("The admissible (α, β)", [figure]))
    for each in found:
        if each.tallies:
            title = f"{label(each.algorithm)} on this matrix, with seeded signals"
            sections.append(Section(title, [tally_table(each.tallies)]))
    if any(each.tallies for each in found):
        sections.append(Section("Allowances", [ALLOWANCES]))
    return Page(
        kind="problem",
        title=f"Does the theory apply to {name}?",
        verdict=verdict,
        tone="bad" if Status.VIOLATED in statuses else "good" if covered else "neutral",
        summary=summary,
        sections=[*sections, provenance(settings)],
        data={
            "algorithms": [vars(each) | {"tallies": tally_data(each.tallies)} for each in found],
            "settings": settings,
        },
    )


def describe(interval: RicInterval) -> str:
    if interval.exact:
        return f"δ_{interval.order} = {interval.lower:.6g}"
    return f"{interval.lower:.6g} ≤ δ_{interval.order} ≤ {interval.upper:.6g}"


def _explain(each: Applicability) -> str:
    interval, promise = each.interval, each.guarantee
    if each.matrix_fits is False:
        columns = ", ".join(str(index + 1) for index in interval.witness)
        text = (
            f"the witness, columns {columns} (counting from 1), shows that δ_{interval.order} ≥ "
            f"{interval.lower:.4f}."
        )
        if interval.order < promise.order:
            text += " Constants of higher order are at least as large."
        return text + " The columns are not of unit norm: try --normalize." * (interval.order == 1)
    if promise.region is None:
        text = "the threshold lies between the two bounds. A larger --budget may settle it."
        outside = " But this (α, β) is outside the region for every matrix."
        return text + outside * (each.status is Status.HYPOTHESIS_NOT_MET)
    best = f"α = 1, β = 0 has the best guaranteed rate, θ = {number(each.best.theta)}."
    if not promise.admissible:
        region = promise.region
        return (
            f"the matrix qualifies, but {region.equation} needs β < {region.beta_max:.4f} and, at "
            f"β = 0, {region.alpha_min:.4f} < α < {region.alpha_max:.4f}. {best}"
        )
    return (
        f"from a k-sparse x¹, the bound on the error shrinks by θ = {number(promise.theta)} a "
        f"pass, down to {number(promise.noise_gain)} times the noise. {best}"
        + " No run was made, as the binary S2 is too large here."
        * (not each.tallies)
    )
