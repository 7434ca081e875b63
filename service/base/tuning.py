"""Setting up a process that computes."""

import ctypes
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from threadpoolctl import threadpool_limits

# For the libraries that a process has not loaded yet.
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


@contextmanager
def collector_paused() -> Iterator[None]:
    """A request's rows are millions of objects with no cycles, which the collector would search again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@contextmanager
def computing() -> Iterator[None]:
    """Searches pass through overflow on their way. A response's schema refuses any value that is not finite."""
    with np.errstate(all="ignore"), collector_paused():
        yield


def tune_process() -> None:
    # The matrices are small, other workers need the cores, and threads would round sums another way.
    os.environ.update(ONE_THREAD)
    threadpool_limits(1)
    keep_freed_memory()


def keep_freed_memory() -> None:
    """glibc hands each freed array back to the system, and faulting the pages in again costs a third of a forecast."""
    with suppress(OSError, AttributeError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 8 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 48 * 2**20)
