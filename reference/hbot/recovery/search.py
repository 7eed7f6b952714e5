"""The order of the search, from the cheapest methods on. Effort is counted, never timed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from hbot.core.linear import fits_dense, has_entries
from hbot.recovery import judge, model_error
from hbot.recovery.array_search import ArraySearch
from hbot.recovery.budget import SECOND, OutOfTime
from hbot.recovery.candidates import Candidate, Pool
from hbot.recovery.methods.thresholding import fitted, threshold
from hbot.recovery.methods.toolbox import Toolbox
from hbot.recovery.operator_search import OperatorSearch
from hbot.recovery.problem import Problem

_DENSE_ENTRIES = 2**23  # up to here, the methods that need an array can be worth their cost
_RIDGES = (0.03, 0.3)  # of the elastic net, for unit columns
_PAST_THE_BEST = 4  # candidates of a path
_SIZES_SEARCHED = 3
_PAIRS = 1000  # of products
_FINAL_STEPS = 100  # of conjugate gradients


@dataclass(frozen=True)
class Request:
    k: int | None
    noise: float | None
    shrink: bool | None

    @property
    def may_shrink(self) -> bool:
        return self.k is None if self.shrink is None else self.shrink


@dataclass(frozen=True)
class Outcome:
    answer: Candidate
    pool: Pool
    finished: bool = True
    model_error: bool = False  # k is at the knee of the path, as `model_error.py` finds it


def run_search(
    problem: Problem, request: Request, report: Callable[[Outcome], bool] | None
) -> Outcome:
    """`report` sees the best answer so far, and may end the search by returning True."""
    pool, budget = Pool(problem), problem.budget
    try:
        for candidate in _candidates(pool, request):
            changed = pool.add(candidate)
            budget.has_answer = budget.has_answer or (changed and not candidate.shrunk)
            if report and changed and report(_so_far(pool, request)):
                raise OutOfTime
        return _conclusion(pool, request)
    except OutOfTime:
        return _so_far(pool, request)
    finally:
        budget.has_answer = False  # the little that is left to do is not cut short


def _so_far(pool: Pool, request: Request) -> Outcome:
    if request.k is not None:
        return Outcome(pool.best(request.k), pool, finished=False)
    return Outcome(judge.provisional(pool, request.noise, request.may_shrink), pool, finished=False)


def _conclusion(pool: Pool, request: Request) -> Outcome:
    problem = pool.problem
    fit = judge.best_size(pool, request.noise) if request.k is None else pool.best(request.k)
    if request.k is None and request.noise is None and (knee := model_error.knee(pool, fit)):
        return Outcome(knee, pool, model_error=knee.size < fit.size)
    if request.may_shrink and pool.shrunk and not pool.is_exact(fit):
        chosen = None if request.shrink else judge.selection(problem, fit)
        answer = judge.least_error(pool, chosen)
        if answer.shrunk:
            return Outcome(answer, pool)
    if fit.size and not problem.dense and not pool.is_exact(fit):
        fit = pool.fits[fit.size] = fitted(problem, fit, fit.size, _FINAL_STEPS)
    return Outcome(fit, pool)


def _candidates(pool: Pool, request: Request) -> Iterator[Candidate]:
    problem = pool.problem
    if problem.size <= problem.exact or not np.isfinite(problem.units).any():
        return
    if request.k is not None:
        yield from _of_size(pool, request, min(request.k, max(problem.rows, 1)))
    elif problem.dense:
        yield from _from_an_array(pool, request)
    else:
        yield from _from_products(pool, request)


def _of_size(pool: Pool, request: Request, k: int) -> Iterator[Candidate]:
    tools = Toolbox(pool.problem)
    if not pool.problem.dense:
        products = OperatorSearch(pool, tools, None)
        yield from products.of_size(k)
        if (fit := pool.best(k)).size and pool.is_exact(fit):
            yield from products.settle_size(50 * pool.problem.work)
        elif _can_be_dense(pool.problem) and not _is_plain(pool.problem, fit):
            pool.move_to(pool.problem.as_dense())
            tools = Toolbox(pool.problem)
    if pool.problem.dense:
        arrays = ArraySearch(pool, tools, request.noise)
        yield from _first_look(pool, k)
        yield from arrays.of_size(k, 2 * SECOND)
        yield from arrays.smaller_than(pool.best(k))
    if request.shrink and not pool.is_exact(fit := pool.best(k)):
        yield from _to_its_best(pool.problem, tools.l1_path(pool.fits[0], within=fit.support))


def _first_look(pool: Pool, size: int) -> Iterator[Candidate]:
    """An answer for a time limit to fall back on, where the first method could take a while."""
    problem = pool.problem
    if problem.work * size > SECOND / 20:
        found = threshold(problem, pool.fits[0], min(size, 50), 1)
        yield fitted(problem, found, found.size, 0)


def _from_an_array(pool: Pool, request: Request) -> Iterator[Candidate]:
    problem, noise, tools = pool.problem, request.noise, Toolbox(pool.problem)
    arrays = ArraySearch(pool, tools, noise)

    def is_settled() -> bool:
        fit = judge.best_size(pool, noise)
        return pool.is_exact(fit) or (not request.shrink and arrays.is_clear(fit))

    yield from _first_look(pool, min(problem.room, 10))
    yield from arrays.forward_selection()
    if is_settled():
        return
    if not pool.shrunk:
        yield from _shrunk_fits(pool, tools, request)
    for method in arrays.of_any_size():
        yield from method
        if is_settled():
            return
    searched = {0}
    for _ in range(_SIZES_SEARCHED):
        fit = judge.best_size(pool, noise)
        if fit.size in searched or is_settled() or not _is_contender(pool, request, fit):
            break
        searched.add(fit.size)
        yield from arrays.of_size(fit.size, SECOND / 2)
        yield from arrays.settle_size()


def _from_products(pool: Pool, request: Request) -> Iterator[Candidate]:
    problem, noise, tools = pool.problem, request.noise, Toolbox(pool.problem)
    products, settling = OperatorSearch(pool, tools, noise), 300 * problem.work
    limit = _allowed_work(problem)
    yield from products.thresholding()
    fit = judge.best_size(pool, noise)
    if pool.is_exact(fit):
        yield from products.settle_size(settling)
        return
    yield from _shrunk_fits(pool, tools, request)
    plain, best = judge.best_shrunk(pool, "l1"), judge.best_shrunk(pool)
    if plain is None or best is None:
        return
    clustered = judge.weights(problem, [judge.score(problem, c) for c in (plain, best)])[0] < 0.01
    if clustered and request.may_shrink and best.size > problem.rows / 4:
        return  # an image or a recording, which is far from sparse
    stages = [products.pruning(best)]
    if plain.size > 0.5 * problem.rows and not clustered:
        stages.append(products.beyond_l1())
    for stage in stages:
        if not _is_strong(pool, noise):
            yield from _until(problem, limit - 2 * settling / 3, stage)
    if _is_contender(pool, request, judge.best_size(pool, noise)):
        yield from _until(problem, limit, products.settle_size(settling))
    fit = judge.best_size(pool, noise)
    if _can_be_dense(problem) and not pool.is_exact(fit) and not _is_plain(problem, fit):
        pool.move_to(problem.as_dense())
        yield from _from_an_array(pool, request)


def _allowed_work(problem: Problem) -> float:
    """For a search without k by products. A larger problem gets slightly fewer of them."""
    pairs = _PAIRS * min(1.0, (2**16 / problem.n) ** 0.1)
    return max(2 * pairs * problem.work, 2 * SECOND)


def _is_strong(pool: Pool, noise: float | None) -> bool:
    fit = judge.best_size(pool, noise)
    return pool.is_exact(fit) or judge.selection(pool.problem, fit).strong


def _until(problem: Problem, limit: float, method: Iterator[Candidate]) -> Iterator[Candidate]:
    """A method's candidates, for as long as the work that was spent is within the limit."""
    while problem.budget.spent < limit and (candidate := next(method, None)):
        yield candidate


