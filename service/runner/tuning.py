"""Setting up a process that computes."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from threadpoolctl import threadpool_limits

# For the environment of a process that has not loaded numpy yet.
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


@contextmanager
def collector_paused() -> Iterator[None]:
    """A request's rows are millions of objects with no cycles, which the collector would search again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def tune_process() -> None:
    threadpool_limits(1)  # the matrices are small, and other workers need the cores
    # glibc hands each freed array back to the system, and faulting the pages in again costs a third of a forecast.
    with suppress(OSError, AttributeError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 8 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 48 * 2**20)
