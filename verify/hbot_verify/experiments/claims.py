"""What the text of Section 5 claims, judged on our results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import hypot, isnan
from statistics import fmean, median

from scipy.stats import binomtest

from hbot_verify.experiments.images import ImageTable
from hbot_verify.experiments.timing import Timing
from hbot_verify.experiments.transition import PhaseTransition, Point
from hbot_verify.experiments.trials import PAPER_ALGORITHMS

SUPPORTED, NOT_SUPPORTED, UNDECIDED, NOT_RUN = "supported", "not supported", "undecided", "not run"
_ROBUST = 0.02  # the published curves differ by this much where noise should not matter
_ENOUGH_FOR_ALWAYS = 6  # cases: a coin agrees with itself in fewer over 5% of the time


@dataclass(frozen=True)
class Claim:
    text: str
    verdict: str
    evidence: str = ""


Points = dict[tuple[float, str, float], Point]  # by noise, algorithm and kappa


def transition_claims(result: PhaseTransition) -> list[Claim]:
    points = {(p.noise, p.algorithm, p.kappa): p for p in result.points if not isnan(p.rho50)}
    return [_highest(points), _robust(points), _sensitive(points)]


def _uncertainty(first: Point, second: Point) -> float:
    """Of their difference, at 95%."""
    return hypot(first.high - first.low, second.high - second.low) / 2


def _highest(points: Points) -> Claim:
    leads = []  # over the nearest rival, in units of the 95% uncertainty of the difference
    for (noise, name, kappa), ours in points.items():
        rivals = [points.get((noise, other, kappa)) for other in PAPER_ALGORITHMS[1:]]
        if name == "hbrotp" and kappa <= 0.5 and all(rivals):
            leads.append(min((ours.rho50 - r.rho50) / _uncertainty(ours, r) for r in rivals if r))
    ahead, behind = sum(lead > 1 for lead in leads), sum(lead < -1 for lead in leads)
    verdict = NOT_SUPPORTED if behind else SUPPORTED if 2 * ahead > len(leads) else UNDECIDED
    evidence = (
        f"of {len(leads)} points, clearly ahead at {ahead}, clearly behind at {behind}, and "
        "within the 95% intervals at the rest"
    )
    text = "HBROTP has the highest curve for κ ≤ 0.5"
    return Claim(text, verdict, evidence) if leads else Claim(text, NOT_RUN)


def _drops_with_noise(points: Points) -> dict[str, tuple[float, float]]:
    """Each algorithm's mean drop of rho, with its uncertainty."""
    pairs: dict[str, list[tuple[Point, Point]]] = {}
    for (noise, name, kappa), noisy in points.items():
        if noise and name in PAPER_ALGORITHMS and (0.0, name, kappa) in points:
            pairs.setdefault(name, []).append((points[0.0, name, kappa], noisy))
    return {
        name: (
            fmean(exact.rho50 - noisy.rho50 for exact, noisy in found),
            hypot(*(_uncertainty(*pair) for pair in found)) / len(found),
        )
        for name, found in pairs.items()
    }


def _sensitive(points: Points) -> Claim:
    text, drops = "ℓ1 is not robust to noise", _drops_with_noise(points)
    if "l1" not in drops:
        return Claim(text, NOT_RUN)
    drop, uncertainty = drops["l1"]
    verdict = SUPPORTED if drop > _ROBUST else NOT_SUPPORTED
    evidence = f"its ρ drops by {drop:.3f} ± {uncertainty:.3f}"
    return Claim(text, verdict if abs(drop - _ROBUST) > uncertainty else UNDECIDED, evidence)


def _robust(points: Points) -> Claim:
    text = "All but ℓ1 are robust to noise"
    pairs = _drops_with_noise(points)
    if not pairs:
        return Claim(text, NOT_RUN)
    margins, drops = [], []  # a margin is in favour of the claim, in units of its uncertainty
    for name, (drop, uncertainty) in pairs.items():
        margins.append((drop - _ROBUST) / uncertainty * (1 if name == "l1" else -1))
        drops.append(f"{name} {drop:+.3f} ± {uncertainty:.3f}")
    if min(margins) < -1:
        verdict = NOT_SUPPORTED
    elif len(pairs) < len(PAPER_ALGORITHMS):
        verdict = NOT_RUN
    else:
        verdict = SUPPORTED if min(margins) > 1 else UNDECIDED
    evidence = f"mean drop of ρ with noise, where up to {_ROBUST} counts as robust"
    return Claim(text, verdict, f"{evidence}: {', '.join(drops)}")


