"""Finding a grid's header, and telling its layout."""

import re
from dataclasses import dataclass

import numpy as np

from schemas.reading import Layout
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, clean
from service.intake.cells.dates import MONTHS, read_date
from service.intake.cells.numbers import is_number
from service.intake.detect.headers import Header, read_header
from service.intake.files.grid import Grid

SHARES = tuple(role for role in v.NAMED_ROLES if role.endswith("_share"))
# Each layout needs one role of each group.
NEEDS: dict[Layout, list[tuple[str, ...]]] = {
    "nevada_by_calendar": [("shipped",)],
    "nevada_by_age": [("shipped",)],
    "totals": [("period", "shipped", "returned"), ("units", "count"), ("returns",)],
    "counts": [("shipped", "period"), ("kind", "returns")],
    "units": [("shipped",)],
    "shipments": [("shipped", "period")],
    "plan": [("shipped", "period"), ("units", "count")],
    "returns": [("returned", "period", "age")],
    "removals": [("removed", "period"), ("shipped", "serial")],
    "life": [("time", "upper", "age")],
    "qmp": [("period", "returned"), ("returns",), ("units", "count", "predicted")],
    "parts": [("part", "description", "product"), ("failure_rate_fit",)],
    "matrix": [("part", "description"), SHARES],
}


@dataclass(frozen=True)
class Recognised:
    header: Header
    layout: Layout | None  # None for dates and counts that could be shipments or returns


def recognise(grid: Grid, columns: dict[str, str | None], layout: Layout | None) -> Recognised | None:
    """The first row that reads as a header."""
    rows = [i for i, cells in enumerate(grid.top) if _may_be_header(grid, i, columns)]
    for row in rows[:12]:
        _join_year_columns(grid, row)
        header = read_header(grid, row, columns)
        if not any(role in header for role in ("time", "upper")):  # only life data counts by weight
            header.candidates["count"] = [each for each in header.candidates["count"] if each[0] != 1]
        if (
            len(header.periods) > 1
            and (turned := _turned(grid, row))
            and (across := recognise(turned, columns, layout))
        ):
            return across
        is_matrix = (len(header.periods) > 1 or len(header.ages) > 1) and _complete_nevada(header)
        if (
            len(header.periods) + len(header.ages) == 1
            and "units" in header
            and not any(r in header for r in ("returns", "returned"))
        ):
            is_matrix = _complete_nevada(header)
        if layout:
            if all(any(role in header for role in group) for group in NEEDS[layout]) and is_matrix >= layout.startswith(
                "nevada"
            ):
                return Recognised(header, layout)
        elif is_matrix:
            return Recognised(
                header, "nevada_by_calendar" if len(header.periods) >= len(header.ages) else "nevada_by_age"
            )
        elif found := _layout(header):
            return Recognised(header, found)
        elif "period" in header and ("count" in header or "serial" in header):
            return Recognised(header, None)
    return None


def _turned(grid: Grid, row: int) -> Grid | None:
    """Totals with the periods across the top, and a row each for units and returns."""
    names = " ".join(
        v.words_of(as_text(cell)) for cells in grid.top[row + 1 :] for cell in cells[:2] if not read_date(cell)
    )
    if (
        grid.is_turned
        or grid.height > row + 12
        or not (v.RETURNING.search(names) and (v.SHIPPING.search(names) or "units" in names))
    ):
        return None
    if any(read_date(cell) for cells in grid.top[row + 1 :] for cell in cells[:1]):
        return None
    rows = [np.array(cells if i >= row else [""] * len(cells), dtype=object) for i, cells in enumerate(grid.top)]
    rows[row][next(i for i, cell in enumerate(rows[row]) if read_date(cell)) - 1] = "period"
    return Grid(grid.file, grid.sheet, rows, grid.encoding, grid.separator, is_turned=True)


