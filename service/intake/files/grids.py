"""An upload's files as grids."""

from collections.abc import Sequence

from service.base.limits import check_limit
from service.core.errors import Fault, Refusal
from service.intake.files.archives import MOST_FILES, open_archives
from service.intake.files.encodings import as_utf8
from service.intake.files.file import File
from service.intake.files.grid import Grid
from service.intake.files.markup import is_markup, read_markup, without_mime
from service.intake.files.parquet import is_parquet, read_parquet
from service.intake.files.prose import read_prose
from service.intake.files.text_files import NO_TABLE, read_text
from service.intake.files.workbooks import is_workbook, read_workbook

Unread = tuple[str, str | None]  # a file, and its sheet unless it is the whole file


def read_grids(
    files: Sequence[File], wanted: list[str], hidden: Sequence[str], encoding: str | None, may_be_prose: bool = False
) -> tuple[list[Grid], list[str]]:
    """The sheets `wanted`, or else the visible ones and those named in `hidden`; and the names of the rest."""
    grids, others = _read(files, wanted, hidden, encoding, may_be_prose)
    present = {grid.sheet.strip().casefold() for grid in grids if grid.sheet}
    if missing := [sheet for sheet in wanted if sheet.strip().casefold() not in present]:
        names = [sheet for _, sheet in others if sheet]
        remedy = f"Choose from {', '.join(map(repr, names))}." if names else "Leave it out."
        raise Refusal.of(
            "invalid_request", [Fault("sheet", f"No sheet is named {missing[0]!r}. {remedy}", "sheet", names)]
        )
    if not grids and not any(sheet for _, sheet in others):
        raise Refusal("unreadable_file", files[0].name, "It holds no table. Send CSV, xlsx, xls or ods files.")
    if not grids:
        raise Refusal("unknown_layout", files[0].name, "It has no visible sheet. Choose one with sheet.")
    return grids, [name if sheet is None else f"{name}, sheet {sheet}" for name, sheet in others]


def sheet_names(files: Sequence[File], encoding: str | None) -> list[str]:
    grids, others = _read(files, [], [], encoding)
    return [grid.sheet for grid in grids if grid.sheet] + [sheet for _, sheet in others if sheet]


def _read(
    files: Sequence[File], wanted: list[str], hidden: Sequence[str], encoding: str | None, may_be_prose: bool = False
) -> tuple[list[Grid], list[Unread]]:
    if not 0 < len(files) <= MOST_FILES:
        message = f"Give 1 to {MOST_FILES} parts named file, as with curl -F file=@returns.xlsx."
        raise Refusal("invalid_request", "file", message)
    files, passed_over = open_archives(files)
    for i, file in enumerate(files):
        if any(file.content == earlier.content for earlier in files[:i]):
            message = "It is uploaded twice, which would double its counts. Send it once."
            raise Refusal("ambiguous_file", file.name, message)
    files = [without_mime(file) for file in files]
    texts = as_utf8(
        [file for file in files if not is_workbook(file.content) and not is_parquet(file.content)], encoding
    )
    grids, others, unpacked_cells = list[Grid](), list[Unread]((name, None) for name in passed_over), 0
    for file in files:
        if is_parquet(file.content):
            sheets, rest = [read_parquet(file.name, file.content)], list[str]()
        elif file not in texts:
            sheets, rest = read_workbook(file.name, file.content, wanted, hidden)
        elif is_markup(texts[file][0]):
            sheets, rest = read_markup(file.name, *texts[file], wanted, hidden)
        elif may_be_prose and (lines := read_prose(file.name, *texts[file])):
            sheets, rest = [lines], []
        else:
            sheets, rest = [read_text(file.name, *texts[file])], []
        if not sheets and not rest:
            if not file.archive:
                raise Refusal("unreadable_file", file.name, NO_TABLE)
            others.append((file.name, None))
        if file.archive:  # a small archive must not hold a hundred files that are each at the limit
            unpacked_cells += sum(grid.height * len(grid.columns) for grid in sheets)
            check_limit("max_file_cells", unpacked_cells, file.archive, "cells", "Pack only what is needed.")
        grids += sheets
        others += [(file.name, sheet) for sheet in rest]
    return grids, others
