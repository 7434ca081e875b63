"""Saying what is being worked on, to whoever listens."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

Each = TypeVar("Each")

listener = ContextVar[Callable[[str], None] | None]("listener", default=None)


def announce(step: str) -> None:
    if hear := listener.get():
        hear(step)


def counted(step: str, things: Sequence[Each]) -> Iterator[Each]:
    """The things, announcing how far along they are."""
    for i, each in enumerate(things):
        if i % max(len(things) // 20, 1) == 0:
            announce(f"{step}: {i + 1:,} of {len(things):,}")
        yield each
