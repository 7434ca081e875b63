"""An upload's files as grids."""

from collections.abc import Sequence

from service.core.errors import Fault, Refusal
from service.intake.files.file import File
from service.intake.files.grid import Grid
from service.intake.files.text_files import read_text
from service.intake.files.workbooks import is_workbook, read_workbook

MOST_FILES = 100


def read_grids(
    files: Sequence[File], wanted: list[str], hidden: Sequence[str], encoding: str | None
) -> tuple[list[Grid], list[str]]:
    """The sheets `wanted`, or else the visible ones and those named in `hidden`; and the names of the rest."""
    if not 0 < len(files) <= MOST_FILES:
        message = f"Give 1 to {MOST_FILES} parts named file, as with curl -F file=@returns.xlsx."
        raise Refusal("invalid_request", "file", message)
    grids, others = list[Grid](), list[tuple[str, str]]()
    for i, file in enumerate(files):
        if any(file.content == earlier.content for earlier in files[:i]):
            message = "It is uploaded twice, which would double its counts. Send it once."
            raise Refusal("ambiguous_file", file.name, message)
        if is_workbook(file.content):
            sheets, rest = read_workbook(file.name, file.content, wanted, hidden)
            grids, others = grids + sheets, others + [(file.name, sheet) for sheet in rest]
        else:
            grids.append(read_text(file.name, file.content, encoding))
    present = {grid.sheet.strip().casefold() for grid in grids if grid.sheet}
    if missing := [sheet for sheet in wanted if sheet.strip().casefold() not in present]:
        names = [sheet for _, sheet in others]
        remedy = f"Choose from {', '.join(map(repr, names))}." if names else "Leave it out."
        raise Refusal.of(
            "invalid_request", [Fault("sheet", f"No sheet is named {missing[0]!r}. {remedy}", "sheet", names)]
        )
    if not grids:
        raise Refusal("unknown_layout", files[0].name, "It has no visible sheet. Choose one with sheet.")
    return grids, [f"{name}, sheet {sheet}" for name, sheet in others]
