"""Rows that are wrong on their face. Each is rejected once, for the first reason found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.field_data import FieldData
from service.analyses.common.labels import MISSING, read_period
from service.analyses.fleet.as_of import stray_dates
from service.analyses.fleet.build import require_shipments, service_rules
from service.analyses.fleet.cover import ratio_past_cover
from service.analyses.fleet.field_rows import BadRow, FieldRows, misplaced_rows, read_field_rows, surplus_rows
from service.core.field.ages import ServiceRules
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, parse_period

TABLES = ("shipments", "returns", "removals")
CALENDAR_SLACK_DAYS = 2  # months and years are not all of one length


def reject_obvious_errors(request: FieldData) -> tuple[FieldData, list[BadRow]]:
    """The field data without its bad rows, and those rows, numbered as the request has them."""
    kept = {table: list(range(len(getattr(request, table)))) for table in TABLES}
    rejected: list[BadRow] = []

    def remaining() -> FieldData:
        return request.model_copy(
            update={name: [getattr(request, name)[i] for i in rows] for name, rows in kept.items()}
        )

    def reject(found: Iterator[BadRow]) -> bool:
        first_reasons = {(bad.table, bad.row): bad for bad in reversed(list(found))}
        rejected.extend(replace(bad, row=kept[bad.table][bad.row]) for bad in first_reasons.values())
        for table in {table for table, _ in first_reasons}:
            kept[table] = [row for i, row in enumerate(kept[table]) if (table, i) not in first_reasons]
        return bool(first_reasons)

    reject(_unreadable_rows(request))
    rows = read_field_rows(remaining())
    require_shipments(rows)
    undated = (rows.returns.period_labels.days() == MISSING) | (rows.returns.shipped_labels.days() == MISSING)
    if undated.any() and (ratio := ratio_past_cover(rows, _longest_rules(rows))):  # the rows that show it are to go
        request = request.model_copy(update={"past_cover_ratio": ratio})
    if reject(_implausible_rows(rows)):
        rows = read_field_rows(remaining())
    reject(surplus_rows(rows, rows.returns.count, rows.removals.count))
    return remaining(), sorted(rejected, key=lambda bad: (TABLES.index(bad.table), bad.row))


def _longest_rules(rows: FieldRows) -> ServiceRules:
    """A return does not say which cover it had."""
    own = 0 if rows.covers is None else float(np.nanmax(rows.covers))
    return service_rules(rows.request, max(own, rows.request.warranty or 0) or None)


def _unreadable_rows(request: FieldData) -> Iterator[BadRow]:
    for table in TABLES:
        for i, row in enumerate(getattr(request, table)):
            for field in ("period", "shipped", "in_service", "reported", "settled"):
                if (label := row.get(field)) is not None and parse_period(label) is None:
                    yield BadRow(
                        table, i, "invalid_period", f"Its {field}, {label!r}, is not a period such as 2025-07."
                    )


def _implausible_rows(rows: FieldRows) -> Iterator[BadRow]:
    request, returns, rules = rows.request, rows.returns, _longest_rules(rows)
    yield from misplaced_rows(rows, returns)
    yield from misplaced_rows(rows, rows.removals)

    def each(where: Array, code: str, message: str) -> Iterator[BadRow]:
        return (BadRow("returns", row, code, message) for row in np.flatnonzero(where & (returns.count > 0)).tolist())

    assigned, lags = returns.shipped != MISSING, returns.period - returns.shipped
    days, shipped_days = returns.period_labels.days(), returns.shipped_labels.days()
    dated = (days != MISSING) & (shipped_days != MISSING)
    yield from each(~assigned & assigned.any(), "unknown_shipment", "It has no shipping period, so its age is unknown.")
    yield from each(dated & (days == shipped_days), "dead_on_arrival", "It came back on the day that it was shipped.")
    if rules.timing != "spread":
        yield from each(
            assigned & (lags == 0), "dead_on_arrival", f'Timing "{rules.timing}" gives it no time in service.'
        )
    least_age = np.where(
        dated,
        (days - shipped_days - CALENDAR_SLACK_DAYS) * 24 / HOURS[rows.resolution],
        lags - (rules.timing != "exact") + 1e-9 * (rules.timing != "exact"),
    )
    limit = "service_life" if rules.last_age == rules.service_life else "warranty"
    late = assigned & (least_age - rules.install_delay > rules.last_age)
    yield from each(late, f"past_{limit}", f"Its age is past the {limit} of {rules.last_age:g} {rows.resolution}s.")
    if request.as_of is not None:
        as_of = read_period(request.as_of, "as_of").span(rows.resolution)[1]
        yield from each(returns.period > as_of, "after_as_of", f"It is after as_of ({rows.label(as_of)}).")
    else:
        yield from each(
            stray_dates(rows), "unreasonable_age", "It is years after all other rows: look for a mistyped date."
        )
    yield from _duplicates(request, days != MISSING)


def _duplicates(request: FieldData, has_day: Array) -> Iterator[BadRow]:
    """A repaired unit can come back twice in a month, but not twice in a day."""
    seen = set()
    for i, row in enumerate(request.returns):
        if row.get("serial") and (has_day[i] or not request.repairable):
            if (key := (row["serial"], row["period"])) in seen:
                yield BadRow("returns", i, "duplicate", f"An earlier row has serial {key[0]!r} in {key[1]} too.")
            seen.add(key)
