"""A schema's fields as flags. Their values stay text, which the runner reads as it reads a form's."""

import json
from typing import Any

import click
from pydantic import BaseModel

from service.cli.inputs import read_bytes
from service.runner.options import PAIRED
from service.runner.validation import field_schema, json_schema

_NUMBERS: dict[str, Any] = {"integer": click.INT, "number": click.FLOAT}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def flag_of(field: str) -> str:
    return "--" + field.replace("_", "-")


class JsonText(click.ParamType):  # type: ignore[type-arg]
    """JSON, or @file for a file that holds it. From a whole saved answer, the field of this name is taken."""

    name = "json|@file"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not value.startswith("@"):
            return value
        try:
            saved = json.loads(read_bytes(value[1:]))
        except (ValueError, RecursionError):
            self.fail(f"{value[1:]} is not valid JSON. Check its brackets; a table goes among FILES.", param, ctx)
        if isinstance(saved, dict) and "warnings" in saved and param:
            saved = (saved | (saved.get("reading") or {})).get(param.name)
            if saved is None:
                self.fail(f"{value[1:]} is a saved answer that holds no {param.name}.", param, ctx)
        return json.dumps(saved)


class _Items(click.ParamType):  # type: ignore[type-arg]
    """One item of a list, or the whole list as JSON."""

    def __init__(self, item: Any) -> None:
        self.item, self.name = item, item.name

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> Any:
        return self.item.get_metavar(param, ctx)

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if value.startswith("[") else self.item.convert(value, param, ctx)


def schema_flags(schema: type[BaseModel]) -> list[click.Option]:
    """Plain fields first, then those that take JSON."""
    flags = [_flag(schema, name, field) for name, field in json_schema(schema)["properties"].items()]
    return sorted(flags, key=lambda flag: isinstance(flag.type, JsonText))


def _flag(schema: type[BaseModel], name: str, field: dict[str, Any]) -> click.Option:
    node, flag = field_schema(schema, [name]), flag_of(name)
    description, is_list = " ".join(field["description"].replace("`", "").split()), node["type"] == "array"
    if node["type"] == "boolean":
        return click.Option([f"{flag}/--no-{flag[2:]}"], default=None, help=description)
    if is_list:
        node = field_schema(schema, [name, 0])
    kind: Any = click.Choice(node["enum"]) if "enum" in node else _NUMBERS.get(node["type"], click.STRING)
    if name == "previous":
        description = "The last month-end: its workbook, its saved answer or its close. It may also be among FILES."
        return click.Option([flag], metavar="FILE", multiple=True, help=description)
    if node["type"] == "object":
        kind = JsonText()
        description += " Or repeat the flag with name=value." * (name in PAIRED)
    elif is_list:
        kind, description = _Items(kind), f"{description} Repeat the flag, or give a JSON list."
    if (default := field.get("default")) not in (None, [], {}) and not isinstance(default, dict):
        description += f"  [default: {', '.join(map(str, default)) if is_list else default}]"
    return click.Option([flag], type=kind, multiple=True, help=description)


def without_truth_values(arguments: list[str], parameters: list[click.Parameter]) -> list[str]:
    """`--cumulative true` and `--cumulative=false`, as a form or a warning has them, become the plain switches."""
    switches = {each.opts[0]: each.secondary_opts[0] for each in parameters if each.secondary_opts}
    plain: list[str] = []
    for word in arguments:
        flag, _, value = word.partition("=")
        if flag in switches and value.lower() in _TRUTHS:
            plain.append(flag if _TRUTHS[value.lower()] else switches[flag])
        elif plain and plain[-1] in switches and word.lower() in _TRUTHS:
            plain[-1] = plain[-1] if _TRUTHS[word.lower()] else switches[plain[-1]]
        else:
            plain.append(word)
    return plain