def timing_claims(result: Timing) -> list[Claim]:
    def most(
        text: str, algorithm: str, test: Callable[[float], bool], quantity: str = "seconds"
    ) -> Claim:
        ratios = list(result.ratios(algorithm, quantity).values())
        if not ratios:
            return Claim(text, NOT_RUN)
        count = sum(map(test, ratios))
        evidence = (
            f"at {count} of {len(ratios)} mesh points; the median ratio is {median(ratios):.2f}"
        )
        if binomtest(count, len(ratios)).pvalue > 0.05:  # a coin could give such a majority
            return Claim(text, UNDECIDED, evidence)
        return Claim(text, SUPPORTED if 2 * count > len(ratios) else NOT_SUPPORTED, evidence)

    return [
        most(
            "HBROTP is at least 1.6 times faster than ROTP2 in most areas",
            "rotp2",
            lambda r: r >= 1.6,
        ),
        most(
            "The same, counting S2 solves in place of time",
            "rotp2",
            lambda r: r >= 1.6,
            "s2_solves",
        ),
        most("HBROTP is mostly slower than PGROTP", "pgrotp", lambda r: r < 1),
        most(
            "The same, counting S2 solves in place of time", "pgrotp", lambda r: r < 1, "s2_solves"
        ),
        most("HBROTP takes more time than ℓ1", "l1", lambda r: r < 1),
        most("HBROTP takes more time than OMP", "omp", lambda r: r < 1),
    ]


def image_claims(table: ImageTable, measure: str) -> list[Claim]:
    """`measure` is "psnr_db" or "psnr_uint8_db"."""
    cells = {(c.image, c.level, c.algorithm): c.outcome for c in table.cells if c.error is None}

    def judge(
        text: str, margins: list[float], least: float, unit: str = "dB", enough: int = 1
    ) -> Claim:
        if not margins:
            return Claim(text, NOT_RUN)
        count = sum(margin > least for margin in margins)
        evidence = (
            f"{count} of {len(margins)}; margins {min(margins):+.2f} to {max(margins):+.2f} {unit}"
        )
        if count < len(margins):
            return Claim(text, NOT_SUPPORTED, evidence)
        return Claim(text, SUPPORTED if count >= enough else UNDECIDED, evidence)

    def beats(
        text: str,
        winners: str,
        losers: str,
        least: float = 0.0,
        where: Callable[[str, float], bool] = lambda image, level: True,
        quantity: str = measure,
        enough: int = 1,
    ) -> Claim:
        margins = [
            outcome[quantity] - cells[image, level, loser][quantity]
            for (image, level, name), outcome in cells.items()
            for loser in losers.split()
            if name in winners.split() and (image, level, loser) in cells and where(image, level)
        ]
        return judge(text, margins, least, "s" if quantity == "seconds" else "dB", enough)

    if table.experiment == "deblurring":
        plb = "plb1 plb2"
        return [
            beats(
                "At σ = 2, HBROTP beats PLB by 1.6 dB, except on Boats and Goldhill",
                "hbrotp",
                plb,
                1.6,
                lambda image, sigma: sigma == 2 and image not in ("boats", "goldhill"),
            ),
            beats(
                "At σ = 4, HBROTP beats PLB by 2.2 dB",
                "hbrotp",
                plb,
                2.2,
                lambda _, sigma: sigma == 4,
            ),
            beats("HBROTP takes more time than PLB", "hbrotp", plb, quantity="seconds"),
            beats("PLB1 is faster than PLB2", "plb2", "plb1", quantity="seconds"),
        ]
    ours = sorted((key, outcome[measure]) for key, outcome in cells.items() if key[2] == "hbrotp")
    gains = [b - a for (first, a), (second, b) in pairwise(ours) if first[0] == second[0]]
    rot = "rotp2 pgrotp"
    return [
        beats("HBROTP is always better than OMP", "hbrotp", "omp", enough=_ENOUGH_FOR_ALWAYS),
        beats("HBROTP is always worse than ℓ1", "l1", "hbrotp", enough=_ENOUGH_FOR_ALWAYS),
        *(
            beats(
                f"On {name.title()} at κ ≥ 0.4, HBROTP beats ROTP2 and PGROTP by {least} dB",
                "hbrotp",
                rot,
                least,
                partial(lambda image, kappa, name: image == name and kappa >= 0.4, name=name),
            )
            for name, least in (("lena", 1.88), ("peppers", 1.32))
        ),
        beats(
            "At κ = 0.3, and on Baboon, ROTP2 and PGROTP beat HBROTP",
            rot,
            "hbrotp",
            where=lambda image, kappa: kappa == 0.3 or image == "baboon",
        ),
        beats(
            "On Baboon, ROTP2 and PGROTP equal (to 0.15 dB) or beat ℓ1",
            rot,
            "l1",
            -0.15,
            lambda image, _: image == "baboon",
        ),
        judge("HBROTP's quality rises with κ", gains, 0.0),
    ]
