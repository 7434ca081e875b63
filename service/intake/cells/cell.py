"""One cell, as a file holds it."""

import re
from datetime import date, timedelta
from typing import Any

Cell = str | float | date

DASHES = {"-", "–", "—", "--"}
BLANKS = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "\\n", "*", "<na>", "(null)", "(blank)"}
_UNTIDY = re.compile("[\\s'=\ufeff\u200b\x1a]")

NO_SAVED_VALUE = "#FORMULA!"  # stands in a grid for a formula whose result the workbook does not hold
# As spreadsheets show them, in the languages of the headers. A column that is too narrow is saved as ####.
_ERROR = re.compile(r"#(?:[A-ZÀ-Þ¡¿][A-ZÀ-Þ/_.0 ]{1,14}[!?]|N/?[AVD]|N/B|SAKNAS|GETTING_DATA|#{2,})|Err:\d{3}")


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(cell))


def clean(cell: object) -> Cell:
    """Text loses its padding, and the marks with which spreadsheets keep leading zeros."""
    if isinstance(cell, str):
        text = cell.strip().strip("\ufeff\u200b\x1a")
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, int | float):
        return float(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return cell if isinstance(cell, date) else str(cell)


def clean_all(cells: list[Any]) -> list[Cell]:
    """A million serial numbers seldom need cleaning, and one search shows it."""
    if len(cells) > 1000 and set(map(type, cells)) == {str} and not _UNTIDY.search("".join(cells)):
        return cells
    return list(map(clean, cells))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 8 and cell.casefold() in BLANKS


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return cell if isinstance(cell, str) else cell.isoformat()[:10]


def is_rounded(cell: Cell) -> bool:
    """As a spreadsheet saves a long code."""
    return isinstance(cell, str) and "E+" in cell and bool(re.fullmatch(r"\d([.,]\d{1,9})?E\+\d\d", cell))
