"""Print the table of parity in docs/paper/reproduction.md, from the stored runs."""

from collections import Counter, defaultdict
from statistics import fmean, stdev

from hbot_verify.experiments import protocol_counts, published, stored
from hbot_verify.report.page import label
from markdown_table import markdown_table
from paper_protocol import COUNTS

NEAR = 0.035  # in rho
_OUTCOMES = ("As stated", "Under the assumption", "Within our scatter", "Not reproduced")
Place = tuple[float, str, float]


def scatter() -> dict[Place, list[float]]:
    """Blanchard and Tanner's fit for each seed, where the protocol ran with several."""
    counts, found = protocol_counts.read(COUNTS), defaultdict(list)
    for key, levels in counts.items():
        if key._replace(seed=1) in counts:
            found[key.noise, key.algorithm, key.kappa].append(
                protocol_counts.point(key, levels).rho50_bt
            )
    return found


def figure_outcomes() -> dict[Place, str]:
    distinct, repeated = (
        {(p.noise, p.algorithm, p.kappa): p for p in stored.transition(positions).points}
        for positions in ("distinct", "repeated")
    )
    seeds, outcomes = scatter(), {}
    for place, value in published.figure_1().items():
        near = [
            abs(distinct[place].rho50 - value) <= NEAR,
            abs(repeated[place].rho50_bt - value) <= NEAR,
            place in seeds and abs(fmean(seeds[place]) - value) <= 2 * stdev(seeds[place]),
            True,
        ]
        outcomes[place] = _OUTCOMES[near.index(True)]
    return outcomes


def parity_table() -> str:
    groups: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (noise, name, _), outcome in figure_outcomes().items():
        group = f"Fig. 1, {label(name)}"
        if name == "l1":
            group += ", noisy" if noise else ", exact"
        groups[group, "repeated positions"][outcome] += 1
    for number, (experiment, decibels) in enumerate(published.DECIBELS.items(), 1):
        printed = published.table(experiment)
        for cell in stored.image_table(experiment).cells:
            value = printed[cell.image, cell.level, cell.algorithm]
            true, saturated = (
                abs(cell.outcome[measure] - value) <= decibels
                for measure in ("psnr_db", "psnr_uint8_db")
            )
            outcome = _OUTCOMES[[true, saturated, False, True].index(True)]
            groups[f"Table {number}, {label(cell.algorithm)}", "`uint8` measure"][outcome] += 1
    groups["All", ""] = sum(groups.values(), Counter[str]())
    rows = [
        [group, counts.total(), reading, *(counts[outcome] for outcome in _OUTCOMES)]
        for (group, reading), counts in groups.items()
    ]
    return markdown_table(["Group", "Numbers", "Assumption", *_OUTCOMES], rows)


if __name__ == "__main__":
    print(parity_table())
