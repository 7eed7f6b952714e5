"""Reasons not to trust an answer."""

from collections.abc import Iterator, Sequence

import numpy as np

from hbot.core import tolerances
from hbot.core.linear import is_complex, norm
from hbot.recovery.candidates import Candidate
from hbot.recovery.judge import description_length, gcv, score
from hbot.recovery.methods.span import Span, row_squares
from hbot.recovery.problem import Problem
from hbot.recovery.search import Outcome, Request

_SAME = 2.0  # noise variances: a likelihood within a factor e
_MATTERS = 25.0  # noise variances: a coefficient of five standard errors
_UNSTABLE = 0.1  # the standard error of x, relative
_AMPLIFIED = 4.0  # times that error under orthogonal columns
_WEAK = 0.95  # the estimated error, over that of x = 0
_POOR = 1 / 3  # the same, from which the error of x is often as large


def doubts_about(outcome: Outcome, request: Request, names: Sequence[str]) -> list[str]:
    """A poor prediction is mentioned only if no other doubt explains it."""
    specific = list(_specific_doubts(outcome, request, names))
    return specific or list(_about_the_prediction(outcome, request))


def _about_the_prediction(outcome: Outcome, request: Request) -> Iterator[str]:
    """With too few measurements, a wrong x can look like a right one under heavy noise.

    A table is expected to be noisy, and a user who gives k or the noise has said what to expect.
    """
    problem, fit = outcome.pool.problem, outcome.answer
    underdetermined = problem.n > problem.rows and not (problem.is_table or problem.redundant)
    told = request.k is not None or request.noise is not None
    if told or not (underdetermined and outcome.finished and fit.size):
        return
    # Choosing a support costs as much freedom as fitting it, up to half of what is left.
    freedom = fit.size + min(fit.size, (problem.rows - fit.size) / 2)
    error = score(problem, fit) if fit.shrunk else gcv(problem, fit.residual_norm, freedom)
    if error > _POOR * problem.size and not outcome.pool.is_exact(fit):
        yield (
            f"x would predict new measurements with an error of about "
            f"{min(error / problem.size, 1):.0%}. Either the noise is that large, or there are too "
            "few measurements for this signal. Measure more, or give the noise."
        )


def _specific_doubts(outcome: Outcome, request: Request, names: Sequence[str]) -> Iterator[str]:
    problem, fit = outcome.pool.problem, outcome.answer
    if fit.shrunk:
        if score(problem, fit) > _WEAK * problem.size:
            yield "The fit explains y hardly better than chance would. More measurements may help."
        elif outcome.finished and not problem.is_signal:
            yield from _about_a_pair(_parallel(problem, fit), names)
        return
    noise = request.noise if request.k is None else None
    if noise is not None and outcome.finished and fit.residual_norm > 2 * max(noise, problem.exact):
        yield _missed_noise(problem, fit, noise)
    if not fit.size:
        if noise is None and fit.residual_norm > problem.exact:
            yield (
                "No sparse fit explains y better than chance would, so x is zero. More "
                "measurements, a basis or an intercept may help; give k to force a fit."
            )
    elif description_length(problem, fit.size, fit.residual_norm) > 0:
        yield (
            f"The data do not single out an answer: with {fit.size} of {problem.n} columns and "
            f"{problem.rows} independent measurements, chance could fit as well. Lower k, or "
            "measure more."
        )
    elif outcome.finished:
        yield from _about_the_columns(problem, fit, names)
    if outcome.model_error:
        yield (
            "The residual is smooth from row to row, so it was taken for an error of the model, "
            "and k is where it stops falling steeply. More columns fit better: see the path."
        )


def _missed_noise(problem: Problem, fit: Candidate, noise: float) -> str:
    said = f"No sparse fit was found within noise={noise:g}, so k was chosen without it."
    if 0.7 < noise * np.sqrt(problem.rows) / fit.residual_norm < 1.5:
        return f"{said} That value suits one entry, but noise is the norm of the whole vector."
    return f"{said} x may have more nonzeros than the data can show."


def _about_a_pair(pair: tuple[int, int] | None, names: Sequence[str]) -> Iterator[str]:
    if pair:
        used, other = (repr(names[j]) if names else j for j in pair)
        yield (
            f"The data do not single out an answer: column {other} in place of column {used}"
            f"{'' if names else ' (counting from 0)'} fits as well. Drop one of them, or measure "
            "what tells them apart."
        )


def _about_the_columns(problem: Problem, fit: Candidate, names: Sequence[str]) -> Iterator[str]:
    span = Span(problem, fit.support) if problem.dense else None
    yield from _about_a_pair(_exchangeable(span) if span else _parallel(problem, fit), names)
    support, values = (span.support, span.values) if span else (fit.support, fit.values)
    errors = span.errors if span else np.ones(fit.size)
    # The units of a table's columns say nothing, so a table is judged on unit columns.
    units = problem.units[support] if not problem.is_table else 1.0
    deviation = fit.residual_norm / np.sqrt(problem.rows - fit.size)
    spread = deviation * norm(errors / units) / norm(np.sqrt(row_squares(values)) / units)
    if spread > max(_UNSTABLE, _AMPLIFIED * deviation * np.sqrt(fit.size) / problem.size):
        yield (
            f"The fit amplifies the noise: the standard error of x is {spread:.0%} of its size, "
            "because its columns are short or nearly dependent. Lower k, or let it shrink."
        )


def _exchangeable(span: Span) -> tuple[int, int] | None:
    """A column that matters, and another that would do its work."""
    problem, swapped, dropped = span.problem, span.exchanges.copy(), span.square + span.losses()
    variance = max(span.square, problem.exact**2) / (problem.rows - span.support.size)
    swapped[dropped - span.square < _MATTERS * variance] = np.inf
    # The table cancels near zero, so its best entries are fitted afresh.
    closeness = (swapped - span.square) / dropped[:, None]
    for i in np.argsort(closeness.min(axis=1))[:3]:
        j = np.argmin(closeness[i])
        if closeness[i, j] < 0.5:
            other = span.on(np.append(np.delete(span.support, i), j))
            if other.square <= max(span.square + _SAME * variance, problem.exact**2):
                return int(span.support[i]), int(j)
    return None


def _parallel(problem: Problem, fit: Candidate) -> tuple[int, int] | None:
    """Without the entries of A: parallel columns meet random vectors in the same proportions."""
    parts = np.random.default_rng(0).standard_normal((2, len(problem.Y), 3))
    seen = problem.adjoint_times(parts[0] + 1j * parts[1] if is_complex(problem.Y) else parts[0]).T
    useful = np.flatnonzero(seen[0])
    proportions = seen[:, useful] / np.linalg.norm(seen[:, useful], axis=0)
    proportions /= np.sign(proportions[0])
    order = np.argsort(proportions[1].real)
    close = np.abs(np.diff(proportions[:, order])).max(axis=0) <= tolerances.RANK
    pairs = np.column_stack([useful[order][:-1][close], useful[order][1:][close]])
    for pair in (pairs, pairs[:, ::-1]):
        if (used := np.isin(pair[:, 0], fit.support)).any():
            first, second = pair[used][0]
            return int(first), int(second)
    return None
