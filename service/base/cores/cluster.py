"""The workers of a Dask scheduler."""

import hashlib
import logging
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import service
from service.base.cores.errors import CannotSpread
from service.base.cores.tasks import prepare, run_task

_PATIENCE_SECONDS = 5  # for the scheduler to answer, and for a last worker to be replaced
_UNREACHABLE = "The cluster's scheduler cannot be reached. Check its address, and that it is running."
_NO_WORKERS = "The cluster has no workers. Start some with `dask worker`."
_NOT_INSTALLED = "A cluster needs Dask, which is not installed. Install fieldcast with its extra: fieldcast[cluster]."
_OTHER_VERSION = (
    "The cluster runs another version of fieldcast, or none. Install this one for its scheduler and every worker, "
    "and start them again."
)
_KILLED = "The cluster's workers die at this work, most likely for lack of memory. Give each of them more."

# A task sets its process's settings and filters of warnings, so a worker's threads take turns.
_one_at_a_time = threading.Lock()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise CannotSpread(_NOT_INSTALLED) from None
        self._dask: Any = distributed
        with ExitStack() as opened:
            opened.enter_context(_dask_silenced())
            with _reaching():
                self._client = self._dask.Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
            opened.callback(self._disconnect)
            workers = self._workers()
            if not workers:
                raise CannotSpread(_NO_WORKERS)
            self.size = len(workers)
            with _reaching():  # the futures are kept, since Dask forgets a task that nobody holds
                self._warming = [self._client.submit(_warm_up, workers=[each], pure=False) for each in workers]
            self._opened = opened.pop_all()

    def submit(self, task: bytes) -> Any:
        with _reaching():
            return self._client.submit(_run_if_alike, _fingerprint(), task, pure=False)

    def wait_for(self, future: Any) -> bytes:
        """Dask gives a lost worker's tasks to the others, but with none left it would wait for ever."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _PATIENCE_SECONDS:
            with suppress(TimeoutError):
                return self._result(future)
            if self._workers():
                last_seen = time.monotonic()
        raise CannotSpread(_NO_WORKERS)

    def close(self) -> None:
        self._opened.close()

    def _result(self, future: Any) -> bytes:
        try:
            result: bytes | None = future.result(timeout=1)
        except (TimeoutError, MemoryError):
            raise
        except self._dask.KilledWorker:
            raise CannotSpread(_KILLED) from None
        except (OSError, CancelledError):
            raise CannotSpread(_UNREACHABLE) from None
        except Exception as error:  # a task raises nothing, so the cluster could not even load it
            raise CannotSpread(_OTHER_VERSION) from error
        if result is None:
            raise CannotSpread(_OTHER_VERSION)
        future.release()
        return result

    def _workers(self) -> list[str]:
        with _reaching():
            return list(self._client.sync(self._client.nthreads, callback_timeout=2 * _PATIENCE_SECONDS))

    def _disconnect(self) -> None:
        """The scheduler drops the tasks of a client that has gone, whether it said so or was killed."""
        with suppress(OSError):
            self._client.close(timeout=1)


@contextmanager
def _reaching() -> Iterator[None]:
    """Dask has many errors for a bad address or a lost connection, and their messages hold the address."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise CannotSpread(_UNREACHABLE) from error


@contextmanager
def _dask_silenced() -> Iterator[None]:
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="distributed")
        yield


@cache
def _fingerprint() -> str:
    """Of the code itself, since it changes between releases while the version's number stays."""
    digest = hashlib.sha256()
    for path in sorted(Path(service.__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _warm_up() -> None:
    with _one_at_a_time:
        _fingerprint()
        prepare()


def _run_if_alike(fingerprint: str, task: bytes) -> bytes | None:
    """Each task checks, since workers may join at any time."""
    if fingerprint != _fingerprint():
        return None
    with _one_at_a_time:
        return run_task(task)
