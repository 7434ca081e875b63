"""Nevada tables: a row for each shipping period, and a column for each calendar period or age."""

import re

import numpy as np

from schemas.mapping import LEFT_OUT
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period, parse_period
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import is_error
from service.intake.cells.dates import end_of, latest, subtotals
from service.intake.cells.headers import is_known_header
from service.intake.files.grid import column_letter
from service.intake.read.ages import shift
from service.intake.read.counts_by_period import FALLING, looks_cumulative, remark_on_blanks, remark_on_cumulative
from service.intake.read.other_rows import set_aside_undated_rows
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader


def read_nevada(table: TableReader, notices: Notices) -> Piece:
    set_aside_undated_rows(table, table.roles["shipped"], has_subtotals=True)
    shipped, piece = table.periods(table.roles["shipped"]), Piece(table)
    if (units := table.find("units")) is not None:
        shipped_units = table.numbers(units, np.nan, whole=True, signed=True)
        remark_on_blanks(table, np.isnan(shipped_units)[:, None], [units], notices)
        piece.add("shipments", np.abs(shipped_units) > 0, period=shipped, units=shipped_units)
    if table.live.any():
        read_across = _read_by_age if table.layout == "nevada_by_age" else _read_by_calendar
        read_across(piece, shipped, notices)
    if table.source.turned and not table.source.header_rows:
        message = f"The rows of {table.name} are taken to be the units, and then the returns at age 0, 1 and so on."
        notices.add(Warn.LAYOUT_ASSUMED, message)
    return piece


def _aged_columns(table: TableReader) -> dict[int, int]:
    ages = table.source.age_columns
    return {i: ages[i] for i in sorted(ages, key=ages.__getitem__) if i not in table.columns}


def _read_by_age(piece: Piece, shipped: Array, notices: Notices) -> None:
    table, columns = piece.table, _aged_columns(piece.table)
    counts = _read_counts(table, list(columns), [], list(columns.values()), notices)
    first_shipped, last_shipped = (pick(shipped[table.live].tolist(), key=end_of) for pick in (min, max))
    ages, words = np.array(list(columns.values()), dtype=float), table.source.words(table.across[0])
    _check_age_gaps(table, ages)
    if months := _development_months(ages, words, first_shipped):
        ages, words = ages / months - (ages[0] > 0), ""
    elif (np.diff(ages) > 1).any():
        message = (
            f"The ages in {table.name} skip, so returns between two of them count at the later, which distorts the "
            "shape."
        )
        notices.add(Warn.LAYOUT_ASSUMED, message)
    rows, places = np.nonzero(~np.isnan(counts))
    found, periods = counts[rows, places], shift(shipped[rows], ages[places], words)
    _add_returns(piece, counts, shipped, periods)
    is_rectangle = np.isfinite(counts[table.live, -1]).all() and table.live.sum() > 1
    as_of = last_filled = latest(periods)
    if is_rectangle or not (found == 0).any():
        as_of = max(last_shipped, latest(periods[found > 0]), key=end_of)
    _remark_on_ages(table, first_shipped, as_of, ages, words, notices)
    _finish(piece, counts, np.True_, as_of, end_of(as_of) < end_of(last_filled), notices)


def _development_months(ages: Array, words: str, cohort: str) -> int:
    """A period's months, where ages of 12, 24, 36 are the ends of a yearly cohort's first, second and third year."""
    period = parse_period(cohort)
    months = round(HOURS[period.resolution] / HOURS["month"]) if period else 0
    in_months = v.unit_in(words) in (None, "month") and not re.search(r"\b[qy]\b|quarter", words)
    return (
        months
        if months > 1
        and in_months
        and ages[0] <= months
        and not ages[0] % months
        and len(ages) > 1
        and (np.diff(ages) == months).all()
        else 0
    )


def _read_by_calendar(piece: Piece, shipped: Array, notices: Notices) -> None:
    table = piece.table
    first_shipped, last_shipped = (pick(shipped[table.live].tolist(), key=end_of) for pick in (min, max))
    labels = _calendar_labels(table, first_shipped, notices)
    wholes = subtotals(labels.values())
    columns = sorted(
        (i for i, label in labels.items() if label and label not in wholes), key=lambda i: end_of(labels[i])
    )
    numbers = [period.number for i in columns if (period := parse_period(labels[i]))]
    counts = _read_counts(table, columns, [i for i, label in labels.items() if label in wholes], numbers, notices)
    titles = np.array([labels[i] for i in columns], dtype=object)
    periods = titles[np.nonzero(~np.isnan(counts))[1]]
    _add_returns(piece, counts, shipped, periods)
    blank_means_zero = not (counts == 0).any() and end_of(last_shipped) >= end_of(titles[-1])
    as_of = titles[-1] if blank_means_zero or not len(periods) else latest(periods)
    if _gap(first_shipped, titles[0]) > 1:
        piece.settings["records_from"] = titles[0]
        message = f"{table.name} has no columns before {titles[0]}, so records_from is set to it."
        notices.add(Warn.RECORDS_BEGAN_LATE, message)
    _finish(piece, counts, titles == shipped[:, None], as_of, latest(periods) != titles[-1], notices)


