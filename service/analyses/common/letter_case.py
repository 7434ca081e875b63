"""Names that a user typed, in the letter case that the data has them."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import TypeVar

Value = TypeVar("Value")


def as_in_data(typed: str, known: Collection[str | None]) -> str:
    """It stays as typed where it matches exactly, or matches none, or could be several."""
    if typed in known:
        return typed
    matches = [each for each in known if each and each.casefold() == typed.casefold()]
    return matches[0] if len(matches) == 1 else typed


def keyed_as_in_data(typed: Mapping[str, Value], known: Collection[str | None]) -> dict[str, Value]:
    """Keys that would become one stay as typed, so that neither overrules the other unseen."""
    names = {key: as_in_data(key, known) for key in typed}
    uses = Counter(names.values())
    return {name if uses[name] == 1 else key: typed[key] for key, name in names.items()}
