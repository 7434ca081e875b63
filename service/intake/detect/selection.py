"""From uploaded files to the tables that an analysis can use, each with its layout."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.reading import DateOrder, Layout, Subject
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.dates import possible_orders
from service.intake.detect.other_tables import field_layouts, refuse_rival_sheets
from service.intake.detect.recognition import Recognised, recognise, unknown_layout
from service.intake.files.file import File
from service.intake.files.grid import Grid, column_letter
from service.intake.files.text_files import read_text
from service.intake.files.workbooks import is_workbook, read_workbook
from service.intake.read.table import SourceTable

MOST_FILES = 100
_SUBJECTS: dict[Layout | None, Subject] = {"life": "life", "qmp": "qmp", "parts": "parts", "matrix": "matrix"}
_NAMES = {
    "field": "shipments and returns",
    "life": "life data",
    "qmp": "QMP records",
    "production": "a production plan by year",
    "parts": "a bill of materials",
    "matrix": "a reliability matrix",
}


@dataclass(frozen=True)
class Selection:
    subject: Subject
    tables: list[SourceTable]
    unused_sheets: list[str]


def select_tables(
    files: Sequence[File],
    options: ReadOptions,
    subjects: Sequence[Subject],
    has_shipments: bool,
    keep_days: bool,
    notices: Notices,
) -> Selection:
    """`subjects` are those that the analysis takes, in order of preference; `has_shipments` is of the other options."""
    grids, unused = _read_grids(files, options)
    found = _recognise_all(grids, options, unused, notices)
    subject_of = [_subject(each, subjects, len(found)) for each in found]
    subject = next((each for each in subjects if each in subject_of), None)
    if subject is None:
        message = (
            f"It holds {_NAMES[subject_of[0]]}, and this analysis takes "
            f"{' or '.join(_NAMES[each] for each in subjects)}. Check the file, or set layout."
        )
        raise Refusal("unknown_layout", found[0].header.grid.name, message)
    for each, own in zip(found, subject_of, strict=True):
        if own != subject:
            grid = each.header.grid
            if grid.sheet is None or (len(subjects) > 1 and own in subjects):
                message = (
                    f"It holds {_NAMES[own]}, and another table {_NAMES[subject]}. Upload one kind, or choose "
                    f"with sheet."
                )
                raise Refusal.of(
                    "ambiguous_file",
                    [Fault(grid.name, message, "sheet", [f.header.grid.sheet for f in found if f.header.grid.sheet])],
                )
            unused.append(grid.name)
    found = [each for each, own in zip(found, subject_of, strict=True) if own == subject]
    layouts = (
        field_layouts(found, has_shipments, bool(options.layout))
        if subject == "field"
        else [_own_layout(subject)] * len(found)
    )
    tables = [SourceTable(each.header, layout, options, keep_days) for each, layout in zip(found, layouts, strict=True)]
    if not options.sheet and subject not in ("parts", "matrix"):
        refuse_rival_sheets(tables)
    proven = (
        {
            orders[0]
            for table in tables
            if (dates := table.open_dates())
            and len(orders := possible_orders(dates)) == 1
            and any(max(d[:2]) > 12 for d in dates)
        }
        if len(tables) > 1
        else set[DateOrder]()
    )
    for table in tables:
        table.settle_dates(proven)
    return Selection(subject, tables, unused)


def _read_grids(files: Sequence[File], options: ReadOptions) -> tuple[list[Grid], list[str]]:
    if not 0 < len(files) <= MOST_FILES:
        raise Refusal(
            "invalid_request", "file", f"Give 1 to {MOST_FILES} parts named file, as with curl -F file=@returns.xlsx."
        )
    grids, others = list[Grid](), list[tuple[str, str]]()
    for i, file in enumerate(files):
        if any(file.content == earlier.content for earlier in files[:i]):
            raise Refusal(
                "ambiguous_file", file.name, "It is uploaded twice, which would double its counts. Send it once."
            )
        if is_workbook(file.content):
            sheets, rest = read_workbook(file.name, file.content, options.sheet)
            grids, others = grids + sheets, others + [(file.name, sheet) for sheet in rest]
        else:
            grids.append(read_text(file.name, file.content, options.encoding))
    present = {grid.sheet.strip().casefold() for grid in grids if grid.sheet}
    if missing := [sheet for sheet in options.sheet if sheet.strip().casefold() not in present]:
        names = [sheet for _, sheet in others]
        message = f"No sheet is named {missing[0]!r}. " + (
            f"Choose from {', '.join(map(repr, names))}." if names else "Leave it out."
        )
        raise Refusal.of("invalid_request", [Fault("sheet", message, "sheet", names)])
    if not grids:
        raise Refusal("unknown_layout", files[0].name, "It has no visible sheet. Choose one with sheet.")
    return grids, [f"{name}, sheet {sheet}" for name, sheet in others]


def _given_columns(options: ReadOptions) -> dict[str, str | None]:
    """By role, though it may have been written by header."""
    columns = {
        "count" if role == "quantity" else "failed" if role == "status" else role: name
        for role, name in options.columns.items()
    }
    if not set(columns) <= set(v.ROLES) and set(options.columns.values()) <= set(v.ROLES):
        return {role or "": name for name, role in options.columns.items()}
    if unknown := [role for role in columns if role not in v.ROLES]:
        raise Refusal("invalid_request", "columns", f"{unknown[0]!r} is no role. Use: {', '.join(v.ROLES)}.")
    return columns


def _recognise_all(grids: list[Grid], options: ReadOptions, unused: list[str], notices: Notices) -> list[Recognised]:
    columns, layouts = _given_columns(options), options.layout
    if len(layouts) > 1 and len(layouts) != len(grids):
        raise Refusal(
            "invalid_request", "layout", f"Give one layout for all the tables, or one for each of the {len(grids)}."
        )
    texts = {v.words_of(str(cell)) for grid in grids for row in grid.top for cell in row} if columns else set()
    letters = {column_letter(i) for grid in grids for i in range(len(grid.columns))} if columns else set()
    for role, name in columns.items():
        if name and name not in letters and v.words_of(name) not in texts:
            raise Refusal(
                "invalid_request",
                f"columns.{role}",
                f"No header is {name!r}. Check its spelling, or give the column's letter.",
            )
    results = []
    for i, grid in enumerate(grids):
        layout = layouts[i % len(layouts)] if layouts else None
        results.append(
            (
                grid,
                layout,
                recognise(grid, columns, layout)
                or (recognise(grid, columns, None) if len(grids) > len(layouts) == 1 else None),
            )
        )
    for grid, layout, each in sorted(results, key=lambda result: -result[0].height):
        if each is None:
            if options.sheet or not any(other and own.file == grid.file for own, _, other in results):
                raise unknown_layout(grid, layout)
            unused.append(grid.name)
            if sum(sum(cell != "" for cell in row) > 1 for row in grid.top) > 2:
                notices.add(
                    "sheet_not_read", f"{grid.name} has a table, but its layout is not recognised, so it is not used."
                )
    return [each for _, _, each in results if each]


def _subject(found: Recognised, subjects: Sequence[Subject], tables: int) -> Subject:
    header, layout = found.header, found.layout
    if (
        layout == "totals"
        and "qmp" in subjects
        and tables == 1
        and not v.SHIPPING.search(header.words("units") + header.words("shipped"))
    ):
        return "qmp" if subjects[0] == "qmp" else "field"
    if (
        layout == "qmp"
        and "qmp" not in subjects
        and "predicted" not in header
        and v.SHIPPING.search(v.IN_SERVICE.sub("", header.words("units")))
    ):
        return "field"
    if "production" in subjects and layout in ("plan", "shipments", "totals", None) and tables == 1:
        in_years = "year" in header.words("period") + header.words("shipped") and layout != "totals"
        if in_years or "field" not in subjects:
            return "production"
    return _SUBJECTS.get(layout, "field")


def _own_layout(subject: Subject) -> Layout:
    return next((layout for layout, own in _SUBJECTS.items() if own == subject and layout), "plan")
