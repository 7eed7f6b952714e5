"""One BLAS thread, for as long as any caller wants it.

threadpoolctl's limit belongs to the process. Two threads that each set and restore it would undo
each other's, so they share one, and the last to leave restores it.
"""

import threading
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


class _SharedLimit:
    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


one_blas_thread = _SharedLimit()
