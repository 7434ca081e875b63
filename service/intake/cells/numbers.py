"""Numbers as people write them: either decimal mark, thousands separators, percent and currency signs."""

import math
import re

from service.intake.cells.cell import Cell

BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", "\\n", "*"}
DASHES = {"-", "–", "—", "--"}

_GAPS = re.compile(r"(?<=\d)[\s'’_](?=\d{3}(?!\d))|[$€£¥]")
_GROUPED = r"[1-9]\d{0,2}(?:G\d\d)*(?:G\d{3})+"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.replace('G', re.escape(group))}|\d+)(?:{re.escape(mark)}\d*)?"
        rf"|{re.escape(mark)}\d+)(?:[eE][+-]?\d+)?",
        re.A,
    )
    for mark, group in (".,", ",.")
}


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.casefold() in BLANKS


def read_number(cell: Cell, mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and math.isfinite(cell) else None
    if len(cell) > 60:
        return None
    if cell.isascii() and cell.isdigit():
        return float(cell)
    text = _GAPS.sub("", cell).replace("−", "-").removesuffix("%").strip()
    if not _FORMS[mark].fullmatch(text):
        return None
    number = float(text.replace("," if mark == "." else ".", "").replace(mark, ".")) / (
        100 if cell.endswith("%") else 1
    )
    return number if math.isfinite(number) else None


def is_number(cell: Cell) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def weigh_marks(cells: list[Cell]) -> tuple[dict[str, int], list[str]]:
    """How many cells only each decimal mark can read, and the cells that the two read differently."""
    votes, two_ways = {".": 0, ",": 0}, []
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            point, comma = read_number(cell, "."), read_number(cell, ",")
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point != comma:
                two_ways.append(cell)
    return votes, two_ways
