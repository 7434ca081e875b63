"""Processes on this machine. They are joblib's, without its Parallel, which cannot start early or hold results back."""

import logging
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from service.base.cores.tasks import prepare, run_task
from service.base.tuning import ONE_THREAD
from service.core.errors import Refusal


def usable_cores() -> int:
    """It heeds a container's quota."""
    return int(cpu_count())


class Pool:
    def __init__(self, size: int) -> None:
        self.size = size
        # Nothing is sent. The system closes our end however we die, and the processes then end themselves.
        self._their_end, self._lifeline = Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(size, initializer=_begin, initargs=(self._their_end,), env=ONE_THREAD)
        with _deaf_to_interrupts():
            self._executor.submit(int)  # the first task starts them all

    def submit(self, task: bytes) -> Future[bytes]:
        with _naming_a_death():
            future: Future[bytes] = self._executor.submit(run_task, task)
        return future

    def wait_for(self, future: Future[bytes]) -> bytes:
        with _naming_a_death():
            return future.result()

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        self._lifeline.close()
        self._their_end.close()


@contextmanager
def _naming_a_death() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        message = (
            "A process that shared the work was ended, most likely for lack of memory. Try again, or use fewer "
            "processes (--jobs, or FIELDCAST_JOBS)."
        )
        raise Refusal("busy", "body", message) from None


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches the whole group. Processes inherit the deafness, so that they are quiet even as they start."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _begin(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    warnings.simplefilter("ignore")  # libraries quote the data in them
    logging.disable()
    prepare()


def _end_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
