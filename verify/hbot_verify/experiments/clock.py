"""The clock of a trial."""

import sys
import time
from functools import cache

from threadpoolctl import threadpool_info


def seconds() -> float:
    """The CPU time of this thread, which other work does not disturb, or else the wall clock.

    Windows counts CPU time in ticks of 15.6 ms, which is longer than most trials. And where the
    BLAS cannot be held to one thread, as Apple's Accelerate cannot, others do part of the work.
    """
    return time.thread_time() if counts_cpu_time() else time.perf_counter()


@cache
def counts_cpu_time() -> bool:
    limited = any(pool["user_api"] == "blas" for pool in threadpool_info())
    return sys.platform != "win32" and limited
