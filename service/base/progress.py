"""Saying what is being worked on, to whoever listens."""

from collections.abc import Callable
from contextvars import ContextVar

listener = ContextVar[Callable[[str], None] | None]("listener", default=None)


def announce(step: str) -> None:
    if hear := listener.get():
        hear(step)
