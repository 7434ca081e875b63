"""Refusals and warnings as lines of text, with the option that settles each spelled as a flag."""

import json
import re
import shlex
from collections.abc import Sequence
from typing import Any

from schemas.common import Notice
from service.cli.flags import flag_of
from service.cli.terminal import printable
from service.core.errors import Fault

Question = Fault | Notice


def values_column(question: Question) -> str | None:
    """The column whose values it asks about. Its name may hold dots of its own."""
    option, _, column = (question.option or "").partition(".")
    if option == "values" and column and question.choices:
        return column
    return None


def with_entry(entries: Any, key: str, value: Any) -> dict[str, Any]:
    """A copy of an option's object, with one more entry."""
    if not isinstance(entries, dict):
        return {key: value}
    return entries | {key: value}


def with_meaning(values: Any, column: str, value: str, meaning: str) -> dict[str, Any]:
    """A copy of the option `values`, with the meaning of one more value."""
    earlier = values.get(column) if isinstance(values, dict) else None
    return with_entry(values, column, with_entry(earlier, value, meaning))


def explain_refusal(faults: Sequence[Fault], options: dict[str, Any]) -> str:
    """A line for each fault. Where several have the same hint, the last one gives it."""
    values_hint = _values_hint(faults, options)
    hints = [values_hint if values_column(fault) else _hint(fault) for fault in faults]
    lines = [f"{fault.location}: {fault.message}"[:1000] for fault in faults]
    return "\n".join(_with_hints(lines, hints))


def explain_warnings(warnings: Sequence[Notice], options: dict[str, Any]) -> list[str]:
    values_hint = _values_hint(warnings, options)
    hints = [values_hint if values_column(warning) else "" for warning in warnings]
    lines = [f"Warning ({warning.code}): {warning.message}" for warning in warnings]
    return _with_hints(lines, hints)


def _with_hints(lines: list[str], hints: list[str]) -> list[str]:
    hinted = []
    for i, line in enumerate(lines):
        if hints[i] not in hints[i + 1 :]:
            line += hints[i]
        hinted.append(printable(line))
    return hinted


def _values_hint(questions: Sequence[Question], options: dict[str, Any]) -> str:
    """One flag for all the values in doubt and those already given, since the flag cannot be repeated."""
    values = options.get("values")
    meanings: list[str] = []
    for question in questions:
        column = values_column(question)
        if column is None:
            continue
        for concern in question.concerns:
            if concern.value is not None:
                values = with_meaning(values, column, concern.value, question.choices[0])
                meanings += question.choices
    if not meanings:
        return ""
    text = json.dumps(values, ensure_ascii=False)
    if printable(text) != text:
        text = json.dumps(values)
    choices = ", ".join(dict.fromkeys(meanings))
    return f" Put each value's own meaning ({choices}) in this flag. Here: --values {quoted(text)}"


def _hint(fault: Fault) -> str:
    if fault.option == "mapping" and not fault.choices:
        return " Here: run it without --mapping."
    if fault.option == "statuses":
        return " Here: give such an object, with your own codes, as --statuses '{…}' or --statuses @file."
    if not fault.option or not fault.choices:
        return ""
    option, _, key = fault.option.partition(".")
    shown = [each for i, each in enumerate(fault.choices) if i < 4 or not each]
    flags = [f"{flag_of(option)} {quoted(_assignment(key, each) if key else each)}" for each in shown]
    ending = " …" if len(fault.choices) > len(shown) else ""
    return f" Here: {' or '.join(flags)}{ending}"


def _assignment(key: str, value: str) -> str:
    """One entry of `columns`. A key that `key=value` cannot spell needs JSON."""
    if "=" in key or key.startswith(("{", "@")):
        return json.dumps({key: value or None}, ensure_ascii=False)
    return f"{key}={value}"


def quoted(word: str) -> str:
    """In double quotes, which every shell takes, unless a Unix shell would expand what is between them."""
    if re.search(r'[!$`"\\]', word):
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.,-]+", word) else f'"{word}"'
