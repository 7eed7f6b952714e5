"""The report of `hbot verify`: does the paper's theory hold on real runs?"""

from math import floor
from typing import Any

from hbot_verify.report import theory_plots
from hbot_verify.report.page import Figure, Page, Section, Table, label, number, provenance
from hbot_verify.theory.check import Status
from hbot_verify.theory.constants import gamma_sharp, gamma_star
from hbot_verify.theory.guarantees import PAPER_ALGORITHMS, guarantee
from hbot_verify.theory.suite import Verification
from hbot_verify.theory.tally import STATEMENTS, Tally

ALLOWANCES = (
    "A check holds if left ≤ right + allowance, and is undecided if the right side is no larger "
    "than the allowance. For rounding, the allowance is 4(m + n)ε times the size of the terms; "
    "along runs it adds the 1e-13 within which two binary supports tie. A relaxed S2 with "
    "objective f and certified gap g adds √f − √(f − g) to (4.18) and (4.20), and the proof "
    "carries that on: times c_σ / (c₁,σ √(1 − δ₂ₖ)) into (4.48) and (4.49), over z_k into "
    "(4.56), and with a decay of θ a pass into the final bounds. g is capped at the solver's "
    "tolerance, so a loose solve excuses nothing."
)


def theory_page(found: Verification, settings: dict[str, Any]) -> Page:
    tallies = found.tallies
    by_status = {s: [name for name, t in tallies.items() if t.status is s] for s in Status}
    violated, holding = by_status[Status.VIOLATED], by_status[Status.HOLDS]
    total = sum(tally.counts[Status.HOLDS] for tally in tallies.values())
    if violated:
        verdict = f"Violated: {', '.join(violated)}. report.json keeps a counterexample of each."
    else:
        verdict = (
            f"{len(holding)} of {len(tallies)} statements hold, in {total:,} checks. None is "
            "violated."
        )
    start = found.dense_start
    summary: list[str | Table] = [
        f"Not shown, as every check read '{status}': {', '.join(by_status[status])}."
        for status in (Status.UNDECIDED, Status.HYPOTHESIS_NOT_MET)
        if by_status[status]
    ]
    summary.append(
        f"The checks ran on matrices with certified isometry constants: along {found.runs} runs, "
        "on random and tight inputs, and under a search that tries to break each inequality."
    )
    if start.status is Status.VIOLATED:
        summary.append(
            "One hypothesis has to be added: x¹ must be k-sparse. The theorems do not say "
            f"so, and from a dense start (3.7) fails, with {start.left:.3f} against "
            f"{start.right:.3f}."
        )
    case = found.example
    deltas, n = case.frame.deltas(case.k), case.x.size
    promises = {
        name: guarantee(name, deltas, n=n, k=case.k, alpha=case.alpha, beta=case.beta)
        for name in PAPER_ALGORITHMS
    }
    where = (
        f"the {case.frame.name} frame, with k = {case.k}, α = {case.alpha}, β = {case.beta} and ω "
        "= 1"
    )
    quantities = [
        [
            name,
            ", ".join(
                f"{key} = {value:.6g}" for key, value in promises[algorithm].constants.items()
            ),
        ]
        for name, algorithm in (("Theorem 1", "hbot"), ("Theorem 2", "hbrotp"))
    ]
    thresholds = _thresholds()
    summary.append(_threshold_table({name: pair for name, pair in thresholds.items() if pair[1]}))
    return Page(
        kind="theory",
        title="Does the theory hold?",
        verdict=verdict,
        tone="bad" if violated else "good" if len(holding) == len(tallies) else "neutral",
        summary=summary,
        sections=[
            Section(
                "Further constants",
                [
                    _threshold_table(
                        {name: pair for name, pair in thresholds.items() if not pair[1]}
                    ),
                    f"For {where}:",
                    Table(["Of", "Quantities"], quantities),
                ],
            ),
            _decay_section(found, where),
            _region_section(found),
            Section(
                "How tight is each inequality?",
                [
                    Figure(
                        theory_plots.tightness_plot(tallies),
                        "The closest that each kind of input came. 1 is equality; above 1 is a "
                        "violation.",
                    ),
                    tally_table(tallies),
                    ALLOWANCES,
                ],
            ),
            _unstated(found),
            provenance(settings),
        ],
        data={
            "thresholds": {name: value for name, (value, _) in thresholds.items()},
            "guarantees": promises,
            "statements": tally_data(tallies),
            "decays": found.decays,
            "maps": found.maps,
            "dense_start": start,
            "settings": settings,
        },
    )


def tally_table(tallies: dict[str, Tally]) -> Table:
    head = ["Statement", "About", "Result", *(status.capitalize() for status in Status)]
    rows = [
        [name, STATEMENTS[name], str(tally.status), *(tally.counts[status] for status in Status)]
        + ([number(t.left), number(t.right)] if (t := tally.tightest) else ["–", "–"])
        for name, tally in tallies.items()
    ]
    return Table([*head, "Tightest left", "Its right"], rows)


