"""The one exception that means "the request is at fault". Any other is a bug."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class RowsInDoubt:
    value: str | None
    count: int
    rows: Sequence[int]
    examples: Sequence[str]


@dataclass(frozen=True)
class Fault:
    location: str
    message: str
    option: str | None = None  # the one that would settle it
    choices: Sequence[str] = ()
    concerns: Sequence[RowsInDoubt] = ()


class Refusal(Exception):
    """A request that cannot be answered: a stable code, and where and how to put it right."""

    def __init__(self, code: str, location: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.faults: tuple[Fault, ...] = (Fault(location, message),)

    def under(self, field: str) -> "Refusal":
        """The same faults, for data that is nested in a field."""
        return Refusal.of(self.code, [Fault(f"{field}.{each.location}", each.message) for each in self.faults])

    @classmethod
    def of(cls, code: str, faults: Sequence[Fault]) -> "Refusal":
        refusal = cls(code, faults[0].location, faults[0].message)
        refusal.faults = tuple(faults)
        return refusal
