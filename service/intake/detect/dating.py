"""How an upload writes its dates: their order, their placeholders, and the periods that they stand for."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from schemas.mapping import DateOrder
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault
from service.core.periods import Period, Resolution, parse_period
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.dates import Triple, in_order, is_no_date, labels_of_dates, possible_orders, read_date
from service.intake.detect.decided import Decided
from service.intake.detect.questions import Asker
from service.intake.profile import far_days
from service.intake.roles import CLAIM_DATE_ROLES, DATE_ROLES

ACROSS = -1  # in place of a column: a Nevada table's headers
_STEPS: dict[Resolution, tuple[int, int]] = {"year": (12, 3), "quarter": (3, 4)}  # months, and dates enough to show it


@dataclass(frozen=True)
class Dating:
    order: DateOrder | None
    no_date: dict[int, list[str]]
    stands_for: dict[int, Resolution | None]


def date_tables(tables: list[Decided], order: DateOrder | None, resolution: object, asker: Asker) -> list[Dating]:
    """`resolution` is the request's."""
    notices = asker.notices
    cells = [_date_cells(each) for each in tables]
    triples = [_open_dates(table, each) for table, each in zip(tables, cells, strict=True)]
    if order and not any(triples):
        notices.add(Warn.OPTION_IGNORED, "No date needs a date_order.")
    proofs = [_proven_order(each) for each in triples]
    proven = {each for each in proofs if each}
    is_told_for_others = any(each and proof in (None, order) for each, proof in zip(triples, proofs, strict=True))
    orders_used = [
        proof if proof and order and is_told_for_others else _order(table, each, order, proven, asker)
        for table, each, proof in zip(tables, triples, proofs, strict=True)
    ]
    periods = [
        {i: _periods(table, i, each, own) for i, each in columns.items()}
        for table, columns, own in zip(tables, cells, orders_used, strict=True)
    ]
    coarse = None if resolution in ("day", "week", "month") else _common_step(tables, periods, notices)
    _remark_on_fiscal(tables, cells, periods, notices)
    datings = []
    for table, own, columns in zip(tables, orders_used, periods, strict=True):
        no_date = {i: _placeholders(table, i, each) for i, each in columns.items()}
        months = {i: _are_month_edges([p for p in each if p.label not in no_date[i]]) for i, each in columns.items()}
        if ACROSS in months:
            months = dict.fromkeys(months, any(months.values()))
        by_month: Resolution | None = None if resolution in ("day", "week") else "month"
        datings.append(Dating(own, no_date, {i: coarse or (by_month if months[i] else None) for i in columns}))
    return datings


def _date_cells(decided: Decided) -> dict[int, list[Cell]]:
    table, profiles = decided.table, decided.survey.profiles
    found = {i: table.dates(i, profiles[i].years).distinct for i in decided.columns(*DATE_ROLES, *CLAIM_DATE_ROLES)}
    if decided.layout == "nevada_by_calendar":
        found[ACROSS] = [table.header[i] for i in table.period_columns]
    return {i: [cell for cell in cells if not is_no_date(cell)] for i, cells in found.items()}


def _open_dates(decided: Decided, columns: dict[int, list[Cell]]) -> dict[Triple, tuple[int, Cell]]:
    """The dates that need an order, each with the first column and cell that has it."""
    found: dict[Triple, tuple[int, Cell]] = {}
    for column, cells in columns.items():
        unit = None if column == ACROSS else decided.survey.profiles[column].unit
        for cell in cells:
            if isinstance(date := read_date(cell, unit), tuple):
                found.setdefault(date, (column, cell))
    return found


def _proven_order(triples: Collection[Triple]) -> DateOrder | None:
    orders = possible_orders(triples)
    return orders[0] if len(orders) == 1 and any(max(date[:2]) > 12 for date in triples) else None


def _order(
    decided: Decided,
    triples: dict[Triple, tuple[int, Cell]],
    told: DateOrder | None,
    proven: set[DateOrder],
    asker: Asker,
) -> DateOrder | None:
    """`proven` has the orders that the upload's tables prove."""
    saved = decided.saved.date_order if decided.saved else None
    if not triples or told or saved:
        return (told if triples else None) or saved
    orders = possible_orders(triples)
    if len(orders) == 1:
        return orders[0]
    if len(proven) == 1 and min(proven) in orders and not _makes_less_sense(triples, min(proven), orders):
        return min(proven)
    column, cell = next(at for each, at in triples.items() if in_order(each, orders[0]) != in_order(each, orders[1]))
    place, rows = decided.table.place(-1), None
    if column != ACROSS:
        dates = decided.table.dates(column, decided.survey.profiles[column].years)
        place, rows = decided.table.place(dates.first_row(cell), column), dates.rows_where(read_date)
    message = (
        f"{as_text(cell)!r} reads more than one way, and no other date settles it. Set date_order to "
        f"{' or '.join(orders)}."
    )
    asker.ask(Fault(place, message, "date_order", list(orders), [decided.table.concern(rows)]))
    return orders[0]


