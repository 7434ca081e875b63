"""A worker process: it answers jobs from its standard input, one at a time, until that closes."""

import ctypes
import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from io import BufferedReader
from typing import cast

from service.api.logs import describe_fault
from service.api.replies import SMALL_BODY_BYTES, Job, Reply, internal_error, past_memory, problem_reply
from service.api.workers.group import LENGTH_BYTES
from service.api.workers.jobs import answer
from service.base.settings import settings
from service.base.tuning import collector_paused, tune_process
from service.runner.registry import ANALYSES

_PR_SET_PDEATHSIG, _SIGKILL = 1, 9


def _answer_safely(job: Job) -> Reply:
    try:
        return answer(job)
    except MemoryError:
        return problem_reply(past_memory())
    except Exception as error:
        return replace(problem_reply(internal_error()), fault=describe_fault(error))


def _prepare() -> None:
    _end_with_the_parent()
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):  # a signal to the whole group must not cut a job short
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    warnings.simplefilter("ignore")  # libraries quote the data in them
    logging.disable()
    for analysis in ANALYSES.values():
        analysis.request.model_rebuild()
    tune_process()
    gc.freeze()
    _limit_memory()
    _widen_pipe()


def _end_with_the_parent() -> None:
    """A worker at work does not read its input, and so would not see it close."""
    if sys.platform == "linux":  # the kernel's way also stops native code, which gives no thread a turn
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
    else:
        threading.Thread(target=_watch_the_parent, args=(os.getppid(),), daemon=True).start()


def _watch_the_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _limit_memory() -> None:
    try:
        import resource
    except ImportError:  # Windows
        return
    for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, settings().max_memory_bytes)):
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))


def _widen_pipe() -> None:
    """At the usual 64 kB, the two processes would take turns many times over one body."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.fcntl(sys.stdin.fileno(), fcntl.F_SETPIPE_SZ, SMALL_BODY_BYTES)


def main() -> None:
    jobs = cast(BufferedReader, sys.stdin.buffer)
    with suppress(OSError, EOFError), open(os.dup(sys.stdout.fileno()), "wb") as replies:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints must not pass for a reply

        def send(message: bytes) -> None:
            replies.write(len(message).to_bytes(LENGTH_BYTES) + message)
            replies.flush()

        _prepare()
        send(b"")
        while jobs.peek(1):
            with collector_paused():  # until the reply is on its way
                send(pickle.dumps(_answer_safely(pickle.load(jobs))))


if __name__ == "__main__":
    main()
