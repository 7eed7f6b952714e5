"""Run tasks through joblib, under any of its backends, so that Ctrl-C stops them quietly."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

import joblib
from joblib.externals.loky.backend import resource_tracker as loky_tracker


def configured_workers() -> int:
    """What `joblib.parallel_config` asks for, or else one for each core."""
    return int(joblib.effective_n_jobs(joblib.parallel.get_active_backend()[1] or -1))


def in_workers(
    tasks: Iterable[Any], workers: int, ordered: bool = True, **options: Any
) -> Iterator[Any]:
    """The results of `joblib.delayed` tasks: as they come, if the backend can do that."""
    if workers == 1:
        yield from (function(*arguments, **keywords) for function, arguments, keywords in tasks)
        return
    streams = joblib.parallel.get_active_backend()[0].supports_return_generator
    form = ("generator" if ordered else "generator_unordered") if streams else "list"
    with ExitStack() as stack:
        with _deaf_children():
            parallel = stack.enter_context(joblib.Parallel(workers, return_as=form, **options))
            results = parallel(tasks) if streams else None
            stack.push(lambda _, error, __: _cancel(results, error))
        yield from parallel(tasks) if results is None else results


def _cancel(results: Any, error: BaseException | None) -> None:
    """joblib ends its workers when an error passes through its generator."""
    if results is not None and isinstance(error, KeyboardInterrupt):
        results.throw(error)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes that start here never see Ctrl-C. This one sees it after the block.

    A terminal sends the signal to every process, and one that is still importing would print a
    traceback. A blocked signal is inherited, and the parent ends its workers itself.
    """
    previous = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    if not (hasattr(signal, "pthread_sigmask") and in_main and callable(previous)):
        yield
        return
    pending: list[Any] = []
    signal.signal(signal.SIGINT, lambda *received: pending.append(received))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        for tracker in (resource_tracker, loky_tracker):  # starting one unblocks the signal
            tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, previous)
    if pending:
        previous(*pending[0])
