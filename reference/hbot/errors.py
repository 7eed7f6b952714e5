"""The one family of exceptions. Each message names the cause and the remedy."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class HbotError(Exception):
    """Base of every error that hbot raises on purpose."""


class InputError(HbotError, ValueError):
    """An argument or a file cannot be used as it is."""


class TooLargeError(InputError):
    """The problem is past one of the stated limits."""


class SolverError(HbotError, RuntimeError):
    """A solver failed, or its answer did not pass the certificate."""


class SolverUnavailableError(SolverError):
    """A solver that was asked for by name is not installed or not licensed."""


class HbotWarning(UserWarning):
    """The run went on, but its result needs a second look."""


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Within this block, this thread's warnings from hbot go into a list, and are not raised.

    `warnings.catch_warnings` would change the filters of every thread.
    """
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Warn at the line of the user's code that made the call."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "hbot":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HbotWarning, stacklevel=level)
