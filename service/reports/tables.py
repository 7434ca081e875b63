"""Any response as flat tables. An estimate becomes three columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from schemas.common import Response

Row = dict[str, Any]

# Lists that are one table, with a column that tells them apart.
_JOINED = {
    "windows": ("direction", ["forward", "backward", "separate"]),
    "components": ("product", ["new", "reference"]),
}
_FOR_PROGRAMS = ("mapping", "preview", "remedy")  # which take the JSON
_MAIN = [
    "forecast",
    "origins",
    "rates",
    "modes",
    "effects",
    "curve",
    "windows",
    "ranking",
    "periods",
    "vintages_ages",
    "years",
    "parts",
    "components",
]


@dataclass(frozen=True)
class ResultTable:
    columns: list[str]
    rows: list[Row]
    notes: dict[str, str] = field(default_factory=dict)  # what its columns mean
    total: Row | None = None  # for a sheet's foot; in a CSV it would be counted twice


def _nested(schema: type[BaseModel], name: str) -> tuple[type[BaseModel] | None, bool]:
    """The model that a field holds, if any, and whether it holds a list."""
    pending, is_list = [schema.model_fields[name].annotation], False
    while pending:
        each = pending.pop()
        is_list |= get_origin(each) is list
        if isinstance(each, type) and issubclass(each, BaseModel):
            return each, is_list
        pending += get_args(each)
    return None, is_list


@cache
def _fields(schema: type[BaseModel]) -> list[tuple[str, type[BaseModel] | None, bool]]:
    return [(name, *_nested(schema, name)) for name in schema.model_fields if name not in _FOR_PROGRAMS]


def _notes(schema: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, inner, is_list in _fields(schema):
        if prefix and name in ("lower", "upper"):
            yield prefix + name, f"The {name} end of the range of {prefix.removesuffix('_')}."
        elif not (prefix and name == "value"):
            yield prefix + name, " ".join((schema.model_fields[name].description or "").replace("`", "").split())
        if inner and not is_list and name != "model":
            yield from _notes(inner, f"{prefix}{name}_")


def _cells(schema: type[BaseModel], item: BaseModel | None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, inner, is_list in _fields(schema):
        value = getattr(item, name, None)
        column = prefix.removesuffix("_") if name == "value" and prefix else prefix + name
        if name == "model":
            yield column, value and value.model_dump_json(exclude_none=True)
        elif inner and not is_list:
            yield from _cells(inner, value, column + "_")
        elif isinstance(value, dict):
            yield from ((key if name == "group" else f"{column}_{key}", each) for key, each in value.items())
        elif not inner and not (is_list and value and isinstance(value[0], dict)):
            yield column, ", ".join(map(str, value or [])) if is_list else value


def _lists(item: BaseModel, prefix: str, keys: Row, found: dict[str, tuple[type[BaseModel] | None, list[Row]]]) -> None:
    for name, inner, is_list in _fields(type(item)):
        if not (inner or is_list) or name == "model" or (value := getattr(item, name)) is None:
            continue
        if inner and is_list:
            rows = found.setdefault(prefix + name, (inner, []))[1]
            for each in value:
                rows.append(row := keys | dict(_cells(inner, each)))
                _lists(each, f"{prefix}{name}_", dict([next(iter(row.items()), ("", None))]), found)
        elif inner:
            _lists(value, f"{prefix}{name}_", keys, found)
        elif is_list and value and isinstance(value[0], dict):
            found[prefix + name] = None, value


def _table(rows: Sequence[Row], schema: type[BaseModel] | None = None) -> ResultTable:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if schema is None:
        return ResultTable(columns, list(rows))
    return ResultTable(columns or [name for name, _ in _cells(schema, None)], list(rows), dict(_notes(schema)))


def flat_tables(response: Response) -> dict[str, ResultTable]:
    """The main table first, then the summary and the rest."""
    found: dict[str, tuple[type[BaseModel] | None, list[Row]]] = {}
    _lists(response, "", {}, found)
    for name, (column, parts) in _JOINED.items():
        if rows := [{column: part} | row for part in parts if part in found for row in found.pop(part)[1]]:
            found[name] = None, rows
    if composite := getattr(response, "composite", None):
        names = dict.fromkeys(getattr(response, "ranking")[0].group, "(composite)")  # noqa: B009
        found["ranking"][1].insert(0, names | dict(_cells(type(composite), composite)))
    tables = {name: _table(rows, schema) for name, (schema, rows) in found.items()}
    summary = [
        {"name": name, "value": value} for name, value in _cells(type(response), response) if value not in (None, "")
    ]
    main = next((name for name in _MAIN if name in tables and tables[name].rows), None)
    return ({main: tables[main]} if main else {}) | {"summary": _table(summary)} | tables