def tally_data(tallies: dict[str, Tally]) -> dict[str, Any]:
    return {
        name: {
            "status": tally.status,
            "counts": {status: tally.counts[status] for status in Status},
            "closest_ratio": tally.closest,
            "tightest": tally.tightest
            and {key: getattr(tally.tightest, key) for key in ("left", "right", "allowance")},
            "counterexample": tally.counterexample,
        }
        for name, tally in tallies.items()
    }


def _thresholds() -> dict[str, tuple[float, float | None]]:
    """Ours, and the paper's where it prints one."""
    values: dict[str, tuple[float, float | None]] = {"γ*": (gamma_star(), 0.2274)}
    for omega in (1, 2, 3):
        values[f"γ*({omega})"] = gamma_star(omega), 0.2118 if omega == 1 else None
        values[f"γ♯({omega})"] = gamma_sharp(omega), 0.2079 if omega == 1 else None
    return values


def _threshold_table(values: dict[str, tuple[float, float | None]]) -> Table:
    rows = [[name, f"{value:.12f}"] for name, (value, _) in values.items()]
    if not all(printed for _, printed in values.values()):
        return Table(["RIC threshold", "Computed"], rows)
    for row, (value, printed) in zip(rows, values.values(), strict=True):
        row += [str(printed), "yes" if floor(value * 1e4) / 1e4 == printed else "no"]
    return Table(["RIC threshold", "Computed", "Printed", "Same first four places"], rows)


def _decay_section(found: Verification, where: str) -> Section:
    exact = [decay for decay in found.decays if decay.signal == "exact"]
    noisy = [decay for decay in found.decays if decay.signal == "noisy"]
    rows = [
        [
            label(clean.algorithm),
            number(clean.theta),
            number(clean.rate) if clean.rate else f"exact at p = {len(clean.errors)}",
            number(rough.noise_gain),
            number(rough.floor),
        ]
        for clean, rough in zip(exact, noisy, strict=True)
    ]
    return Section(
        "The error under its bound",
        [
            Figure(
                theory_plots.decay_plot(found.decays),
                f"(3.7), (4.27) and (4.31) on {where}. A run ends at an exact solution or a fixed "
                "point.",
            ),
            Table(
                ["Algorithm", "θ", "Measured rate", "Bound on the noise floor / ‖ν′‖", "Measured"],
                rows,
            ),
        ],
    )


def _region_section(found: Verification) -> Section:
    rows = [
        [
            label(each.algorithm),
            each.region.equation,
            "  ".join(f"({alpha:.3f}, {beta:.3f})" for alpha, beta in each.region.corners),
            ", ".join("yes" if each.region.contains(*s) else "no" for s in ((5, 0.2), (1, 0.8))),
        ]
        for each in found.maps
    ]
    first = found.maps[0]
    return Section(
        "Where the theorems apply, and where the algorithms converge",
        [
            Figure(
                theory_plots.region_plot(found.maps),
                f"One exact problem on the {first.matrix} frame, k = {first.k}, from sparse "
                "nonzero starts. Converged means a relative error of 1e-3 within 40 passes, "
                "which a small α can miss even inside the region.",
            ),
            Table(["Algorithm", "Region", "Corners (α, β)", "Contains (5, 0.2), (1, 0.8)"], rows),
        ],
    )


def _unstated(found: Verification) -> Section:
    start = found.dense_start
    return Section(
        "What the paper leaves unstated",
        [
            "A sparse start. The proofs apply Lemmas 1 and 4 to x¹, so it must be k-sparse. On "
            "the simplex 63 × 64 frame with x = (1, −1, 0, …), α = 1 and β = 0, start HBOT from "
            "x + 0.1e, where e is the vector of ones, a null vector. Then ‖x² − x‖ = "
            f"{start.left:.4f}, and (3.7) allows {start.right:.4f}.",
            "The minimiser. (2.5) usually has many in the first passes. The theorems hold for "
            "any of them; these runs take the analytic centre. Ties in H_k go to the lower index.",
            "The settings of Section 5. For every matrix, the regions of Theorem 2 have α < 1.3 "
            "and β < 1/4. So (5, 0.2) and (1, 0.8) are outside them.",
            "Momentum. In all three regions θ is least at α = 1 and β = 0. The theorems allow a "
            "heavy ball; they do not show that it helps.",
            "The matrices. Gaussian matrices of the sizes in Section 5 do not meet the RIC "
            "hypotheses: run hbot verify on one. And if m < n ≤ 3k, then δ₃ₖ ≥ 1, so Remark "
            "3(ii) adds only matrices with m ≥ n.",
        ],
    )
