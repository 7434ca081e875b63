"""Timing calls, and printing tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median


def seconds(*calls: Callable[[], object], budget: float = 4.0) -> list[float]:
    """Each call's median time. They take turns, so that a busy spell of the machine slows them alike."""
    times: list[list[float]] = [[] for _ in calls]
    for call in calls:
        call()
    deadline = time.perf_counter() + budget
    while len(times[0]) < 3 or time.perf_counter() < deadline:
        for call, taken in zip(calls, times, strict=True):
            turn = time.perf_counter()
            while (start := time.perf_counter()) < turn + 0.1:
                call()
                taken.append(time.perf_counter() - start)
    return [median(taken) for taken in times]


def milliseconds(time: float) -> str:
    return f"{time * 1000:,.0f} ms" if time >= 0.1 else f"{time * 1000:.3g} ms"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
