"""A worker process: it answers jobs from its socket, one at a time, until that closes."""

import gc
import logging
import pickle
import resource
import signal
import socket
import sys
import warnings
from contextlib import suppress
from dataclasses import replace

from service.api.logs import describe_fault
from service.api.replies import Job, Reply, internal_error, past_memory, problem_reply
from service.api.workers.jobs import answer
from service.api.workers.pool import LENGTH_BYTES
from service.base.settings import settings
from service.runner.registry import ANALYSES
from service.runner.tuning import tune_process


def _answer_safely(job: Job) -> Reply:
    try:
        return answer(job)
    except MemoryError:
        return problem_reply(past_memory())
    except Exception as error:
        return replace(problem_reply(internal_error()), fault=describe_fault(error))


def _prepare() -> None:
    for each in (signal.SIGINT, signal.SIGTERM):  # a signal to the whole group must not cut a job short
        signal.signal(each, signal.SIG_IGN)
    warnings.simplefilter("ignore")  # libraries quote the data in them
    logging.disable()
    tune_process()
    for analysis in ANALYSES.values():
        analysis.request.model_rebuild()
    gc.freeze()
    for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, settings().max_memory_bytes)):
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))


def main() -> None:
    _prepare()
    with (
        socket.socket(fileno=int(sys.argv[1])) as link,
        link.makefile("rb") as jobs,
        suppress(ConnectionError, EOFError),
    ):
        link.sendall(bytes(LENGTH_BYTES))
        while jobs.read(LENGTH_BYTES):
            reply = pickle.dumps(_answer_safely(pickle.load(jobs)))
            link.sendall(len(reply).to_bytes(LENGTH_BYTES) + reply)
            del reply


if __name__ == "__main__":
    main()
