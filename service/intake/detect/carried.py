"""Last month's mapping, where the files have changed: what it decided of each table, as options for a new search."""

import re
from collections.abc import Sequence
from typing import Any

from schemas.mapping import LEFT_OUT, TableMapping, UploadMapping
from schemas.uploads import ReadOptions
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.statuses import ANY
from service.intake.detect.constraints import ToldColumns
from service.intake.detect.decided import Decided
from service.intake.detect.framing import framings
from service.intake.detect.saved import follow_mapping
from service.intake.files.file import File
from service.intake.files.grid import Grid, column_letter
from service.intake.files.grids import read_grids
from service.intake.roles import ENTRIES
from service.intake.shape.documents import with_documents


def loosened(files: Sequence[File], options: ReadOptions, mapping: UploadMapping, notices: Notices) -> ReadOptions:
    """Options with no mapping. A table whose columns have changed is refused, unless `columns` or `layout` is given."""
    encoding = options.encoding or next((each.encoding for each in mapping.tables if each.encoding), None)
    grids, _ = read_grids(files, options.sheet, [each.sheet for each in mapping.tables if each.sheet], encoding)
    grids = with_documents(grids, Notices())
    wanted = [grid for grid in grids if options.sheet or grid.sheet not in mapping.unused_sheets] or grids
    known, new = list[Decided](), list[str]()
    for grid in wanted:
        if found := _recognise(grid, mapping, may_change=bool(options.columns or options.layout)):
            known.append(found)
        if not found or any(each.saved == found.saved for each in known[:-1]):
            new.append(grid.name)
    _remark(mapping, known, new, notices)
    told = ToldColumns.of(options.columns, grids)
    columns = {} if options.layout else {name: role for each in known for name, role in _roles(each, told).items()}
    changes: dict[str, Any] = {"mapping": None, "encoding": encoding, "columns": columns | options.columns}
    changes["values"] = _with_given({name: own for each in known for name, own in _values(each).items()}, options)
    if not options.sheet and (len(wanted) < len(grids) or any(each.sheet for each in mapping.tables)):
        changes["sheet"] = [grid.sheet for grid in wanted if grid.sheet]
    return options.model_copy(update=changes)


def _recognise(grid: Grid, mapping: UploadMapping, may_change: bool) -> Decided | None:
    """The grid as the saved table that it follows; None for a new one."""
    fitting, changed = list[Decided](), list[Refusal]()
    for saved in mapping.tables:
        try:
            fitting += follow_mapping(mapping.model_copy(update={"tables": [saved]}), [grid], Notices())[0]
        except Refusal as refusal:
            changed += [refusal] * _resembles(grid, saved)
    if not fitting:
        if changed and not may_change:
            raise changed[0]
        return None
    ranks = [_likeness(each) for each in fitting]
    best = [each for each, rank in zip(fitting, ranks, strict=True) if rank == max(ranks)]
    if len({(each.layout, _saved(each).meaning) for each in best}) > 1:
        message = "It has the headers of several tables that differ in meaning. Name the files as before."
        raise Refusal.of("ambiguous_file", [Fault(grid.name, message, "mapping")])
    return best[0]


def _saved(table: Decided) -> TableMapping:
    assert table.saved is not None
    return table.saved


def _stem(file: str, sheet: str | None) -> list[str]:
    return re.sub(r"\d+", "", v.words_of(sheet or file)).split()


def _likeness(table: Decided) -> tuple[int, bool, bool]:
    saved, grid = _saved(table), table.table.grid
    is_named_alike = _stem(saved.file, saved.sheet) == _stem(grid.file, grid.sheet)
    return len(table.saved_columns), (saved.file, saved.sheet) == (grid.file, grid.sheet), is_named_alike


def _resembles(grid: Grid, saved: TableMapping) -> bool:
    """It has the table's name, or most of its headers."""
    if (grid.file, grid.sheet) == (saved.file, saved.sheet):
        return True
    headers = {v.words_of(each.header) for each in saved.columns} - {""}
    shared = (headers.intersection(map(v.words_of, each.titles)) for each in framings(grid))
    return any(len(each) > max(len(headers) / 2, 2) for each in shared)


def _key(table: Decided, column: int) -> str:
    title = table.table.titles[column]
    is_plain = title and "!" not in title and table.table.titles.count(title) == 1
    return f"{table.table.grid.name}!{title if is_plain else column_letter(column)}"


def _roles(table: Decided, told: ToldColumns) -> dict[str, str | None]:
    """Those of its columns that the option `columns` does not settle otherwise."""
    given = {told.find(table.table, name): role for name, role in told.roles.items()}
    taken = {role for column, role in given.items() if column is not None and role and not ENTRIES[role].repeats}
    return {
        _key(table, column): each.role
        for column, each in table.saved_columns.items()
        if (each.role or each.reason == LEFT_OUT) and column not in given and each.role not in taken | told.left_out
    }


def _values(table: Decided) -> dict[str, Any]:
    values = {_key(table, column): each.values for column, each in table.saved_columns.items() if each.values}
    if meaning := _saved(table).meaning:
        values[table.table.grid.name] = {ANY: meaning}
    return values


def _with_given(values: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """Those that are given come last, where they overrule the rest."""
    given = {name: values.get(name, {}) | own for name, own in options.values.items()}
    return {name: own for name, own in values.items() if name not in given} | given


def _remark(mapping: UploadMapping, known: list[Decided], new: list[str], notices: Notices) -> None:
    followed = [each.saved for each in known]
    gone = [each.sheet or each.file for each in mapping.tables if each not in followed]
    if gone:
        message = f"The last close read {listed(gone)}, and no such table is here. Check that no file is missing."
        notices.add(Warn.FILES_CHANGED, message)
    if new:
        message = f"The last close did not read {listed(new)}. Check how the files were read."
        notices.add(Warn.FILES_CHANGED, message)
