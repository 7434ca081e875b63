"""The one way from files to a request, for every analysis: detect first, and then read."""

from collections.abc import Sequence
from typing import Any

from schemas.mapping import TableMapping, UploadMapping
from schemas.reading import Reading
from schemas.uploads import ReadOptions
from service.base.needs import Needs
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.intake.assemble.adjustments import put_adjustments
from service.intake.assemble.joining import Frames
from service.intake.assemble.requests import Upload
from service.intake.assemble.similar import assemble_with_record
from service.intake.assemble.upload import assemble
from service.intake.detect.adjustments import Found, split_adjustments
from service.intake.detect.mapping import detect
from service.intake.files.file import File
from service.intake.files.grids import read_grids
from service.intake.read.pieces import Piece
from service.intake.read.tables import read_tables
from service.intake.shape.documents import with_documents
from service.intake.wanted import Wanted

_STEPS = {"header": "page_headers", "total": "totals", "note": "footers"}  # by the reason of the rows that they skip


def read_upload(files: Sequence[File], options: ReadOptions, needs: Needs, given: dict[str, Any]) -> Upload:
    """`given` holds the analysis's own options, some of which bear on the reading."""
    notices, saved = Notices(), options.mapping.tables if options.mapping else []
    encoding = options.encoding or next((each.encoding for each in saved if each.encoding), None)
    options = options.model_copy(update={"encoding": encoding})
    sheets = [each.sheet for each in saved if each.sheet]
    grids, unread = read_grids(files, options.sheet, sheets, encoding, needs.notes_alone)
    wanted = Wanted(needs, given, options.date_order)
    adjustments: list[Found] = []
    if (len(grids) > 1 and not needs.notes_alone) or needs.month_end or "adjustments" in options.layout:
        adjustments, grids, options = split_adjustments(grids, options)
    mapping, sources = detect(with_documents(grids, notices), options, wanted, notices)
    for grid in (each.grid for each in sources if each.grid.stray_cells):
        notices.add(
            Warn.STRAY_CELLS, f"In {grid.name}, far from the table and not read: {', '.join(grid.stray_cells)}."
        )
    for table in (each for each in sources if "labels_once" in each.steps):
        message = f"In {table.grid.name}, each label at the left is taken to hold for the blanks below it."
        notices.add(Warn.LAYOUT_ASSUMED, message)
    upload = Upload(read_tables(sources, mapping, wanted, notices), notices)
    if mapping.subject == "parts" and any(each.layout != "parts" for each in mapping.tables):
        frames = assemble_with_record(upload, options, wanted)
    else:
        frames = assemble(upload, mapping.subject, options, needs, given)
    put_adjustments(upload, adjustments, options, wanted)
    unread += [] if needs.month_end else [source.grid.name for source, _ in adjustments]
    used = {each.grid.name for each in sources}
    unread += [grid.name for grid in grids if grid.name not in used]
    if needs.notes_alone and (aside := [grid.name for grid in grids if grid.name not in used and grid.sheet is None]):
        message = f"No claims' notes are found in {listed(aside)}. If there are some, name the `note` with columns."
        notices.add(Warn.SHEET_NOT_READ, message)
    upload.reading = _describe(upload.pieces, frames, unread, mapping)
    return upload


def _describe(pieces: list[Piece], frames: Frames, unused_sheets: list[str], mapping: UploadMapping) -> Reading:
    tables = [piece.table.describe() for piece in pieces]

    def total(*places: tuple[str, str]) -> float | None:
        sums = [frames[name][column].sum() for name, column in places if name in frames and column in frames[name]]
        return float(sum(sums)) if sums else None

    if "observations" in frames:
        frames["observations"] = frames["observations"].assign(failures=lambda rows: rows["count"] * rows["failed"])
    if "ends" in frames:
        frames["ends"] = frames["ends"].assign(units=1)
    return Reading(
        layout="+".join(dict.fromkeys(table.layout for table in tables)),
        rows=sum(table.rows for table in tables),
        units=total(*((name, "units") for name in frames), ("observations", "count")),
        returns=total(
            ("returns", "count"),
            ("observations", "failures"),
            ("records", "returns"),
            ("production", "returns"),
            ("repairs", "count"),
        ),
        tables=tables,
        unused_sheets=unused_sheets,
        mapping=mapping.model_copy(
            update={"tables": [_with_steps(each) for each in pieces if each.table.layout != "adjustments"]}
        ),
    )


def _with_steps(piece: Piece) -> TableMapping:
    mapping = piece.table.mapping
    steps = [step for reason, step in _STEPS.items() if reason in piece.table.skipped]
    return mapping.model_copy(update={"shape": [*mapping.shape, *steps]})