def _shrunk_fits(pool: Pool, tools: Toolbox, request: Request) -> Iterator[Candidate]:
    """The l1 path is also a source of supports, so it runs even if x may not be shrunk."""
    problem = pool.problem
    sparse_fit = judge.best_size(pool, None)
    limit = _allowed_work(problem)
    yield from _until(problem, 0.6 * limit, _to_its_best(problem, tools.l1_path(sparse_fit)))
    plain = judge.best_shrunk(pool)
    if plain is None or not request.may_shrink:
        return
    if not problem.is_table:
        yield from _until(problem, 0.85 * limit, _to_its_best(problem, tools.clustered_path(plain)))
    if tools.has_homotopy and not problem.is_signal:
        for ridge in _RIDGES:
            yield from _to_its_best(problem, tools.l1_path(pool.fits[0], ridge))


def _to_its_best(problem: Problem, path: Iterable[Candidate]) -> Iterator[Candidate]:
    """A path, until its estimated error has clearly passed its least."""
    least, since = np.inf, 0
    for candidate in path:
        yield candidate
        score = judge.score(problem, candidate)
        least, since = (score, 0) if score < least else (least, since + 1)
        worse = score == np.inf or judge.weights(problem, [score, least])[0] < 0.05
        if since >= _PAST_THE_BEST * (1 if worse else 3) or score <= 1e-6 * problem.size:
            return


def _is_contender(pool: Pool, request: Request, fit: Candidate) -> bool:
    """Whether a better support of about this size could still become part of the answer."""
    problem, shrunk = pool.problem, judge.best_shrunk(pool)
    if shrunk is None or not request.may_shrink or pool.is_exact(fit):
        return True
    hoped = judge.gcv(problem, fit.residual_norm, fit.size)
    return hoped < 1.02 * judge.score(problem, shrunk)


def _can_be_dense(problem: Problem) -> bool:
    m, n = problem.A.shape
    small = m * n <= _DENSE_ENTRIES or (n * n <= _DENSE_ENTRIES and fits_dense(m, n))
    return small and has_entries(problem.A)


def _is_plain(problem: Problem, fit: Candidate) -> bool:
    """Whether products alone have surely found this fit: it is small, on well-spread columns."""
    if not 0 < 5 * fit.size <= problem.rows:
        return False
    signs = np.random.default_rng(0).choice([-1.0, 1.0], fit.values.shape)
    X = problem.padded(fit.support, signs)
    leaks = problem.adjoint_times(problem.times(X)) - X
    by_chance = 5 * np.sqrt(fit.size / problem.rows) if problem.n > problem.rows else 0.0
    return bool(np.abs(leaks).max() < 0.3 + by_chance)
