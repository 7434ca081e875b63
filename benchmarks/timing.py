"""Timing calls, and printing tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median


def seconds(call: Callable[[], object], budget: float = 1.5) -> float:
    """The median of at least three calls, after one to warm up."""
    call()
    times: list[float] = []
    while len(times) < 3 or (sum(times) < budget and len(times) < 500):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times)


def milliseconds(time: float) -> str:
    return f"{time * 1000:,.0f} ms" if time >= 0.1 else f"{time * 1000:.3g} ms"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
