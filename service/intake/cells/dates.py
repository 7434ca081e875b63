"""The usual spellings of dates, months, weeks and quarters, as period labels."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from schemas.mapping import DateOrder
from service.core.periods import Resolution, parse_period
from service.intake.cells.cell import Cell, as_text, is_blank

# English, German, French, Spanish, Italian, Portuguese, Dutch and Swedish. Any start of three letters or more will do.
_MONTH_NAMES = """january januar janvier enero gennaio janeiro januari janner
february februar fevrier febrero febbraio fevereiro februari
march marz maerz mrz mars marzo marco maart mrt
april avril abril aprile
may mai mayo maggio maio mei maj
june juni juin junio giugno junho
july juli juillet julio luglio julho
august aout agosto augustus augusti
september septembre septiembre settembre setembro
october oktober octobre octubre ottobre outubro
november novembre noviembre novembro
december dezember decembre diciembre dicembre dezembro"""
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.splitlines(), 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_KINDS = dict.fromkeys(["q", "qtr", "quarter", "quartal"], "Q") | dict.fromkeys(
    ["w", "wk", "ww", "week", "cw", "kw"], "W"
)
_KINDS |= dict.fromkeys(["m", "p"], "M")
_FILLERS = re.compile(
    r"st|nd|rd|th|of|de|[cf]y|year|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|[年月日년월일]"
    r"|shipped|sold|cohort|returns?|returned|claims|failures|in"
)
_CLOCK = re.compile(r"(?:[T_:]|,? +(?:at )?)\d\d?:\d\d.*?( (?:19|20)\d\d)?$|^\d\d?:\d\d(?::\d\d)?(?: [AP]M)?,? +")
# What databases and spreadsheets write where there is no date.
_NO_DATE = re.compile(r"[0\W_]+|.*\b(?:9999|0001|1753|4712)\b.*|9{6,8}|99991231|00010101|1|1/0/(?:19)?00|00\.01\.1900")
_NO_DAYS = {"1899-12-30", "1899-12-31", "1900-01-00", "1900-01-01", "1901-01-01", "2099-12-31", "2999-12-31"}
_EXCEL_EPOCH = date(1899, 12, 30)

Triple = tuple[int, int, int, bool]  # three numbers whose order is open, and whether the last has four digits


def _year(digits: str | int) -> int:
    year = int(digits)
    return year if year >= 100 else year + (1900 if year >= 69 else 2000)


def _checked(label: str) -> str | None:
    return label if parse_period(label) and "1899-12-30" <= label < "3000" else None


def _day(year: str | int, month: str | int, day: str | int) -> str | None:
    return _checked(f"{_year(year)}-{int(month):02d}-{int(day):02d}")


def _part_of_year(year: str, kind: str, number: str | int) -> str | None:
    return _checked(
        f"{_year(year)}-" + {"Q": f"Q{int(number)}", "W": f"W{int(number):02d}", "M": f"{int(number):02d}"}[kind]
    )


def without_clocks(cells: list[str]) -> list[str]:
    """Times of day make a million dates all differ, and each distinct one is read in Python."""
    timed = [cell for cell in cells[:: max(len(cells) // 1000, 1)] if ":" in cell]
    if not timed or any(re.search(r" \d{4}$", cell) for cell in timed):
        return cells
    dates = re.sub(r"[T ]\d\d?:\d\d.*", "", "\n".join(cells)).split("\n")
    return dates if len(dates) == len(cells) else cells


def read_date(cell: Cell, unit: str | None = None) -> str | Triple | None:
    """A label; or three numbers that need a date order; or None. 202507 is a week, or a day, by `unit`."""
    text = as_text(cell)
    if len(text) > 60 or (isinstance(cell, float) and cell % 1 > 0 and 1000 < cell < 10_000):  # 2025.1 may be 2025.10
        return None
    if unit == "day" and re.fullmatch("[0-9]{5,6}", text):
        return int(text[:-4]), int(text[-4:-2]), int(text[-2:]), False
    return _read_text(_CLOCK.sub(r"\1", text) if ":" in text else text, _KINDS.get(unit or "", "M"))


def is_no_date(cell: Cell) -> bool:
    if is_blank(cell) or (len(text := as_text(cell)) < 60 and _NO_DATE.fullmatch(text)):
        return True
    found = read_date(cell)
    if isinstance(found, tuple):
        return found[3] and not _NO_DAYS.isdisjoint(in_order(found, order) for order in ("day_first", "month_first"))
    return (found or text) in _NO_DAYS


@lru_cache(maxsize=50_000)
def _read_text(text: str, kind: str) -> str | Triple | None:
    if kind != "Q" and (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)):
        return (_EXCEL_EPOCH + timedelta(int(serial[1]))).isoformat() if 15_000 < int(serial[1]) < 75_000 else None
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    if re.search(r"^-|[^\w\s./,'’:-]|\d:\d", plain):
        return None
    tokens = [
        each
        for each in re.findall(
            r"[0-9]+|[^\W0-9_]+", re.sub(r"\.0+$", "", plain) if re.fullmatch(r"\d{4,}\.0+", plain) else plain
        )
        if not _FILLERS.fullmatch(each)
    ]
    numbers, words = (
        [each for each in tokens if each.isascii() and each.isdigit()],
        [each for each in tokens if not each.isdigit()],
    )
    if not numbers or len(words) > 1 or len(numbers) + len(words) < len(tokens):
        return None
    if not words:
        return _from_numbers(numbers, kind)
    if max(map(len, numbers)) > 4 or 3 in map(len, numbers):
        return None
    if words[0] in MONTHS:
        if len(numbers) == 2:
            day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
            return _day(year, MONTHS[words[0]], day) if len(year) > 1 else None
        return _part_of_year(numbers[0], "M", MONTHS[words[0]]) if len(numbers) == 1 and len(numbers[0]) > 1 else None
    if words[0] not in _KINDS or len(numbers) != 2:
        return None
    year_first = len(numbers[0]) == 4 or (len(numbers[0]) == 2 and len(numbers[1]) < 4 and tokens[1] == words[0])
    year, number = numbers if year_first else reversed(numbers)
    return _part_of_year(year, _KINDS[words[0]], number) if len(year) > 1 else None


def _from_numbers(numbers: list[str], kind: str) -> str | Triple | None:
    match [len(each) for each in numbers]:
        case [4]:
            return _checked(numbers[0])
        case [5] if kind == "Q":
            return _part_of_year(numbers[0][:4], kind, numbers[0][4:])
        case [6]:
            return _part_of_year(numbers[0][:4], kind, numbers[0][4:])
        case [8 | 14]:
            return _day(numbers[0][:4], numbers[0][4:6], numbers[0][6:8])
        case [4, 1 | 2 | 3]:
            return _part_of_year(numbers[0], kind, numbers[1])
        case [1 | 2 | 3, 4]:
            return _part_of_year(numbers[1], kind, numbers[0])
        case [1 | 2, 2] if kind == "M" and max(map(int, numbers)) > 12:
            return _part_of_year(max(numbers, key=int), kind, min(numbers, key=int))
        case [4, 1 | 2, 1 | 2]:
            return _day(*numbers)
        case [1 | 2, 1 | 2, 2 | 4]:
            return int(numbers[0]), int(numbers[1]), int(numbers[2]), len(numbers[2]) == 4
    return None


def in_order(triple: Triple, order: DateOrder) -> str | None:
    first, second, third, long_year = triple
    if long_year and third < 100:
        return None
    if order == "year_first":
        return _day(first, second, third)
    return _day(third, second, first) if order == "day_first" else _day(third, first, second)


def possible_orders(triples: Iterable[Triple]) -> list[DateOrder]:
    """The orders that read the most dates, one for each different result."""
    distinct = list(set(triples))
    orders: list[DateOrder] = ["day_first", "month_first"]
    if distinct and not any(each[3] for each in distinct):
        spans = [max(each[i] for each in distinct) - min(each[i] for each in distinct) for i in (0, 2)]
        orders += (
            ["year_first"] if spans[0] <= spans[1] and len(distinct) > 1 else []
        )  # years change more slowly than days
    results = {tuple(in_order(each, order) for each in distinct): order for order in reversed(orders)}
    fewest = min(labels.count(None) for labels in results)
    return sorted(order for labels, order in results.items() if labels.count(None) == fewest)


def labels_of_dates(cells: Iterable[Cell], order: DateOrder | None, unit: str | None) -> list[str | None]:
    found = (read_date(cell, unit) for cell in cells)
    return [in_order(each, order or "day_first") if isinstance(each, tuple) else each for each in found]


def stood_for(label: str, resolution: Resolution) -> str:
    """The period that a date stands for. A fiscal one is given the calendar period that holds its middle."""
    period = parse_period(label)
    if period is None or period.resolution not in ("day", "month"):
        return label
    half = {"quarter": 1, "year": 6}.get(resolution, 0)
    is_end = period.resolution == "day" and period.first_day.day > 20
    if period.resolution == "month":  # which may be its period's first or its last, so it goes by the calendar
        half = 0
    return (period.within("month") + (-min(half, 5) if is_end else half)).within(resolution).label


def subtotals(labels: Iterable[str | None]) -> set[str]:
    """The years and quarters that stand among their own months or quarters."""
    periods = [period for label in set(labels) if label and (period := parse_period(label))]
    wholes = {
        each.within(size).label
        for each in periods
        for size in ("quarter", "year")
        if each.resolution in ("month", "quarter") and each.resolution != size
    }
    return wholes & {each.label for each in periods}


def end_of(label: str) -> int:
    """The ordinal of a label's last day, by which labels of any resolution sort; 0 for no label."""
    return period.last_day.toordinal() if (period := parse_period(label)) else 0


def latest(labels: Iterable[str]) -> str:
    return max(dict.fromkeys(labels), key=end_of, default="")
