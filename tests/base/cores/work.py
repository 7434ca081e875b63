"""Tasks for other processes, which find them by name."""

import gc
import os
import signal
import threading
import time
import warnings
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from service.base.settings import settings
from service.core.errors import Fault, Refusal

FAULTS = (Fault("products[3]", "It is wrong.", "as_of", ("a", "b")), Fault("products[4]", "So is this."))


def square(number):
    time.sleep(0.02 * (number % 3 == 0))  # so that they finish out of order
    return number**2


def surroundings(_):
    warnings.warn("SECRET", stacklevel=1)
    return {
        "threads": {each["num_threads"] for each in threadpool_info()},
        "errors": set(np.geterr().values()),
        "collecting": gc.isenabled(),
        "max_rows": settings().max_rows,
        "keys": settings().keys,
    }


def fail(how):
    if how == "refusal":
        raise Refusal.of("impossible_data", FAULTS)
    if how == "memory":
        raise MemoryError
    if how == "death":
        os.kill(os.getpid(), signal.SIGKILL)
    raise ValueError("SECRET")


def die_while_answering(_):
    """As a process does that is killed with half of its result sent."""
    from multiprocessing.connection import Connection

    def send_half(self, content):
        self._send((10**6).to_bytes(4) + b"half")
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send_bytes = send_half


def linger(folder):
    """It leaves a mark, and works until it is released."""
    Path(folder, f"{os.getpid()}-{threading.get_ident()}-{time.monotonic_ns()}").touch()
    while not Path(f"{folder}.released").exists():
        time.sleep(0.02)
    return os.getpid()


def marks(folder):
    """The process of each task that has begun."""
    return [int(path.name.split("-")[0]) for path in Path(folder).iterdir()]