def _calendar_labels(table: TableReader, first_shipped: str, notices: Notices) -> dict[int, str]:
    """Numbered columns count from the first shipment."""
    source, numbered = table.source, _aged_columns(table)
    dated = [i for i in source.period_columns if i not in table.columns]
    if len(dated) >= len(numbered):
        labels = table.labels([source.header[i] for i in dated], table.roles["shipped"])
        return {i: label or "" for i, label in zip(dated, labels, strict=True)}
    ages, first = np.array(list(numbered.values()), dtype=float), next(iter(numbered))
    periods = shift(np.full(len(ages), first_shipped, dtype=object), ages, source.words(first))
    message = (
        f"In {table.name}, each row's counts start a column later, so the columns are taken to be calendar periods, "
        f"{source.titles[first]!r} being {periods[0]}. If they are ages, set layout to nevada_by_age."
    )
    notices.add(Warn.LAYOUT_ASSUMED, message)
    return dict(zip(numbered, periods.tolist(), strict=True))


def _read_counts(table: TableReader, columns: list[int], sums: list[int], steps: list[int], notices: Notices) -> Array:
    """By row and column; NaN where there is none. `steps` number the columns' periods or ages."""
    _refuse_unread_columns(table, columns, sums, len(set(np.diff(steps)) | {1}) > 1)
    table.across = columns
    counts = np.column_stack([table.numbers(column, np.nan, whole=True, whole_row=False) for column in columns])
    counts[~table.live] = np.nan
    if table.mapping.cumulative:
        running = np.fmax.accumulate(np.nan_to_num(counts), axis=1)
        for i, column in enumerate(columns):
            table.reject((counts[:, i] < running[:, i]) & (counts[:, i] > 0), column, FALLING, whole_row=False)
        return np.where(np.isnan(counts), np.nan, np.diff(running, prepend=0))
    above = " ".join(
        str(cell) for cells in table.source.grid.columns[:3] for cell in cells[: table.source.first_row - 1]
    )
    if looks_cumulative(counts) or v.has("<cumulative>", v.words_of(above)):
        remark_on_cumulative(table, notices)
    return counts


def _add_returns(piece: Piece, counts: Array, shipped: Array, periods: Array) -> None:
    """`periods` are those of the filled cells, row by row."""
    rows, places = np.nonzero(~np.isnan(counts))
    some = counts[rows, places] > 0
    rows, places = rows[some], places[some]
    columns = np.array(piece.table.across)[places]
    piece.add_cells("returns", rows, columns, period=periods[some], shipped=shipped[rows], count=counts[rows, places])


def _finish(
    piece: Piece, counts: Array, is_due: Array | np.bool, as_of: str, is_unsure: bool, notices: Notices
) -> None:
    """`is_due` marks the cells that should be filled even before their row's first count."""
    table, filled = piece.table, ~np.isnan(counts)
    piece.settings["as_of"] = as_of
    if is_unsure:
        notices.add(
            Warn.AS_OF_ASSUMED, f"{table.name} is taken to be observed through {as_of}. If it is not, set as_of."
        )
    if (counts == 0).any():  # then a blank between two counts is no way of writing zero
        begun, unfinished = filled.cumsum(1) > 0, filled[:, ::-1].cumsum(1)[:, ::-1] > 0
        remark_on_blanks(table, (begun | is_due) & unfinished & ~filled, table.across, notices)


def _gap(earlier: str, later: str) -> int:
    first, second = (parse_period(label) or Period("year", 0) for label in (earlier, later))
    return second.number - first.number if first.resolution == second.resolution != "day" else 0


def _check_age_gaps(table: TableReader, ages: Array) -> None:
    if (np.diff(ages) > 1).any() and table.mapping.cumulative is None:
        message = (
            "Its ages skip, as in a table of running totals at 1, 3 and 6 months. Set cumulative to true or false."
        )
        raise Refusal.of("ambiguous_file", [Fault(table.name, message, "cumulative", ["true", "false"])])


def _refuse_unread_columns(table: TableReader, columns: list[int], sums: list[int], has_gap: bool) -> None:
    """A mistyped header among the periods would lose its returns."""
    if not columns:
        raise Refusal("unknown_layout", table.name, f"No column suits the layout {table.layout}. Leave layout out.")
    source, first, last = table.source, min(columns), max(columns)
    left_out = [i for i, each in table.columns.items() if each.role or each.reason == LEFT_OUT]

    def values(column: int) -> Array:
        cells = source.column(column)
        return cells.spread([table.number(cell) or 0 for cell in cells.distinct], float)[table.live]

    for column in set(range(max(first - 1, 0), min(last + 2, source.width))).difference(columns, sums, left_out):
        title, words = source.titles[column], source.words(column)
        is_known = is_known_header(title) or v.has("<other>|<of_lines>|<money>", words)
        is_suspect = (
            any(map(str.isdigit, title)) or is_error(title) or (has_gap and first < column < last and not is_known)
        )
        if not is_suspect:
            continue
        counts = values(column)
        is_total = bool(re.search(r"total|sum|%|rate", title, re.I)) or np.array_equal(
            counts, sum(map(values, columns))
        )
        if counts.any() and not is_total:
            message = f"{title!r} heads a column of returns, but is no period or age. Correct it, or leave it out."
            name = column_letter(column)
            raise Refusal.of("bad_cell", [Fault(source.place(-1, column), message, f"columns.{title or name}", [""])])


def _remark_on_ages(
    table: TableReader, first_shipped: str, as_of: str, ages: Array, words: str, notices: Notices
) -> None:
    if ages[0] > 0:
        notices.add(
            Warn.AGES_START_LATE,
            f"The ages in {table.name} start at {ages[0]:.0f}, which is read as that many periods after shipping. If "
            'the first column is the first period in service, set timing to "interval".',
        )
    if end_of(shift(np.array([first_shipped], dtype=object), ages[-1:], words)[0]) < end_of(as_of):
        notices.add(
            Warn.AGES_CUT,
            f"{table.name} stops at age {ages[-1]:.0f}, but some units are older, and count as having had no later "
            "returns. If those were not recorded, set warranty to that age.",
        )
