"""Progress on standard error: a bar in a terminal, and a line a minute in a log."""

import sys
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 60


class _Lines:
    def write(self, text: str) -> None:
        if text.strip():
            sys.stderr.write(text.strip() + "\n")

    def flush(self) -> None:
        sys.stderr.flush()


def progress_bar(log_seconds: float = _LOG_SECONDS, **options: Any) -> Any:
    if sys.stderr is None or sys.stderr.isatty():
        return tqdm(**options)
    pace = dict.fromkeys(("delay", "mininterval", "maxinterval"), log_seconds)
    return tqdm(**options | pace, miniters=1, file=_Lines(), ascii=True)
