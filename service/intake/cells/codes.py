"""The spellings of a product's code."""

import re

# As in `[AX-1] Fan`, `AX-1 (Fan)`, `Fans:AX-1` and `AX-1 - Fan`.
_PARTS = re.compile(r"[\[\]():|]| [-–/] |\s{2,}")


def plain_code(text: str) -> str:
    """A spreadsheet may have taken its leading zeros."""
    return text.strip().lstrip("0").casefold()


def codes_in(text: str) -> set[str]:
    """The whole name, and each part of it that could be a code."""
    first_word = text.partition(" ")[0]
    parts = [text, *_PARTS.split(text[:200]), first_word if any(map(str.isdigit, first_word)) else ""]
    return set(map(plain_code, parts)) - {""}
