"""Settling an upload's lists of names by the names that its files hold."""

from collections.abc import Sequence
from typing import Any

from schemas.uploads import ReadOptions
from service.intake.files.file import File
from service.intake.files.grids import read_grids, sheet_names
from service.runner.names import is_unsettled, name_key, settled
from service.runner.validation import parse_python


def settle_names(
    files: Sequence[File], reading: ReadOptions, options: dict[str, Any]
) -> tuple[ReadOptions, dict[str, Any]]:
    if is_unsettled(reading.sheet):
        sheets = {name_key(name) for name in sheet_names(files, reading.encoding)}
        reading = _with(reading, "sheet", sheets)
    lists = [name for name, value in options.items() if is_unsettled(value)]
    if not lists and not is_unsettled(reading.product):
        return reading, options
    saved = reading.mapping.tables if reading.mapping else []
    encoding = reading.encoding or next((each.encoding for each in saved if each.encoding), None)
    grids, _ = read_grids(files, reading.sheet, [each.sheet for each in saved if each.sheet], encoding)
    cells = {name_key(str(cell)) for grid in grids for column in grid.columns for cell in set(column)}
    return _with(reading, "product", cells), options | {name: settled(name, options[name], cells) for name in lists}


def _with(reading: ReadOptions, field: str, known: set[str]) -> ReadOptions:
    checked = parse_python(ReadOptions, {field: settled(field, getattr(reading, field), known)})
    return reading.model_copy(update={field: getattr(checked, field)})
