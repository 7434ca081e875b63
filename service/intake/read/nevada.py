"""Nevada tables: a row for each shipping period, and a column for each calendar period or age."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from service.base.notices import Notices, plural
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.core.periods import Period, Resolution, parse_period
from service.intake.cells import vocabulary as v
from service.intake.cells.dates import end_of, latest, subtotals
from service.intake.files.grid import column_letter
from service.intake.read.pieces import Piece
from service.intake.read.table import SourceTable

LEAST_RISES = 6
_AGE_UNITS: dict[str, Resolution] = {
    "mis|mos?|m|months?": "month",
    "wis|w|weeks?": "week",
    "q|quarters?": "quarter",
    "y|years?": "year",
    "days?": "day",
}


def shift(labels: Array, ages: Array, header_words: str) -> Array:
    """The period so many after each label's; "" for NaN. Ages count what their header says, or the labels' periods."""
    periods = [period for label in set(labels.tolist()) if (period := parse_period(label))]
    unit = next((name for pattern, name in _AGE_UNITS.items() if re.search(rf"\b({pattern})\b", header_words)), None)
    if unit is None and periods:
        gaps = np.diff(sorted(each.number for each in periods))
        unit = periods[0].resolution
        if unit == "day":
            unit = "month" if not len(gaps) or gaps.min() > 27 else "week" if (gaps % 7 == 0).all() else "day"
    if coarse := [each for each in periods if unit and each.is_coarser_than(unit)]:
        raise Refusal(
            "bad_cell",
            "file",
            f"Ages in {unit}s cannot be counted from {coarse[0].label}. Give the shipments by {unit}.",
        )

    @cache
    def later(label: str, age: float) -> str:
        period = parse_period(label)
        return (period.within(unit) + int(age)).label if period and unit and age >= 0 else ""

    return np.array(list(map(later, labels.tolist(), np.nan_to_num(ages, nan=-1).tolist())), dtype=object)


def looks_cumulative(counts: Array) -> bool:
    steps = np.diff(counts)
    return bool(not (steps < 0).any() and (steps > 0).sum() >= LEAST_RISES)


def remark_on_cumulative(table: SourceTable, notices: Notices) -> None:
    if table.options.cumulative is None:
        notices.add(
            "cumulative_suspected",
            f"The returns in {table.grid.name} look like running totals. They were read as counts by "
            "period: set cumulative to true if they are, or to false to say that they are not.",
        )


def remark_on_blanks(table: SourceTable, blank: Array, columns: Sequence[int | None], notices: Notices) -> None:
    """`blank` is by row and by column."""
    if len(cells := np.argwhere(blank & table.live[:, None])):
        first = table.place(int(cells[0, 0]), columns[cells[0, 1]])
        notices.add(
            "blanks_as_zero",
            f"Taken as zero: {plural(len(cells), 'empty cell')} among the counts, the first at {first}.",
        )


def read_nevada(table: SourceTable, notices: Notices) -> Piece:
    header, by_age, dates = table.header, table.layout == "nevada_by_age", table.use("shipped")
    assert dates is not None
    table.set_aside_undated_rows(dates, has_subtotals=True)
    sums: list[int] = []
    if by_age:
        columns, titles = sorted(header.ages, key=header.ages.__getitem__), []
    else:
        named = table.labels([table.grid.top[header.row][column] for column in header.periods], table.in_weeks(dates))
        wholes = subtotals(named)
        sums = [column for label, column in zip(named, header.periods, strict=True) if label in wholes]
        named = [None if label in wholes else label for label in named]
        columns = [
            column
            for label, column in sorted(zip(named, header.periods, strict=True), key=lambda pair: end_of(pair[0] or ""))
            if label
        ]
        titles = sorted(filter(None, named), key=end_of)
    _refuse_unread_columns(table, columns, sums)
    if by_age:
        _check_age_gaps(table, sorted(header.ages.values()), notices)
    table.counts_columns = columns
    table.settle_decimal([units := table.use("units"), *columns])
    shipped, shipped_units = table.periods(dates), table.numbers(units, np.nan, whole=True)
    if units is not None:
        remark_on_blanks(table, np.isnan(shipped_units)[:, None], [units], notices)
    counts = np.column_stack([table.numbers(column, np.nan, whole=True, whole_row=False) for column in columns])
    counts[~table.live] = np.nan
    if table.options.cumulative:
        running = np.fmax.accumulate(np.nan_to_num(counts), axis=1)
        for i, column in enumerate(columns):
            message = "{} is less than the running total before it. Correct it, or leave cumulative out."
            table.reject((counts[:, i] < running[:, i]) & (counts[:, i] > 0), column, message, whole_row=False)
        counts = np.where(np.isnan(counts), np.nan, np.diff(running, prepend=0))
    elif looks_cumulative(counts) or v.CUMULATIVE.search(
        v.words_of(" ".join(str(row[:3]) for row in table.grid.top[: header.row]))
    ):
        remark_on_cumulative(table, notices)

    rows, places = np.nonzero(~np.isnan(counts))
    found, ages = counts[rows, places], np.array([header.ages.get(column, 0) for column in columns], dtype=float)
    age_words = v.words_of(header.text(columns[0]))
    periods = shift(shipped[rows], ages[places], age_words) if by_age else np.array(titles, dtype=object)[places]
    piece, some = Piece(table), found > 0
    if units is not None:
        piece.add("shipments", shipped_units > 0, period=shipped, units=shipped_units)
    piece.add_cells(
        "returns",
        rows[some],
        np.array(columns)[places[some]],
        period=periods[some],
        shipped=shipped[rows[some]],
        count=found[some],
    )
    if not table.live.any():
        return piece
    last_shipped, last_filled = latest(shipped[table.live]), latest(periods)
    if by_age:
        is_rectangle = np.isfinite(counts[table.live, -1]).all() and table.live.sum() > 1
        last_return = latest(periods[some])
        as_of = max(last_shipped, last_return, key=end_of) if is_rectangle or not (found == 0).any() else last_filled
        _remark_on_ages(table, min(shipped[table.live].tolist(), key=end_of), as_of, ages, age_words, notices)
        unsure = end_of(as_of) < end_of(last_filled)
    else:
        blank_means_zero = not (found == 0).any() and end_of(last_shipped) >= end_of(titles[-1])
        as_of = titles[-1] if blank_means_zero or not last_filled else last_filled
        unsure = last_filled != titles[-1]
        if (
            end_of(titles[0]) > end_of(first := min(shipped[table.live].tolist(), key=end_of))
            and _gap(first, titles[0]) > 1
        ):
            piece.settings["records_from"] = titles[0]
            notices.add(
                "records_began_late",
                f"{table.grid.name} has no columns before {titles[0]}, so records_from is set to it.",
            )
    if unsure:
        notices.add(
            "as_of_assumed", f"{table.grid.name} is taken to be observed through {as_of}. If it is not, set as_of."
        )
    if (found == 0).any():  # then a blank between two counts is no way of writing zero
        filled = ~np.isnan(counts)
        inside = (filled.cumsum(1) > 0) & (filled[:, ::-1].cumsum(1)[:, ::-1] > 0)
        inside |= (
            table.live[:, None]
            & (by_age or np.array(titles, dtype=object) == shipped[:, None])
            & (filled.cumsum(1) == 0)
            & filled.any(1)[:, None]
        )
        remark_on_blanks(table, inside & ~filled, columns, notices)
    piece.settings["as_of"] = as_of
    return piece


def _gap(earlier: str, later: str) -> int:
    first, second = (parse_period(label) or Period("year", 0) for label in (earlier, later))
    return second.number - first.number if first.resolution == second.resolution != "day" else 0


def _check_age_gaps(table: SourceTable, ages: list[int], notices: Notices) -> None:
    if (np.diff(ages) <= 1).all():
        return
    if table.options.cumulative is None:
        message = (
            "Its ages skip, as in a table of running totals at 1, 3 and 6 months. Set cumulative to true or false."
        )
        raise Refusal.of("ambiguous_file", [Fault(table.grid.name, message, "cumulative", ["true", "false"])])
    notices.add(
        "layout_assumed",
        f"The ages in {table.grid.name} skip, so returns between two of them count at the later, which distorts "
        f"the shape.",
    )


def _refuse_unread_columns(table: SourceTable, columns: list[int], sums: list[int]) -> None:
    """A mistyped header among the periods would lose its returns."""
    taken = {*columns, *sums, *(column for each in table.header.candidates.values() for _, column in each)}
    for column in range(
        min(columns, default=0), min(max(columns, default=len(table.grid.columns)) + 2, len(table.grid.columns))
    ):
        text = table.header.text(column)
        is_inside = column < max(columns, default=column + 1) or any(map(str.isdigit, text))
        if (
            column not in taken
            and is_inside
            and table.grid.sample(column, table.header.row)
            and not re.search(r"total|sum|%|rate", text, re.I)
        ):
            where = f"{table.grid.name}, row {table.header.row + 1}, column {column_letter(column)}"
            raise Refusal(
                "bad_cell", where, f"{text!r} heads a column of returns, but is no period or age. Correct it."
            )
    if not columns:
        raise Refusal(
            "unknown_layout", table.grid.name, f"No column suits the layout {table.layout}. Leave layout out."
        )


def _remark_on_ages(
    table: SourceTable, first_shipped: str, as_of: str, ages: Array, words: str, notices: Notices
) -> None:
    if ages[0] > 0:
        notices.add(
            "ages_start_late",
            f"The ages in {table.grid.name} start at {ages[0]:.0f}, which is read as that many periods after "
            f"shipping. If "
            'the first column is the first period in service, set timing to "interval".',
        )
    if end_of(shift(np.array([first_shipped], dtype=object), ages[-1:], words)[0]) < end_of(as_of):
        notices.add(
            "ages_cut",
            f"{table.grid.name} stops at age {ages[-1]:.0f}, but some units are older, and count as having had "
            f"no later returns. If "
            "those were not recorded, set warranty to that age.",
        )
