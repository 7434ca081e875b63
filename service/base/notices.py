"""The warnings that an analysis gathers as it goes."""

from collections.abc import Sequence
from dataclasses import asdict

from schemas.common import Notice, Remedy
from service.base.warnings import Warn
from service.core.errors import Fault


class Notices:
    def __init__(self) -> None:
        self._messages: dict[Warn, dict[str, Remedy | None]] = {}
        self.questions: list[tuple[Warn, Fault]] = []

    def ask(self, kind: Warn, question: Fault) -> None:
        """A doubt that stops nothing. Each is a warning of its own, since each has its own answer."""
        if (kind, question) not in self.questions:
            self.questions.append((kind, question))

    def add(self, kind: Warn, message: str, remedy: Remedy | None = None) -> None:
        self._messages.setdefault(kind, {}).setdefault(message, remedy)

    def supersede(self, kind: Warn, message: str, remedy: Remedy | None = None) -> None:
        """In place of what was said under this kind so far."""
        self._messages[kind] = {message: remedy}

    def take(self, other: "Notices", *kinds: Warn) -> None:
        for kind in kinds:
            for message, remedy in other._messages.get(kind, {}).items():
                self.add(kind, message, remedy)

    def all(self) -> list[Notice]:
        """One warning for each code, with the first remedy that its messages offer; then one for each question."""
        remarks = [
            Notice(code=kind.code, message=" ".join(messages), remedy=next(filter(None, messages.values()), None))
            for kind, messages in self._messages.items()
        ]
        return remarks + [_as_notice(kind, question) for kind, question in self.questions]


def _as_notice(kind: Warn, question: Fault) -> Notice:
    fields = asdict(question)
    location = fields.pop("location")
    return Notice.model_validate(fields | {"code": kind.code, "message": f"In {location}, {question.message}"})


def setting(label: str, **options: object) -> Remedy:
    return Remedy(label=label, options=options)


def ending_at(period: str) -> Remedy:
    return setting(f"Use the data up to {period}", as_of=period)


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")
