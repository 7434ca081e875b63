"""A request's field data as columns of numbers, and the rows among them that cannot be true."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from schemas.field_data import FieldData, Shipment
from service.analyses.common.columns import Columns, Rows
from service.analyses.common.labels import MISSING, Labels, default_resolution, read_period
from service.analyses.fleet.claim_dates import ClaimDates, Habits
from service.analyses.fleet.currencies import converted
from service.base.limits import check_rows
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array, joined, tally
from service.core.periods import Period, Resolution, period_label


@dataclass(frozen=True)
class Events:
    """Returns or removals. Periods are numbered as `Period.number`."""

    table: str
    period_labels: Labels
    shipped_labels: Labels
    period: Array
    shipped: Array  # MISSING where unknown
    count: Array
    cost: Array  # of one; NaN where unknown
    usage: Array  # NaN where unknown
    dates: ClaimDates | None = None

    @property
    def on_record_from(self) -> Array:
        return self.period if self.dates is None else np.maximum(self.period, self.dates.reported)

    @property
    def paid_from(self) -> Array:
        return self.period if self.dates is None else np.maximum(self.on_record_from, self.dates.settled)


@dataclass(frozen=True)
class FieldRows:
    request: FieldData
    resolution: Resolution
    shipment_periods: Array
    shipment_units: Array
    plan_periods: Array
    plan_units: Array
    returns: Events
    removals: Events
    label_resolutions: set[Resolution]
    covers: Array | None = None  # the shipments' own and then the plan's; NaN where a row has none
    habits: Habits | None = None
    closing: Period | None = None  # the day of a close within a period

    def label(self, number: int) -> str:
        return period_label(self.resolution, int(number))

    @cached_property
    def cohorts(self) -> tuple[Array, Array]:
        """The periods in which anything was or will be shipped, and the units of each."""
        periods, units = tally(
            joined(self.shipment_periods, self.plan_periods), joined(self.shipment_units, self.plan_units)
        )
        return periods[units > 0], units[units > 0]


@dataclass(frozen=True)
class BadRow:
    table: str
    row: int
    code: str
    message: str

    @property
    def location(self) -> str:
        return f"{self.table}[{self.row}]"


def read_field_rows(request: FieldData, plan: Sequence[Shipment] = ()) -> FieldRows:
    check_rows(len(request.shipments) + len(request.returns) + len(request.removals) + len(plan), "returns")
    given: dict[str, Rows] = {
        "shipments": request.shipments,
        "planned_shipments": plan,
        "returns": request.returns,
        "removals": request.removals,
    }
    tables = {name: Columns(rows, name) for name, rows in given.items()}
    periods = {name: table.labels("period") for name, table in tables.items()}
    shipped = {name: tables[name].labels("shipped") for name in ("returns", "removals")}
    past = [column for name, column in periods.items() if name != "planned_shipments"] + list(shipped.values())
    past = past if request.shipments else [periods["planned_shipments"]]
    resolution = request.resolution or default_resolution(*past)

    closing = _read_closing_date(request)
    last_day = closing.number if closing else None

    def is_known(table: str) -> Array | bool:
        """A row that is dated by period alone is taken to stop at the close."""
        if closing is None or table == "planned_shipments":
            return True
        is_later = periods[table].numbers(resolution) > closing.within(resolution).number
        return np.asarray(~is_later & (periods[table].days() <= closing.number))

    def read_shipments(table: str) -> tuple[Array, Array]:
        return periods[table].numbers(resolution), tables[table].counts("units") * is_known(table)

    def read_events(table: str) -> Events:
        counts = tables[table].counts("count") * is_known(table)
        labels = periods[table], shipped[table]
        return Events(
            table,
            *labels,
            labels[0].numbers(resolution),
            labels[1].numbers(resolution),
            counts,
            converted(tables[table], "cost", request),
            tables[table].numbers("usage"),
            ClaimDates.read(tables[table], resolution, last_day),
        )

    covers = joined(tables["shipments"].numbers("warranty"), tables["planned_shipments"].numbers("warranty"))
    rows = FieldRows(
        request,
        resolution,
        *read_shipments("shipments"),
        *read_shipments("planned_shipments"),
        read_events("returns"),
        read_events("removals"),
        {period.resolution for column in past for period in column.distinct if period},
        covers=None if np.isnan(covers).all() else covers,
        closing=closing,
    )
    if (returns := rows.returns).dates is None:
        return rows
    return replace(rows, habits=Habits.of(returns.dates, returns.period, returns.shipped, returns.count, *rows.cohorts))


def _read_closing_date(request: FieldData) -> Period | None:
    if request.closing_date is None:
        return None
    if (day := read_period(request.closing_date, "closing_date")).resolution != "day":
        raise Refusal("invalid_request", "closing_date", "It is a day, such as 2025-11-22. For a period, give as_of.")
    return day


def misplaced_rows(rows: FieldRows, events: Events) -> Iterator[BadRow]:
    """Rows from before their shipment, or from one that is not listed."""
    cohorts, _ = rows.cohorts
    real, assigned = events.count > 0, events.shipped != MISSING
    days, shipped_days = events.period_labels.days(), events.shipped_labels.days()
    early = real & assigned & ((events.period < events.shipped) | ((days != MISSING) & (days < shipped_days)))
    for row in np.flatnonzero(early).tolist():
        dates = f"{events.period_labels.label(row)} is before its shipment in {events.shipped_labels.label(row)}"
        yield BadRow(events.table, row, "before_shipment", f"{dates}. Correct one of the two, or remove the row.")
    for is_wrong, reason in events.dates.out_of_order(events.period, events.shipped) if events.dates else ():
        for row in np.flatnonzero(real & is_wrong & ~early).tolist():
            yield BadRow(events.table, row, "before_shipment", f"{reason}. Correct one of the two, or leave it out.")
    for row in np.flatnonzero(real & assigned & ~early & ~np.isin(events.shipped, cohorts, kind="table")).tolist():
        message = (
            f"Nothing was shipped in {rows.label(events.shipped[row])}. Add it to shipments, or correct `shipped`."
        )
        yield BadRow(events.table, row, "unknown_shipment", message)
    for row in np.flatnonzero(real & ~assigned & (events.period < cohorts.min(initial=2**62))).tolist():
        message = (
            f"{events.period_labels.label(row)} is before any shipment. Add the earlier shipments, or remove the row."
        )
        yield BadRow(events.table, row, "before_shipment", message)


def surplus_rows(rows: FieldRows, return_counts: Array, removal_counts: Array) -> Iterator[BadRow]:
    """Rows that, in order of time, take more units than are left. A row that does takes none."""
    cohorts, units = rows.cohorts
    counts = joined(return_counts * (not rows.request.repairable and not rows.request.swaps_units), removal_counts)
    shipped, periods = (
        joined(rows.returns.shipped, rows.removals.shipped),
        joined(rows.returns.period, rows.removals.period),
    )
    if not counts.any():
        return
    cohort, assigned = np.searchsorted(cohorts, shipped).clip(max=len(cohorts) - 1), shipped != MISSING
    supply = joined(0, np.cumsum(units))[np.searchsorted(cohorts, periods, side="right")]
    order = np.argsort(periods, kind="stable")
    if (np.bincount(cohort, counts * assigned, len(units)) <= units).all() and (
        np.cumsum(counts[order]) <= supply[order]
    ).all():
        return
    left, taken = units.copy(), 0.0
    for i in order[counts[order] > 0].tolist():
        available = min(left[cohort[i]] if assigned[i] else np.inf, supply[i] - taken)
        if counts[i] <= available:
            left[cohort[i]] -= counts[i] * assigned[i]
            taken += counts[i]
            continue
        table, row = ("returns", i) if i < len(return_counts) else ("removals", i - len(return_counts))
        which = f"of those shipped in {rows.label(shipped[i])}" if assigned[i] else f"by {rows.label(periods[i])}"
        remedy = "Correct the count or the shipments, or set repairable if a unit can come back twice."
        yield BadRow(
            table,
            row,
            "more_than_shipped",
            f"It counts {counts[i]:,.0f}, but only {available:,.0f} are left {which}. {remedy}",
        )


def refuse_impossible_rows(rows: FieldRows) -> None:
    misplaced = (bad for events in (rows.returns, rows.removals) for bad in misplaced_rows(rows, events))
    found = list(islice(misplaced, 20)) or list(islice(surplus_rows(rows, rows.returns.count, rows.removals.count), 20))
    if found:
        raise Refusal.of("impossible_data", [Fault(bad.location, bad.message) for bad in found])
