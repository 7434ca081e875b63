"""Processes on this machine. They are joblib's, without its Parallel, which cannot start early or hold results back."""

import logging
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from service.base.cores.errors import CannotSpread
from service.base.cores.tasks import prepare, run_task
from service.base.tuning import ONE_THREAD

# Libraries quote the data in their warnings, and a user's random.py must not pass for Python's.
_ENVIRONMENT = ONE_THREAD | {"PYTHONWARNINGS": "ignore", "PYTHONSAFEPATH": "1"}
_REMEDY = "Use fewer processes, with --jobs or FIELDCAST_JOBS: 1 starts none."
_DIED = f"A process that shared the work died, most likely for lack of memory. {_REMEDY}"


def usable_cores() -> int:
    """It heeds a container's quota."""
    return int(cpu_count())


class Pool:
    def __init__(self, size: int) -> None:
        self.size = size
        # Nothing is sent. The system closes our end however we die, and the processes then end themselves.
        self._their_end, self._lifeline = Pipe(duplex=False)
        try:
            with _environment_set(), ThreadPoolExecutor(1) as thread:
                thread.submit(self._start).result()
        except (OSError, NotImplementedError) as error:
            self._lifeline.close()
            raise CannotSpread(f"The system refuses to start {size} processes. {_REMEDY}") from error

    def _start(self) -> None:
        """Ctrl-C reaches the whole group. The processes inherit this thread's deafness, and so are quiet from birth."""
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # before the mask, which its start would lift
        self._executor = ProcessPoolExecutor(self.size, initializer=_begin, initargs=(self._their_end,))
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        self._executor.submit(int)  # the first task starts them all
        self._processes = list(self._executor._processes.values())

    def submit(self, task: bytes) -> Future[bytes]:
        with _naming_a_death():
            future: Future[bytes] = self._executor.submit(run_task, task)
        return future

    def wait_for(self, future: Future[bytes]) -> bytes:
        """If a process dies half-way through sending a result, the executor waits for the rest for ever."""
        while not wait([future], timeout=1).done:
            if any(process.exitcode for process in self._processes):
                raise CannotSpread(_DIED)
        with _naming_a_death():
            return future.result()

    def close(self) -> None:
        """The executor's own `kill_workers` trips over tasks that still wait, but it clears up well after a death."""
        tasks, results = self._executor._call_queue, self._executor._result_queue
        for process in self._processes:
            if process.exitcode is None:
                with suppress(OSError):
                    os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        # A thread that is half-way through a task or a result must not wait for the rest.
        tasks._reader.close()
        results._writer.close()
        with warnings.catch_warnings(action="ignore"):  # that it has neither psutil nor pgrep to find grandchildren
            self._executor.shutdown()
        self._lifeline.close()
        self._their_end.close()


@contextmanager
def _naming_a_death() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise CannotSpread(_DIED) from None


@contextmanager
def _environment_set() -> Iterator[None]:
    """The executor's own `env` does not reach the processes that clear up after it, which warn when we are killed."""
    before = {name: os.environ[name] for name in _ENVIRONMENT if name in os.environ}
    os.environ.update(_ENVIRONMENT)
    try:
        yield
    finally:
        for name in _ENVIRONMENT:
            del os.environ[name]
        os.environ.update(before)


def _begin(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    logging.disable()
    prepare()


def _end_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
