"""Where a grid's header may be: on one line or two, nowhere, or down its side."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise
from statistics import median_high

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, Cell, clean, is_blank, is_error
from service.intake.cells.dates import read_date
from service.intake.cells.numbers import any_number, is_infinite, is_number
from service.intake.files.grid import Grid
from service.intake.shape.steps import shaped
from service.intake.source import SourceTable, turn

TOP_ROWS = 80  # among which the header must be
MOST_HEADERS = 12
MOST_TURNED_ROWS = 600


@lru_cache(maxsize=20_000)
def _kind(cell: Cell) -> str:
    """A `year` is any number that could be a date."""
    if is_blank(cell) or is_error(cell) or cell in DASHES or is_infinite(cell):
        return ""
    if read_date(cell):
        return "year" if is_number(cell) else "date"
    return "number" if is_number(cell) else "text"


def framings(grid: Grid) -> list[SourceTable]:
    """The likelier first. A row that is like those below it is data, and no header comes after data."""
    kinds = _top_kinds(grid)
    tables = [SourceTable(grid, *place) for place in _header_places(kinds)]
    tables = [shaped(each) for each in tables if each.header_rows < 2 or not _ends_in_data(each)]
    tables.sort(key=lambda each: not each.headings)  # a first heading also looks like a header's second line
    if not tables or max(grid.height, len(grid.columns)) > MOST_TURNED_ROWS:
        return tables
    top = [cell for cell in tables[-1].row(-tables[-1].header_rows) if cell != ""]
    is_unlabelled = len(top) > 1 and all(read_date(cell) and v.has("<shipping>", str(cell).casefold()) for cell in top)
    if is_unlabelled:
        return [SourceTable(turn(grid), next(i for i, cells in enumerate(grid.columns) if any(cells)), 0, turned=True)]
    if any(len(each.period_columns) > 1 for each in tables):
        places = _header_places(_top_kinds(turned := turn(grid)))
        views = [SourceTable(turned, first_row, lines, turned=True) for first_row, lines in places if lines]
        tables += filter(_has_labels, views)
    return tables


def _ends_in_data(table: SourceTable) -> bool:
    """A first row with its numbers missing looks like a header's second line, but its words come again below."""
    upper, lower = table.row(-2), table.row(-1)

    def comes_again(line: list[Cell]) -> bool:
        return all(cell in table.cells(i)[:TOP_ROWS].tolist() for i, cell in enumerate(line) if cell != "")

    return comes_again(lower) and not comes_again(upper)


def _has_labels(table: SourceTable) -> bool:
    """Numbers down the side are ages or years only if they go in even steps, and else are counts."""
    numbers = sorted(number for cell in table.header if (number := any_number(cell)) is not None)
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(steps) < 2 or numbers[0] > 15_000


def _top_kinds(grid: Grid) -> list[list[str]]:
    first = next((row for row in range(min(grid.height, 1000)) if any(c[row] != "" for c in grid.columns[:50])), 0)
    rows = zip(*(cells[: first + TOP_ROWS].tolist() for cells in grid.columns[:200]), strict=True)
    return [_kinds(list(map(clean, row))) for row in rows]


def _kinds(cells: list[Cell]) -> list[str]:
    """A line such as `From: | 2025-01-01` is neither a header nor data."""
    are_labels = [str(cell).endswith(":") for cell in cells if cell != ""]
    return [""] * len(cells) if are_labels[:2] == [True, False] and len(are_labels) < 7 else list(map(_kind, cells))


def _header_places(kinds: list[list[str]]) -> Iterator[tuple[int, int]]:
    """Each first row of data, with the lines of the header above it."""
    filled, headers = [row for row, own in enumerate(kinds) if any(own)], list[int]()
    widths = [sum(map(bool, own)) for own in kinds]

    @cache
    def verdict(row: int) -> str:
        return _verdict(kinds[row], [_usual(column) for column in zip(*kinds[row + 1 :], strict=True)])

    for i, row in enumerate(filled):
        below = filled[i + 1 :]
        usual_width = median_high(widths[each] for each in below) if below else 0
        if widths[row] == 1 < usual_width and headers[-1:] != [row - 1]:
            continue  # a title
        if below and verdict(row) == "header":
            headers.append(row)
        elif not below or verdict(row) == "data" or len(headers) == MOST_HEADERS:
            later = [each for each in below[:6][: len(below) - 1] if widths[each] >= max(widths[row], usual_width, 2)]
            later = [each for each in later[:3] if kinds[each] not in (kinds[header] for header in headers)]
            if any(
                verdict(each) == "header" and kinds[each].count("text") > kinds[row].count("text") for each in later
            ):
                continue  # a line such as `Exported, 2025-01-09`
            if not headers and (below or "text" not in kinds[row]):
                yield row, 0
            break
    for row in reversed(headers[:MOST_HEADERS]):
        yield row + 1, 1
        first = next(i for i, kind in enumerate(kinds[row]) if kind)
        if row and (any(kinds[row - 1][first + 1 :]) or (first and any(kinds[row - 1]))):
            yield row + 1, 2


def _usual(kinds: tuple[str, ...]) -> str:
    """Numbers are years only if they all could be."""
    counts = Counter(filter(None, kinds))
    if counts["number"]:
        counts["number"] += counts.pop("year", 0)
    return max(("date", "year", "number", "text"), key=counts.__getitem__) if counts.total() else ""


def _verdict(row: list[str], usual: list[str]) -> str:
    """A row with signs of both a `header` and `data` is neither."""
    pairs = list(zip(row, usual, strict=False))
    first = next((pair for pair in pairs if pair[1] and pair[1] != "text"), ("", ""))
    names_a_column = any(own == "text" and kind not in ("", "text") for own, kind in pairs)
    heads_dates = any(own in ("", "text") and kind in ("date", "year") for own, kind in pairs)
    heads_numbers = any(own == "date" and kind == "number" for own, kind in pairs)
    if ("date", "date") in pairs or (first[0] == first[1] == "year" and not heads_numbers):
        return "" if names_a_column else "data"
    if ("year", "year") in pairs and not names_a_column and not heads_numbers:
        return "data"
    if not heads_dates and not heads_numbers and any(own == kind == "number" for own, kind in pairs):
        return "" if names_a_column else "data"
    return "header"
