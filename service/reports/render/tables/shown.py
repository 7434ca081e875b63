"""A view's tables, for those who draw them."""

from typing import Any

from schemas.common import OpenEstimate
from schemas.views import Cell, ViewColumn, ViewTable
from service.reports.render.tables.flat import ResultTable
from service.reports.words import number

_LONGEST_CELL = 40


def is_prose(table: ViewTable) -> bool:
    """Its rows are a name and a sentence, which need the whole width."""
    if table.findings:
        return True
    return any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for row in table.rows for cell in row[1:2])


def after_the_sentence(table: ViewTable, row: list[Cell], confidence: float) -> str:
    """A finding's other cells, on one line. Its sentence has said what has come so far."""
    if not table.findings:
        return ""
    parts = []
    for column, cell in zip(table.columns[2:], row[2:], strict=True):
        if isinstance(cell, OpenEstimate):
            bounds = f"{100 * confidence:g}% range {number(cell.lower)} to {number(cell.upper)}"
            parts.append(f"{column.label}: {number(cell.value)} ({bounds}).")
        elif isinstance(cell, str):
            parts.append(f"{cell}.")
    return " ".join(parts)


def as_view_table(name: str, table: ResultTable) -> ViewTable:
    """An estimate's three columns become one, and empty ones go."""
    estimates = [column for column in table.columns if f"{column}_lower" in table.columns]
    hidden = {"by_phase", "model"} | {f"{column}_{side}" for column in estimates for side in ("lower", "upper")}
    shown = [
        each
        for each in table.columns
        if each not in hidden and any(row.get(each) not in (None, "") for row in table.rows)
    ]

    def cell(row: dict[str, Any], column: str) -> Any:
        if column == "code" and row.get("is_guessed") and row[column] is not None:
            return f"{row[column]} (guessed)"  # a narrow terminal has no room for the flag's own column
        if column not in estimates or row.get(column) is None:
            return row.get(column)
        return OpenEstimate(value=row[column], lower=row.get(f"{column}_lower"), upper=row.get(f"{column}_upper"))

    columns = [ViewColumn(label=each.replace("_", " ")) for each in shown]
    return ViewTable(
        name=name, title="", columns=columns, rows=[[cell(row, each) for each in shown] for row in table.rows]
    )
