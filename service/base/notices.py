"""The warnings that an analysis gathers as it goes."""

from collections.abc import Sequence
from dataclasses import asdict

from schemas.common import Notice, Remedy
from service.core.errors import Fault


class Notices:
    def __init__(self) -> None:
        self._messages: dict[str, dict[str, Remedy | None]] = {}
        self.questions: list[tuple[str, Fault]] = []

    def ask(self, code: str, question: Fault) -> None:
        """A doubt that stops nothing. Each is a warning of its own, since each has its own answer."""
        if (code, question) not in self.questions:
            self.questions.append((code, question))

    def add(self, code: str, message: str, remedy: Remedy | None = None) -> None:
        self._messages.setdefault(code, {}).setdefault(message, remedy)

    def take(self, other: "Notices", *codes: str) -> None:
        for code in codes:
            for message, remedy in other._messages.get(code, {}).items():
                self.add(code, message, remedy)

    def all(self) -> list[Notice]:
        """One warning for each code, with the first remedy that its messages offer; then one for each question."""
        remarks = [
            Notice(code=code, message=" ".join(messages), remedy=next(filter(None, messages.values()), None))
            for code, messages in self._messages.items()
        ]
        return remarks + [_as_notice(code, question) for code, question in self.questions]


def _as_notice(code: str, question: Fault) -> Notice:
    fields = asdict(question)
    location = fields.pop("location")
    return Notice.model_validate(fields | {"code": code, "message": f"In {location}, {question.message}"})


def setting(label: str, **options: object) -> Remedy:
    return Remedy(label=label, options=options)


def ending_at(period: str) -> Remedy:
    return setting(f"Use the data up to {period}", as_of=period)


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")
