"""Layouts that depend on which other tables were uploaded."""

from schemas.reading import Layout
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.numbers import is_blank
from service.intake.detect.recognition import Recognised, name_words
from service.intake.files.grid import Grid
from service.intake.read.table import NO_DATE, SourceTable


def _gives_shipments(found: Recognised) -> bool:
    layout = found.layout or ""
    return layout in ("shipments", "totals", "counts", "qmp") or (
        layout.startswith("nevada") and "units" in found.header
    )


def field_layouts(found: list[Recognised], has_shipments: bool, is_told: bool) -> list[Layout]:
    """Dates and counts alone are shipments or returns, whichever the other tables lack."""
    layouts: list[Layout] = []
    hints = [
        "returns"
        if v.RETURNING.search(words := name_words(each.header.grid))
        else "shipments"
        if v.SHIPPING.search(words)
        else None
        for each in found
    ]
    has_shipments |= any(
        _gives_shipments(each) or (each.layout, hint) == (None, "shipments")
        for each, hint in zip(found, hints, strict=True)
    )
    for each, hint in zip(found, hints, strict=True):
        layout, grid = each.layout, each.header.grid
        if layout == "units" and not is_told and "returned" in each.header:
            cells = grid.columns[each.header.column("returned")][each.header.row + 1 :][
                :: max(grid.height // 20_000, 1)
            ]
            dates = grid.columns[each.header.column("shipped")][each.header.row + 1 :][:: max(grid.height // 20_000, 1)]
            running = sum(
                is_blank(cell.strip()) or cell.strip() in NO_DATE
                for cell, date in zip(cells, dates, strict=True)
                if isinstance(cell, str) and date != ""
            )
            others_undated = len(found) > 1 and any(other.layout is None for other in found)
            if (has_shipments or others_undated) and running < len(cells) / 2:
                layout = "returns"
            elif not running and not any(role in each.header for role in ("failed", "censored")):
                raise _ambiguous(
                    grid,
                    "Every row came back, so it looks like returns alone. Upload the shipments too, or set "
                    "layout to units if these are all the units.",
                    ["units"],
                )
        if layout is None:
            if hint is None and len(found) == 1 and not has_shipments:
                raise _ambiguous(
                    grid,
                    "Its counts could be shipments or returns. Rename their header, or set layout.",
                    ["shipments", "returns"],
                )
            if (
                hint is None
                and not has_shipments
                and any(other.layout is None for other in found if other is not each)
                and "returns" not in hints
            ):
                raise _ambiguous(
                    grid,
                    "Its counts could be shipments or returns. Rename their header, or give a layout for each table.",
                    [],
                )
            layout = "returns" if hint == "returns" or (hint is None and has_shipments) else "shipments"
        layouts.append("totals" if layout == "qmp" else layout)
    return layouts


def _ambiguous(grid: Grid, message: str, choices: list[str]) -> Refusal:
    return Refusal.of("ambiguous_file", [Fault(grid.name, message, "layout", choices)])


def refuse_rival_sheets(tables: list[SourceTable]) -> None:
    """Sheets that give the same thing may be parts of one whole, or different products, or a summary of each other."""
    givers: dict[tuple[str, str], SourceTable] = {}
    for table in tables:
        gives = (
            {"shipments"}
            if _gives_shipments(Recognised(table.header, table.layout)) or table.layout == "units"
            else set()
        )
        gives |= {table.layout if table.layout in ("shipments", "plan", "removals", "life") else "returns"}
        for what in gives:
            if (rival := givers.setdefault((table.grid.file, what), table)) is not table and table.grid.sheet:
                sheets = [each.grid.sheet or "" for each in tables if each.grid.file == table.grid.file]
                message = (
                    f"The sheets {rival.grid.sheet!r} and {table.grid.sheet!r} hold the same kind of data. Choose "
                    f"with sheet; repeat it to add them up."
                )
                raise Refusal.of("ambiguous_file", [Fault(table.grid.file, message, "sheet", sheets)])
