"""Choosing where tasks run, and keeping a few of them in flight."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from service.base.cores.tasks import pack_task, unpack_result
from service.base.settings import settings

Task = TypeVar("Task")
Result = TypeVar("Result")

_TASKS_FOR_EACH_PROCESS = 4  # enough that one slow task leaves no process idle


class Spread(Protocol):
    def __call__(self, function: Callable[[Task], Result], tasks: Iterable[Task], /) -> Iterator[Result]:
        """The results, in the order of the tasks. The function is pure, and is found by its name in its module."""


class Processes(Protocol):
    size: int

    def submit(self, task: bytes) -> Any: ...

    def wait_for(self, future: Any) -> bytes: ...

    def close(self) -> None: ...


@contextmanager
def spreading(is_large: bool) -> Iterator[Spread]:
    """The processes start at once, in the background, and end with the block. Small work is not worth their start."""
    processes = _start_processes() if is_large else None
    if processes is None:
        yield _loop
        return
    with closing(processes):
        yield partial(_spread, processes)


def _start_processes() -> Processes | None:
    if address := settings().cluster:
        from service.base.cores.cluster import Cluster

        return Cluster(address)
    if settings().jobs == 1:
        return None
    from service.base.cores.pool import Pool, usable_cores  # joblib is slow to load

    jobs = settings().jobs or usable_cores()
    return Pool(jobs) if jobs > 1 else None


def _loop(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    return map(function, tasks)


def _spread(processes: Processes, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    """Not itself a generator, so that the first tasks leave before a result is asked for."""
    unsent = (processes.submit(pack_task(function, task)) for task in tasks)
    in_flight = deque(islice(unsent, _TASKS_FOR_EACH_PROCESS * processes.size))

    def results() -> Iterator[Result]:
        while in_flight:
            result = unpack_result(processes.wait_for(in_flight.popleft()))
            in_flight.extend(islice(unsent, 1))
            yield result

    return results()
