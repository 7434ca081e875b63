"""The warnings that an analysis gathers as it goes."""

from collections.abc import Sequence

from schemas.common import Notice


class Notices:
    def __init__(self) -> None:
        self._messages: dict[str, list[str]] = {}

    def add(self, code: str, message: str) -> None:
        messages = self._messages.setdefault(code, [])
        if message not in messages:
            messages.append(message)

    def take(self, other: "Notices", *codes: str) -> None:
        for code in codes:
            for message in other._messages.get(code, []):
                self.add(code, message)

    def all(self) -> list[Notice]:
        """One warning for each code."""
        return [Notice(code=code, message=" ".join(messages)) for code, messages in self._messages.items()]


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")
