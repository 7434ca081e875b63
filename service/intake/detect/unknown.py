"""The refusal of a table whose layout is not recognised."""

from schemas.mapping import Layout
from service.core.errors import Fault, Refusal
from service.intake.cells.cell import as_text, clean
from service.intake.cells.dates import MONTHS
from service.intake.detect.framing import TOP_ROWS
from service.intake.detect.layouts import PATTERNS, TOLD_PATTERNS
from service.intake.files.grid import Grid


def unknown_layout(grid: Grid, layout: Layout | None) -> Refusal:
    rows = [
        [cell for cell in cells if cell != ""]
        for cells in zip(*(each[:TOP_ROWS] for each in grid.columns), strict=True)
    ]
    rows = [cells for cells in rows if any(str(cell).strip() for cell in cells)]
    widest = max(rows[:15], key=lambda cells: sum(isinstance(cell, str) for cell in cells), default=[])
    if len(rows) < 2 or (widest is rows[-1] and len(widest) > len(rows[-2])):
        return Refusal("unknown_layout", grid.name, "It has no rows of data. Give a header, and rows below it.")
    if has_bare_months(grid):
        message = "Its months have no year, so their order is not known. Write them as Jan 2025, or add a Year column."
        return Refusal("unknown_layout", grid.name, message)
    needs = "No layout is recognised"
    if layout:
        slots = next(each for each in PATTERNS + TOLD_PATTERNS if each.layout == layout).slots
        needs = f"A {layout} table needs {', and '.join(' or '.join(each.roles) for each in slots if each.required)}"
    seen = ", ".join(repr(as_text(clean(cell))[:40]) for cell in widest[:12])
    message = (
        f'{needs}; the headers seem to be {seen}. Name the columns\' roles with columns, as in {{"shipped": "Built", '
        '"returned": "Back"}, {"time": "Run", "failed": "Broke"} or, for an item list, {"product": "No."}.'
    )
    return Refusal.of("unknown_layout", [Fault(grid.name, message, "columns")])


def has_bare_months(grid: Grid) -> bool:
    cells = {str(cell).strip().casefold().rstrip(".") for each in grid.columns for cell in each[:TOP_ROWS].tolist()}
    return len(cells & MONTHS.keys()) > 2
