"""How a workbook's cells look."""

import math
from collections.abc import Sequence
from typing import Any

from service.reports.words import columns_taken

HEADER = {"bold": True, "bottom": 1, "bg_color": "#e6eef6", "text_wrap": True, "valign": "top"}
WHOLE, CENTS, PERCENT = "#,##0", "#,##0.00", "0.0%"
_SHARES = ("coverage", "error", "weight", "confidence", "share", "probability_worse", "false_discovery_rate")
_IN_PERCENT, _FINE_PERCENT, _SCIENTIFIC = '#,##0.00"%"', "0.000%", "0.00E+00"
# The least number that each format does not round to 0.
_LEAST = {
    WHOLE: 0.5,
    "#,##0.0": 0.05,
    CENTS: 5e-3,
    _IN_PERCENT: 5e-3,
    PERCENT: 5e-4,
    _FINE_PERCENT: 5e-6,
    "0.0000": 5e-5,
}
NUMBER_FORMATS = (*_LEAST, "General", "0", _SCIENTIFIC, '0.0000"%"', _SCIENTIFIC + '"%"')  # all that a cell may get
_MONEY = ("cost", "opening", "paid", "new_sales", "change_in_estimate", "closing", "present_value")


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[tuple[Any, ...], Any]()

    def __call__(self, **look: Any) -> Any:
        if (key := tuple(sorted(look.items()))) not in self._made:
            self._made[key] = self._book.add_format(look)
        return self._made[key]

    def index(self, **look: Any) -> int:
        """The number by which a sheet's XML names the format. Ask for it before the workbook is closed."""
        return int(self(**look)._get_xf_index())


def write_cell(sheet: Any, y: int, x: int, value: object, style: Any = None) -> None:
    """Text is never taken for a formula, a link or markup."""
    if not isinstance(value, str):
        sheet.write(y, x, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):  # whole, xlsxwriter would pass it on as XML
        sheet.write_rich_string(y, x, value[:1], value[1:2], value[2:], *([style] if style else []))
    else:
        sheet.write_string(y, x, value, style)


def number_format(column: str, values: Sequence[object]) -> str:
    """One format for a column, by its name and the size of its numbers. The cells keep every digit."""
    sizes = sorted([abs(each) for each in values if isinstance(each, float) or type(each) is int])
    if not all(map(math.isfinite, sizes)):
        raise ValueError("A cell cannot hold a number that is not finite.")
    if not sizes or sizes[-1] >= 1e15:
        return "General"
    column = column.removesuffix("_lower").removesuffix("_upper")
    if column.endswith(_SHARES) and not column.startswith("constants_"):
        return PERCENT if sizes[-1] >= 0.01 or not sizes[-1] else _FINE_PERCENT
    if column.endswith("percent"):
        return _IN_PERCENT
    if column == "year":
        return "0"
    if column.endswith("p_value"):
        return "0.0000"
    if any(word in column for word in _MONEY):
        return CENTS if "per_return" in column or sizes[-1] < 100 else WHOLE
    typical = sizes[len(sizes) // 2] or sizes[-1]
    if typical >= 100 or all(each % 1 == 0 for each in sizes):
        return WHOLE
    return (
        "#,##0.0" if typical >= 10 else "#,##0.00" if typical >= 0.1 else "0.0000" if typical >= 1e-3 else _SCIENTIFIC
    )


def cell_format(shape: str, value: object) -> str:
    """The column's format, or a finer one for a number that it would show as 0."""
    if not isinstance(value, float) or not value or abs(value) >= _LEAST.get(shape, 0):
        return shape
    if shape in (PERCENT, _FINE_PERCENT):
        return _FINE_PERCENT if abs(value) >= _LEAST[_FINE_PERCENT] else _SCIENTIFIC
    finer = CENTS if abs(value) >= 0.1 else "0.0000" if abs(value) >= 1e-3 else _SCIENTIFIC
    return finer + '"%"' * (shape == _IN_PERCENT)


def lines_taken(text: str, width: float) -> int:
    """A spreadsheet does not fit a row to merged or wrapped text by itself. Wrapping at words wastes a little."""
    length = columns_taken(text)
    return 1 if length <= width else int(length / width + 0.15) + 1
