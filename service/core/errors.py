"""The one exception that means "the request is at fault". Any other is a bug."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    location: str
    message: str


class Refusal(Exception):
    """A request that cannot be answered: a stable code, and where and how to put it right."""

    def __init__(self, code: str, location: str, message: str, more: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.faults = (Fault(location, message), *more)

    def under(self, field: str) -> "Refusal":
        """The same faults, for data that is nested in a field."""
        return Refusal.of(self.code, [Fault(f"{field}.{each.location}", each.message) for each in self.faults])

    @classmethod
    def of(cls, code: str, faults: Sequence[Fault]) -> "Refusal":
        return cls(code, faults[0].location, faults[0].message, faults[1:])
