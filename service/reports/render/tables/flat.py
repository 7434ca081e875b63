"""Any response as flat tables. An estimate becomes three columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from typing_extensions import is_typeddict

from schemas.common import Notice, Response

Row = dict[str, Any]

# Lists that are one table, with a column that tells them apart.
_JOINED = {
    "windows": (
        "direction",
        ["forward", "backward", "separate"],
        "How the window moves: it grows from the start or from the end, or stands alone.",
    ),
    "components": ("product", ["new", "reference"], "Whether it is part of the new product or of the reference."),
}
_FOR_PROGRAMS = ("mapping", "preview", "remedy", "concerns", "asked", "close")  # which take the JSON
_OF_A_WARNING = ("option", "choices")  # likewise, and its sheet keeps to a code and a message
_WITH_COMMAS = ("examples", "symptoms")  # lists of texts that have commas of their own
# They come last, so that the older sheets keep their places.
_ONLY_WITH_ROWS = ("reading_tables_not_warranty", "reserve_roll_forward_causes", "reserve_adjustments")


@dataclass(frozen=True)
class ResultTable:
    columns: list[str]
    rows: list[Row]
    notes: dict[str, str] = field(default_factory=dict)  # what its columns mean
    total: Row | None = None  # for a sheet's foot; in a CSV it would be counted twice


def _kinds(schema: type[BaseModel], name: str) -> Iterator[Any]:
    """Every type in a field's annotation, the outer ones first."""
    pending = [schema.model_fields[name].annotation]
    while pending:
        yield (each := pending.pop())
        pending += get_args(each)


def _nested(schema: type[BaseModel], name: str) -> tuple[type[BaseModel] | None, bool]:
    """The model that a field holds, if any, and whether it holds a list."""
    is_list = False
    for each in _kinds(schema, name):
        is_list |= get_origin(each) is list
        if isinstance(each, type) and issubclass(each, BaseModel):
            return each, is_list
    return None, is_list


@cache
def _fields(schema: type[BaseModel]) -> list[tuple[str, type[BaseModel] | None, bool]]:
    hidden = _FOR_PROGRAMS + (_OF_A_WARNING if schema is Notice else ())
    return [(name, *_nested(schema, name)) for name in schema.model_fields if name not in hidden]


def _described(schema: type[BaseModel], name: str, before: str) -> str:
    """A field's description, made to stand alone. `before` is the column that it may refer to."""
    text = " ".join((schema.model_fields[name].description or "").replace("`", "").split())
    text = re.sub(r"\bNull\b", "Empty", re.sub(r"\bnull\b", "empty", text))
    text = re.sub(r"^The same(?= in| for|,)", f"The same as {before}", text)
    return re.sub(r"^Of ", "The p-value of ", text) if name.endswith("p_value") else text


def _notes(schema: type[BaseModel], prefix: str = "", within: str = "") -> Iterator[tuple[str, str]]:
    before = ""
    for name, inner, is_list in _fields(schema):
        note = _described(schema, name, before)
        if prefix and name in ("lower", "upper"):
            yield prefix + name, f"The {name} end of the range of {prefix.removesuffix('_')}."
        elif not (prefix and name == "value"):
            yield prefix + name, note + within
        before = prefix + name
        if inner and not is_list and name != "model":
            yield from _notes(inner, f"{prefix}{name}_", f" Part of {prefix}{name}: {note}")


def _explained(columns: Iterable[str], notes: dict[str, str]) -> dict[str, str]:
    """A map's entries are columns that no schema names. They take the note of the map."""
    maps = sorted(notes, key=len, reverse=True)
    entries = {
        column: next((notes[name] for name in maps if column.startswith(name + "_")), notes.get("group", ""))
        for column in columns
        if column not in notes
    }
    return notes | entries


@cache
def _places(schema: type[BaseModel], prefix: str) -> list[tuple[str, str, type[BaseModel] | None, bool]]:
    """The fields that stand in a row, each with its column."""
    return [
        (name, prefix.removesuffix("_") if name == "value" and prefix else prefix + name, inner, is_list)
        for name, inner, is_list in _fields(schema)
        if not (inner and is_list) or name == "model"
    ]


