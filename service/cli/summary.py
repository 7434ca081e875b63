"""A response for a person at a terminal."""

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schemas.common import OpenEstimate, Response
from schemas.reading import Reading
from schemas.uploads import ImportResponse
from schemas.views import Cell, Format, ViewTable
from service.base.notices import plural
from service.cli.terminal import printable
from service.reports.render.tables.shown import after_the_sentence, as_view_table, is_prose
from service.reports.words import clipped, number, percent
from service.runner.rendering import choose_table, tables_of, view_of

MOST_ROWS, FIRST_ROWS = 16, 12  # a longer table shows only its first rows
MOST_ROWS_ASKED_FOR = 40


def print_headline(response: Response, console: Console) -> None:
    if response.reading:
        console.print(*map(printable, _describe_reading(response.reading)), "", sep="\n")
    console.print(printable(view_of(response).sentence), style="bold")


def plain_console(*, stderr: bool = False) -> Console:
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def print_summary(response: Response, table: str | None) -> None:
    print_headline(response, console := plain_console())
    if isinstance(response, ImportResponse):
        console.print("Add -o request.json to keep the request.")
        return
    view = view_of(response)
    figures = [] if table else view.figures
    tables = [as_view_table(table, choose_table(tables_of(response, view), table))] if table else view.tables
    if figures:
        console.print()
    for each in figures:
        console.print(f"{printable(each.label)}: {_written(each, each.format)}")
    if figures and view.note:
        console.print(printable(view.note))
    for shown in tables:
        _print_table(console, shown, view.confidence, MOST_ROWS_ASKED_FOR if table else None)
    cells = [*figures, *(cell for each in tables if not is_prose(each) for row in each.rows for cell in row)]
    key = f"In brackets: the {100 * view.confidence:g}% range. " if any(map(_has_range, cells)) else ""
    console.print(f"\n{key}Add -o result.xlsx for every table.")


def _describe_reading(reading: Reading) -> list[str]:
    lines = []
    for table in reading.tables:
        name = table.file if table.sheet is None else f"{table.file}, sheet {table.sheet}"
        lines.append(f"Read {name} as {table.layout}: {plural(table.rows, 'row')}")
        lines.append("  " + "; ".join(f"{role} = {header}" for role, header in table.columns.items()))
        if table.unused_columns:
            lines.append(f"  Not used: {', '.join(table.unused_columns[:20])}")
        if table.skipped:
            lines.append("  Rows skipped: " + ", ".join(f"{each.count:,} ({each.reason})" for each in table.skipped))
    if reading.unused_sheets:
        lines.append(f"Sheets not used: {'; '.join(reading.unused_sheets)}")
    totals = {"unit": reading.units, "return": reading.returns}
    if counted := [plural(count, noun) for noun, count in totals.items() if count is not None]:
        lines.append(f"In all: {' and '.join(counted)}")
    return lines


def _has_range(cell: Cell) -> bool:
    return isinstance(cell, OpenEstimate) and (cell.lower is not None or cell.upper is not None)


def _written(cell: Cell, format: Format) -> str:
    if isinstance(cell, OpenEstimate):
        value, lower, upper = (_written(each, format) for each in (cell.value, cell.lower, cell.upper))
        return f"{value} ({lower} to {upper})" if _has_range(cell) else value
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        return printable(clipped(cell, 48))
    if cell is not None and format == "share":
        return percent(cell) if cell >= 0.1 else f"{100 * cell:.2g}%"
    return number(cell)


def _print_table(console: Console, table: ViewTable, confidence: float, most: int | None) -> None:
    rows = table.rows[: most or (MOST_ROWS if len(table.rows) <= MOST_ROWS else FIRST_ROWS)]
    console.print(f"\n{printable(table.title)}", style="bold")
    hidden = {"row": len(table.rows) - len(rows)}
    if is_prose(table) and not most:
        _print_sentences(console, table, rows, confidence)
    else:
        hidden["column"] = _print_columns(console, table, rows)
    if left_out := [plural(count, f"more {noun}") for noun, count in hidden.items() if count]:
        console.print(f"Not shown: {' and '.join(left_out)}.")
    if table.note:
        console.print(printable(table.note))


def _print_sentences(console: Console, table: ViewTable, rows: list[list[Cell]], confidence: float) -> None:
    grid = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    grid.add_column(overflow="fold", max_width=36)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(Text(printable(str(row[0]))), Text(printable(str(row[1]))))
        if rest := after_the_sentence(table, row, confidence):
            grid.add_row("", Text(printable(rest)))
    console.print(grid)


def _print_columns(console: Console, table: ViewTable, rows: list[list[Cell]]) -> int:
    """As many as the terminal has room for. It gives the number of the rest."""
    drawn, columns, room = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False), [], console.width
    for i, column in enumerate(table.columns):
        label, cells = printable(column.label), [_written(row[i], column.format) for row in rows]
        width = max(map(cell_len, [*label.split(), *cells])) + 3
        if width <= room or not i:
            drawn.add_column(Text(label), justify="left" if not i or column.format == "text" else "right")
            columns.append(cells)
            room -= width
    for line in zip(*columns, strict=True):
        drawn.add_row(*map(Text, line))
    console.print(drawn)
    return len(table.columns) - len(columns)
