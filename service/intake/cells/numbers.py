"""Numbers as people write them: either decimal mark, thousands separators, signs, currencies and units."""

import math
import re
import unicodedata

from service.intake.cells.cell import Cell, as_text
from service.intake.cells.money import CURRENCY
from service.intake.cells.vocabulary import unit_in

_GAPS = re.compile(rf"(?<=\d)[\s'’_](?=\d{{3}}(?!\d))|\s?(?:{CURRENCY})\s?|\s?(?i:pcs?|ea|units?|stk?|stück)\.?$")
_NEGATIVE = re.compile(r"\((.+)\)|(.+)-")  # as accountants and ERP systems write it
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.A)
_WITH_UNIT = re.compile(r"(.*\d)\s?([^\W\d]+)\.?")
_GROUPED = r"[1-9]\d{0,2}(?:G\d\d)*(?:G\d{3})+"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.replace('G', re.escape(group))}|\d+)(?:{re.escape(mark)}\d*)?"
        rf"|{re.escape(mark)}\d+)(?:[eE][+-]?\d+)?",
        re.A,
    )
    for mark, group in (".,", ",.")
}


def read_number(cell: Cell, mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and math.isfinite(cell) else None
    if len(cell) > 60:
        return None
    if cell.isascii() and cell.isdigit():
        return float(cell)
    text = _GAPS.sub("", cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).replace("−", "-")
    text = text.removesuffix("%").strip()
    if negative := _NEGATIVE.fullmatch(text):
        text = f"-{(negative[1] or negative[2]).strip()}"
    if not _FORMS[mark].fullmatch(text):
        return None
    number = float(text.replace("," if mark == "." else ".", "").replace(mark, ".")) / (
        100 if cell.endswith("%") else 1
    )
    return number if math.isfinite(number) else None


def split_unit(cell: Cell) -> tuple[Cell, str | None]:
    """An age such as `110 days` or `18:30:00`, as its number and its unit."""
    if not isinstance(cell, str) or len(cell) > 60:
        return cell, None
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600, "hour"
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1], unit) if found and (unit := unit_in(found[2].casefold())) else (cell, None)


def split_censoring(cell: Cell) -> tuple[Cell, str]:
    """`120+` and `>120` had not failed by that age, and `<120` had. Gives the age, and its status or ""."""
    if isinstance(cell, str) and len(cell) > 1:
        if cell.endswith("+") or cell.startswith(">"):
            return cell.strip("+>= "), "running"
        if cell.startswith("<") and cell[-1] != ">":
            return cell.strip("<= "), "left_censored"
    return cell, ""


def is_infinite(cell: Cell) -> bool:
    return as_text(cell).casefold() in ("inf", "infinity", "+inf", "∞")


def any_number(cell: Cell) -> float | None:
    """Under either decimal mark and with any unit: enough to tell what a column holds."""
    bare = split_unit(split_censoring(cell)[0])[0]
    point = read_number(bare, ".")
    return read_number(bare, ",") if point is None else point


def is_number(cell: Cell) -> bool:
    return any_number(cell) is not None


def weigh_marks(cells: list[Cell]) -> tuple[dict[str, int], list[str]]:
    """How many cells only each decimal mark can read, and the cells that the two read differently."""
    votes, two_ways = {".": 0, ",": 0}, []
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            bare = split_unit(split_censoring(cell)[0])[0]
            point, comma = read_number(bare, "."), read_number(bare, ",")
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point != comma:
                two_ways.append(cell)
    return votes, two_ways


def proven_mark(cells: list[Cell]) -> str | None:
    """The decimal mark that reads more of the cells."""
    votes = weigh_marks(cells)[0]
    return None if votes["."] == votes[","] else max(votes, key=votes.__getitem__)


def read_amount(cell: Cell, mark: str | None) -> float | None:
    """A sum of money. With no mark, the two marks must not read it differently."""
    if isinstance(cell, str):
        if cell.endswith("%"):
            return None
        cell = re.sub(r"^<(.+)>$", r"(\1)", cell).replace("–", "-")
    readings = {read_number(cell, each) for each in mark or ".,"} - {None}
    return readings.pop() if len(readings) == 1 else None
