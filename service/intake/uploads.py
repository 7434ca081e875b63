"""The one way from files to a request, for every analysis."""

from collections.abc import Callable, Sequence
from typing import Any

from schemas.reading import Layout, Reading
from schemas.uploads import ReadOptions
from service.base.notices import Notices, plural
from service.core.errors import Refusal
from service.intake.assemble.joining import Frames, choose_product, drop_rows, join_by_serial, stack
from service.intake.assemble.requests import Target, Upload, put_field_data, put_production, put_two_products
from service.intake.cells import vocabulary as v
from service.intake.detect.selection import select_tables
from service.intake.files.file import File
from service.intake.read import field_layouts, other_layouts
from service.intake.read.nevada import read_nevada
from service.intake.read.pieces import Piece
from service.intake.read.table import MOST_BAD_CELLS, SourceTable

READERS: dict[Layout, Callable[[SourceTable, Notices], Piece]] = {
    "nevada_by_calendar": read_nevada,
    "nevada_by_age": read_nevada,
    "totals": field_layouts.read_totals,
    "counts": field_layouts.read_counts,
    "units": field_layouts.read_units,
    "shipments": field_layouts.read_shipments,
    "plan": field_layouts.read_shipments,
    "returns": field_layouts.read_returns,
    "removals": field_layouts.read_returns,
    "life": other_layouts.read_life,
    "qmp": other_layouts.read_qmp,
    "parts": other_layouts.read_parts,
    "matrix": other_layouts.read_matrix,
}


def read_upload(files: Sequence[File], options: ReadOptions, target: Target, given: dict[str, Any]) -> Upload:
    """`given` holds the analysis's own options, some of which bear on the reading."""
    notices = Notices()
    selection = select_tables(
        files, options, target.subjects, "shipments" in given, given.get("resolution") in ("day", "week"), notices
    )
    subject = selection.subject
    pieces = [
        (other_layouts.read_production if subject == "production" else READERS[table.layout])(table, notices)
        for table in selection.tables
    ]
    upload, frames = Upload(pieces, notices), stack(pieces)
    join_by_serial(frames, pieces)
    if "removals" in frames:
        frames["removals"] = drop_rows(
            frames["removals"],
            frames["removals"]["shipped"] == "",
            pieces,
            "A removal needs its shipping date.",
            "shipped",
        )
    is_catalogue = target.many_products and (subject == "qmp" or target.subjects[0] == "qmp")
    if subject not in ("parts", "matrix") or options.product:
        choose_product(frames, pieces, options.product, is_catalogue)
    if (faults := upload.bad_cells) and (not target.lists_bad_rows or len(faults) > MOST_BAD_CELLS):
        raise Refusal.of("bad_cell", faults[:20])
    if not any(piece.table.live.any() for piece in pieces):
        raise Refusal(
            "unknown_layout",
            pieces[0].table.grid.name,
            "It has no rows of data that can be read. Check the rows below its header.",
        )

    if subject == "field":
        put_field_data(upload, frames, target, is_catalogue)
    elif subject == "life":
        upload.put("observations", frames["observations"], ["time", "failed", "count", "after", "entry"])
        units = {piece.settings["time_unit"] for piece in pieces if "time_unit" in piece.settings}
        if len(units) > 1:
            raise Refusal(
                "ambiguous_file",
                "file",
                f"The tables' ages are in {' and '.join(sorted(units))}. Convert them to one unit.",
            )
        upload.request |= {"time_unit": units.pop()} if units else {}
    elif subject == "qmp":
        fields = ["period", "returns", "units", "predicted", "failure_rate_fit"]
        if is_catalogue and ("product" in frames["records"] or target.subjects[0] == "qmp"):
            upload.put(
                "records", frames["records"], ["product", *field_layouts.GROUP_LABELS, *fields, "cost_per_return"]
            )
        else:
            upload.put("periods", frames["records"], fields)
    elif subject == "production":
        put_production(upload, frames["production"])
    else:
        put_two_products(upload, frames, subject)
    upload.reading = _describe(pieces, frames, selection.unused_sheets)
    if subject == "field":
        _remark_on_unused(upload.reading, pieces, notices)
    return upload


def _remark_on_unused(reading: Reading, pieces: list[Piece], notices: Notices) -> None:
    unused = [name for table in reading.tables for name in table.unused_columns]
    if reading.returns is None and unused:
        notices.add(
            "no_returns_read",
            f"No column was read as returns. Not used: {', '.join(map(repr, unused[:8]))}. Name any that holds "
            f"them with columns.",
        )
    for table in (piece.table for piece in pieces if piece.table.layout in ("returns", "units")):
        for _, column in table.header.candidates.get("failed", []):
            cells = table.column(column)
            if count := (
                cells.spread([bool(v.CANCELLED.fullmatch(v.words_of(str(cell)))) for cell in cells.distinct], bool)
                & table.live
            ).sum():
                notices.add(
                    "cancelled_rows_counted",
                    f"In {table.grid.name}, {table.header.text(column)!r} marks {plural(count, 'row')} as "
                    f"cancelled or rejected, but they are "
                    "counted. Remove them, or make that column the `code` and give exclude_codes.",
                )


def _describe(pieces: list[Piece], frames: Frames, unused_sheets: list[str]) -> Reading:
    tables = [piece.table.describe() for piece in pieces]

    def total(*places: tuple[str, str]) -> float | None:
        sums = [frames[name][column].sum() for name, column in places if name in frames and column in frames[name]]
        return float(sum(sums)) if sums else None

    if "observations" in frames:
        frames["observations"] = frames["observations"].assign(failures=lambda rows: rows["count"] * rows["failed"])
    return Reading(
        layout="+".join(dict.fromkeys(table.layout for table in tables)),
        rows=sum(table.rows for table in tables),
        units=total(*((name, "units") for name in frames), ("observations", "count")),
        returns=total(
            ("returns", "count"), ("observations", "failures"), ("records", "returns"), ("production", "returns")
        ),
        tables=tables,
        unused_sheets=unused_sheets,
    )