def _fill(row: Row, schema: type[BaseModel], item: BaseModel | None, prefix: str = "") -> Row:
    for name, column, inner, is_list in _places(schema, prefix):
        value = getattr(item, name, None)
        if name == "model":
            row[column] = value and value.model_dump_json(exclude_none=True)
        elif inner:
            _fill(row, inner, value, column + "_")
        elif isinstance(value, dict):
            row |= {key if name == "group" else f"{column}_{key}": each for key, each in value.items()}
        elif not is_list:
            row[column] = value
        elif not (value and isinstance(value[0], dict)):
            between = " | " if name in _WITH_COMMAS else ", "
            row[column] = between.join(map(_as_text, value or []))
    return row


@cache
def _holds_lists(schema: type[BaseModel]) -> bool:
    """Most rows hold none, and need not be searched."""
    return any(is_list or (inner and _holds_lists(inner)) for _, inner, is_list in _fields(schema))


def _as_text(item: object) -> str:
    """A default of 1 is 1.0 once it has been saved, and must read the same."""
    return f"{item:.15g}" if isinstance(item, float) else str(item)


def _lists(item: BaseModel, prefix: str, keys: Row, key_notes: dict[str, str], found: dict[str, ResultTable]) -> None:
    """Until `_table` has seen the rows, a table's columns are those that it has when empty."""
    for name, inner, is_list in _fields(type(item)):
        if not (inner or is_list) or name == "model" or (value := getattr(item, name)) is None:
            continue
        if inner and is_list:
            if prefix + name not in found:
                columns = list(_fill({}, inner, None))
                found[prefix + name] = ResultTable(columns, [], key_notes | dict(_notes(inner)))
            table = found[prefix + name]
            for each in value:
                table.rows.append(row := _fill(keys.copy(), inner, each))
                if _holds_lists(each.__class__):
                    _lists(each, f"{prefix}{name}_", dict([next(iter(row.items()), ("", None))]), table.notes, found)
        elif inner:
            _lists(value, f"{prefix}{name}_", keys, key_notes, found)
        elif is_list and value and isinstance(value[0], dict):
            found[prefix + name] = ResultTable([], list(value), _row_notes(type(item), name))


def _row_notes(schema: type[BaseModel], name: str) -> dict[str, str]:
    """Rows that are plain dictionaries have their descriptions in the JSON schema alone."""
    rows = schema.model_json_schema().get("$defs", {})
    kind = next(each for each in _kinds(schema, name) if is_typeddict(each))
    fields = rows[kind.__name__]["properties"]
    return {column: " ".join(each.get("description", "").replace("`", "").split()) for column, each in fields.items()}


def _table(table: ResultTable) -> ResultTable:
    columns = list(dict.fromkeys(chain.from_iterable(table.rows))) or table.columns
    return ResultTable(columns, table.rows, _explained(columns, table.notes))


def _summary(response: Response) -> ResultTable:
    cells = [(name, value) for name, value in _fill({}, type(response), response).items() if value not in (None, "")]
    notes = _explained((name for name, _ in cells), dict(_notes(type(response))))
    notes |= {"name": "A figure of the answer as a whole. Point at it to read what it means.", "value": "Its value."}
    return ResultTable(["name", "value"], [{"name": name, "value": value} for name, value in cells], notes)


def flat_tables(response: Response, main: str) -> dict[str, ResultTable]:
    """The main table first, then the summary and the rest."""
    found: dict[str, ResultTable] = {}
    _lists(response, "", {}, {}, found)
    for name, (column, parts, note) in _JOINED.items():
        joined = {part: found.pop(part) for part in parts if part in found}
        if rows := [{column: part} | row for part, table in joined.items() for row in table.rows]:
            found[name] = ResultTable([], rows, next(iter(joined.values())).notes | {column: note})
    if composite := getattr(response, "composite", None):
        names = dict.fromkeys(getattr(response, "ranking")[0].group, "(composite)")  # noqa: B009
        found["ranking"].rows.insert(0, _fill(names, type(composite), composite))
    tables = {name: _table(table) for name, table in found.items()}
    later = {name: tables.pop(name) for name in _ONLY_WITH_ROWS if name in tables}
    tables |= {name: table for name, table in later.items() if table.rows}
    first = {main: tables[main]} if main in tables and tables[main].rows else {}
    return first | {"summary": _summary(response)} | tables