def _may_be_header(grid: Grid, row: int, columns: dict[str, str | None]) -> bool:
    """A title fills one cell where the rows below fill several."""
    cells = [cell for cell in grid.top[row] if cell != ""]
    below = [sum(cell != "" for cell in each) for each in grid.top[row + 1 :]]
    if not cells or not any(below) or (len(cells) == 1 and sorted(filter(None, below))[sum(map(bool, below)) // 2] > 1):
        return False
    if isinstance(cells[0], str) and cells[0].startswith("# ") and len(cells) < max(below):
        return False
    if (
        grid.top[row][0] == ""
        and len(cells) > 1
        and all(read_date(cell) or as_text(cell).isdigit() for cell in cells[:3])
    ):
        return True
    return bool(columns) or any(
        isinstance(cell, str) and not read_date(cell) and not is_number(cell) for cell in cells[:8]
    )


def _join_year_columns(grid: Grid, row: int) -> None:
    """`Year` and `Month` in two columns become one."""
    words = [v.words_of(as_text(cell)) for cell in grid.top[row]]
    for column, own in enumerate(words):
        part = re.search(r"\b(month|quarter|week|period)\b", own)
        partner = part and next((each for each in (own.replace(part[1], "year"), "fiscal year") if each in words), None)
        if not part or not partner:
            continue
        cells = [as_text(cell).casefold().rstrip(".") for cell in grid.sample(column, row)]
        if sum(cell in MONTHS or bool(re.fullmatch(r"[qwm]?\d\d?", cell)) for cell in cells) > len(cells) / 2:
            years = words.index(partner)
            pairs = zip(
                *([as_text(clean(cell)) for cell in grid.columns[i][row + 1 :]] for i in (years, column)), strict=True
            )
            joined, last = [], ""
            for year, number in pairs:  # a pivot table writes each year once
                last = year if year.isdigit() else last
                joined.append(
                    f"{year or last} {part[1][0] * number.isdigit()}{number}"
                    if number
                    else year
                    if not year.isdigit()
                    else "Total"
                )
            grid.columns[column] = np.array([*grid.columns[column][: row + 1], *joined], dtype=object)
            grid.top[row][years] = ""


def _complete_nevada(header: Header) -> bool:
    """The rows' periods and units may stand under any header, or none."""
    first, grid = min([*header.periods, *header.ages]), header.grid
    if (
        "shipped" in header
        and "returned" in header
        and header.grid.sample(header.candidates["returned"][0][1], header.row)
    ):
        return False
    header.rename("period", "shipped")
    header.rename("count", "units")
    if "shipped" not in header:
        dated = [
            i
            for i in range(first)
            if sum(bool(read_date(cell)) for cell in grid.sample(i, header.row)[:6])
            >= max(len(grid.sample(i, header.row)[:6]) / 2, 1)
        ]
        for role in ("units", "returned"):
            header.candidates[role] = [each for each in header.candidates[role] if each[1] not in dated[:1]]
        header.candidates["shipped"] = [(0, column) for column in dated[:1]]
    if "shipped" not in header:
        return False
    if "units" not in header:
        taken = {column for each in header.candidates.values() for _, column in each}
        free = [i for i in range(first) if i not in taken and not v.TOTAL.fullmatch(v.words_of(header.text(i)))]
        header.candidates["units"] = [
            (0, i) for i in free if (cells := grid.sample(i, header.row)) and all(map(is_number, cells[:3]))
        ]
    return True


def _layout(header: Header) -> Layout | None:
    def has(*roles: str) -> bool:
        return any(role in header for role in roles)

    named = has("part", "description")
    if has("shipped") and has("failed", "censored") and not has("time", "kind"):
        header.rename("period", "returned")  # an end date
    if named and has(*SHARES):
        return "matrix"
    if has("failure_rate_fit") and not has(*v.DATE_ROLES) and (named or has("product")):
        return "parts"
    in_service = has("units", "count") and (has("failure_rate_fit") or v.IN_SERVICE.search(header.words("units")))
    if has("period", "returned") and has("returns") and not has("shipped") and (has("predicted") or in_service):
        return "qmp"
    if has("kind") and has("period", "shipped", "returned"):
        return "counts"
    if has("shipped") and has("returned", "period", "age") and has("units", "count") and has("returns"):
        return "counts"
    if (
        has("period", "shipped", "returned")
        and has("units", "count")
        and has("returns")
        and not (has("shipped") and has("period", "returned", "age"))
    ):
        return "totals"
    if has("shipped") and has("returned"):
        return "units"
    if has("time", "upper", "age") and not has("returned") and (has("failed", "censored") or not has(*v.DATE_ROLES)):
        return "life"
    if has("removed") or (has("removals") and has("period")):
        return "units" if has("shipped") and has("serial") and not has("removals") else "removals"
    if (
        has("returned")
        or (has("returns") and has("period"))
        or (has("shipped") and has("age", "period") and has("returns", "count") and not has("units"))
    ):
        return "returns"
    if (
        has("shipped", "period")
        and has("units", "count")
        and v.PLANNING.search(f"{header.words('units')} {header.words('period')} {name_words(header.grid)}")
    ):
        return "plan"
    if has("period") and header.words("units") == "units" and v.RETURNING.search(name_words(header.grid)):
        return None
    if (has("shipped") and has("units", "count", "serial") and not has("returns")) or (has("period") and has("units")):
        return "shipments"
    return None


def name_words(grid: Grid) -> str:
    return v.words_of(grid.file.rpartition(".")[0] if grid.sheet is None else grid.sheet)


def unknown_layout(grid: Grid, layout: Layout | None) -> Refusal:
    first = max(
        grid.top[:15], key=lambda cells: sum(isinstance(cell, str) and cell != "" for cell in cells), default=[]
    )
    seen = ", ".join(repr(as_text(cell)[:40]) for cell in first[:12] if cell != "")
    if sum(any(cell != "" for cell in cells) for cells in grid.top) < 2:
        return Refusal("unknown_layout", grid.name, "It has no rows of data. Give a header, and rows below it.")
    needs = (
        f"A {layout} table needs {', and '.join(' or '.join(group) for group in NEEDS[layout])}"
        if layout
        else "No layout is recognised"
    )
    message = (
        f'{needs}; the headers seem to be {seen}. Name the columns\' roles with columns, as in {{"shipped": "Built", '
        '"returned": "Back"}, or {"time": "Run", "failed": "Broke"}.'
    )
    return Refusal.of("unknown_layout", [Fault(grid.name, message, "columns")])