def _makes_less_sense(triples: Collection[Triple], borrowed: DateOrder, orders: list[DateOrder]) -> bool:
    """Another file's order would crowd these dates into a few months, or jumble rows that are otherwise in order."""
    labels = {order: [in_order(each, order) or "" for each in triples] for order in orders}
    months = {order: len({label[:7] for label in own}) for order, own in labels.items()}
    are_sorted = {order: sorted(own) in (own, own[::-1]) for order, own in labels.items()}
    is_jumbled = len(triples) > 3 and any(are_sorted.values()) and not are_sorted[borrowed]
    return is_jumbled or max(months.values()) > 2 * months[borrowed]


def _periods(decided: Decided, column: int, cells: list[Cell], order: DateOrder | None) -> list[Period]:
    labels = labels_of_dates(cells, order, None if column == ACROSS else decided.survey.profiles[column].unit)
    return [period for label in set(labels) if label and (period := parse_period(label))]


def _placeholders(decided: Decided, column: int, periods: list[Period]) -> list[str]:
    if column == ACROSS or decided.roles[column] == "period":
        return []
    seen = decided.survey.profiles[column].days[1]
    everywhere = np.r_[seen, [each.last_day.toordinal() for each in periods if each.last_day.toordinal() not in seen]]
    if decided.roles[column] != "shipped":  # the shipping dates show what is near, where few have come back
        everywhere = np.r_[everywhere, *(decided.survey.profiles[i].days[1] for i in decided.columns("shipped"))]
    return [Period("day", int(day)).label for day in far_days(everywhere) if day in seen]


def _are_month_edges(periods: list[Period]) -> bool:
    """Dates that are all a month's first, or all its last, stand for their months."""
    days = [each for each in periods if each.resolution == "day"]
    return bool(days) and len(periods) > 1 and any(all((d + step).first_day.day == 1 for d in days) for step in (0, 1))


def _common_step(tables: list[Decided], periods: list[dict[int, list[Period]]], notices: Notices) -> Resolution | None:
    """Counts by period whose dates are all a quarter apart, or a year, are by quarter or by year."""
    by_period = [each for each in tables if each.columns("returns") or each.layout == "nevada_by_calendar"]
    columns = [[p for p in each if p.resolution in ("day", "month")] for table in periods for each in table.values()]
    if not by_period or any(each.layout == "nevada_by_age" or each.columns("age") for each in tables):
        return None
    gaps = [np.diff(sorted(p.within("month").number for p in each)) for each in columns if each]
    for resolution, (months, enough) in _STEPS.items():
        is_in_step = gaps and all(each.all() and not (each % months).any() for each in gaps)
        if is_in_step and max((each == months).sum() for each in gaps) >= enough - 1:
            message = (
                f"The dates in {by_period[0].table.grid.name} are a {resolution} apart, so each stands for a "
                f"{resolution}: a fiscal one for the calendar's that holds its middle. If not, set resolution."
            )
            notices.add(Warn.LAYOUT_ASSUMED, message)
            return resolution
    return None


def _remark_on_fiscal(
    tables: list[Decided], cells: list[dict[int, list[Cell]]], periods: list[dict[int, list[Period]]], notices: Notices
) -> None:
    fiscal, others = [], False
    for decided, columns, own in zip(tables, cells, periods, strict=True):
        for column in set(columns) - {ACROSS}:
            profile = decided.survey.profiles[column]
            texts = [profile.title, decided.table.titles[profile.years or column], *map(as_text, columns[column][:3])]
            has_days = any(each.resolution == "day" for each in own[column])
            if {"fy", "fiscal"} & set(v.words_of(" ".join(texts)).split()) and not has_days:
                fiscal.append(f"In {decided.table.grid.name}, {profile.title!r}")
            others |= has_days
    if fiscal and others:
        message = (
            "has fiscal periods, which are read as the calendar's, as other columns have dates. If your year does "
            "not start in January, give dates."
        )
        notices.add(Warn.LAYOUT_ASSUMED, f"{fiscal[0]} {message}")
