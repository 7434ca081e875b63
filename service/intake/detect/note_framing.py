"""Where the header of a list of notes is. Its rows may all be text, so only their words can tell."""

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text, clean
from service.intake.cells.dates import read_date
from service.intake.cells.headers import is_known_header, read_header
from service.intake.cells.numbers import is_number
from service.intake.detect.framing import TOP_ROWS, framings
from service.intake.files.grid import Grid
from service.intake.source import SourceTable

_WIDTH_OF_A_REPORT = 5  # in a narrower table, a note that stands alone would be taken for a group's heading


def frame_notes(grid: Grid) -> SourceTable:
    top = zip(*(cells[:TOP_ROWS].tolist() for cells in grid.columns[:200]), strict=True)
    rows = {i: filled for i, row in enumerate(top) if (filled := [c for c in map(clean, row) if c != ""])}
    width = max(map(len, rows.values()), default=0)
    # Only titles, which are narrower, stand above a header.
    full = next((i for i, cells in rows.items() if len(cells) >= 0.75 * width), 0)
    known = {i: _known_headers(cells) for i, cells in rows.items() if i <= full + (width >= _WIDTH_OF_A_REPORT)}
    header = max(known, key=known.__getitem__, default=0)
    if known.get(header, 0) < 2:
        below = [cells for i, cells in rows.items() if i > full][:5]
        is_data = _has_values(cells := rows.get(full, [])) or any(len(as_text(each).split()) > 3 for each in cells)
        if is_data or not below or not all(map(_has_values, below)):
            return SourceTable(grid, min(rows, default=0) if width < 3 else full, 0)
        header = full
    reports = framings(grid) if width >= _WIDTH_OF_A_REPORT else []
    plain = SourceTable(grid, header + 1)
    return next((each for each in reports if each.first_row == header + 1 and each.header_rows == 1), plain)


def _has_values(cells: list[Cell]) -> bool:
    return any(read_date(cell) or is_number(cell) for cell in cells)


def _known_headers(cells: list[Cell]) -> int:
    """A header of notes counts twice, since it is enough."""
    if _has_values(cells):
        return 0
    titles = [title for title in map(as_text, cells) if len(title.split()) <= 5]
    words = [read_header(title).bare for title in titles]
    of_notes = sum(v.is_all("<note>|<any_text>|<trouble>|reason|code", each) for each in words)
    return 2 * of_notes + sum(map(is_known_header, titles)) * (len(titles) == len(cells))
