"""A request's repairs, or its repairable field data, as histories."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.field_data import Basis
from schemas.repairs import RepairRateRequest
from service.analyses.common.columns import Columns
from service.analyses.common.labels import MISSING
from service.analyses.common.unused_options import remark_on_unused_options
from service.analyses.fleet.build import (
    has_excluded_code,
    observed_fleet,
    read_checked_rows,
    require_history,
)
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.life.life_data import refuse_field_data
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.field.ages import ServiceRules
from service.core.field.fleet import Fleet
from service.core.field.recurrence import UNNAMED, Histories, Lags
from service.core.numerics.arrays import Array
from service.core.periods import HOURS, Period, hours_in

_METHOD = "mean_cumulative_function"


@dataclass(frozen=True)
class RepairData:
    histories: Histories
    costs: Array  # by repair row; NaN where unknown
    time_unit: str | None
    basis: Basis


def read_repairs(request: RepairRateRequest, notices: Notices) -> RepairData:
    if request.repairs or request.ends:
        refuse_field_data(request, "repairs or ends", "repairable")
        return _from_lists(request, notices)
    if not request.shipments:
        message = "There is no data. Give repairs and ends, or shipments and returns with repairable."
        raise Refusal("insufficient_data", "repairs", message)
    if not request.repairable:
        message = "A repair rate is for units that go back into service. If these do, set repairable."
        raise Refusal("invalid_request", "repairable", message)
    if request.time_unit is not None and hours_in(request.time_unit) is None:
        message = "Field data gives ages in time. Use a unit such as day or month, or leave it out."
        raise Refusal("invalid_request", "time_unit", message)
    remark_on_unused_options(request, notices)
    return _from_field_data(request, notices)


def _from_lists(request: RepairRateRequest, notices: Notices) -> RepairData:
    repairs, ends = Columns(request.repairs, "repairs"), Columns(request.ends, "ends")
    if not request.ends:
        message = "Give the age to which each unit was watched, including the units that were never repaired."
        raise Refusal("insufficient_data", "ends", message)
    serials, places = ends.names("serial")
    for row in np.flatnonzero(places != np.arange(len(places)))[:1]:
        message = f"{serials[places[row]]!r} already ends in ends[{places[row]}]. Keep one row a unit: its latest age."
        raise Refusal("impossible_data", f"ends[{row}].serial", message)
    unit_of = {serial: i for i, serial in enumerate(serials)}
    units = np.array([unit_of.get(serial, UNNAMED) for serial in repairs.values("serial")], dtype=int)
    times, counts, last = repairs.numbers("time"), repairs.counts("count"), ends.numbers("time")
    real, faults = counts > 0, []
    for row in np.flatnonzero(real & ((units == UNNAMED) | (times > last[units])))[:20]:
        serial = request.repairs[row]["serial"]
        if units[row] == UNNAMED:
            message = f"{serial!r} has no row in ends. Add the age to which it was watched, or correct the serial."
            faults.append(Fault(f"repairs[{row}].serial", message))
        else:
            message = f"{serial!r} is repaired at {times[row]:g}, after its end at {last[units[row]]:g}. Correct one."
            faults.append(Fault(f"repairs[{row}].time", message))
    if faults:
        raise Refusal.of("impossible_data", faults)
    if not last.any():
        raise Refusal("insufficient_data", "ends", "No unit was watched past age 0. Give each unit's latest age.")
    units, times, counts = units[real], times[real], counts[real]
    if at_once := counts[times == 0].sum():
        notices.add(
            Warn.REPAIRS_AT_AGE_ZERO,
            f"The power law takes {plural(at_once, 'repair')} at age 0 to have come before the next age in the data.",
        )
    if len(last) > 1 and len(np.unique(units)) == len(last):
        notices.add(
            Warn.ALL_UNITS_REPAIRED,
            "Every unit in ends has a repair. If others never needed one, add them, or the rate is too high.",
        )
    ages = np.unique(np.r_[times, last])
    at_risk = len(last) - np.searchsorted(np.sort(last), ages).astype(float)
    histories = Histories(ages, at_risk, np.searchsorted(ages, times), units, counts, np.searchsorted(ages, last))
    basis = Basis(data="life", method=_METHOD, units=len(last), returns=counts.sum())
    return RepairData(histories, repairs.numbers("cost")[real], request.time_unit, basis)


@dataclass(frozen=True)
class _Lagged:
    """Field data by lag, in periods or in days."""

    rules: ServiceRules
    per_period: float
    at_risk: Array  # by lag
    used: Array  # by return, as are the next three
    shipped: Array
    lags: Array
    last_lags: Array


def _from_field_data(request: RepairRateRequest, notices: Notices) -> RepairData:
    rows = read_checked_rows(request)
    fleet, returns = observed_fleet(rows, notices), rows.returns
    require_history(fleet)
    if fleet.unassigned.any():
        if not fleet.returns.any():
            message = "Totals do not give a unit's age at its repair. Give each return's shipped period."
            raise Refusal("insufficient_data", "returns", message)
        unassigned = plural(fleet.unassigned.sum(), "return")
        notices.add(Warn.TOTALS_NOT_USED, f"{unassigned} with no shipping period are taken to be spread like the rest.")
    wanted = (returns.count > 0) & (returns.shipped != MISSING) & (returns.period <= fleet.as_of)
    wanted &= ~has_excluded_code(request, notices)
    is_plain = fleet.is_complete and not fleet.removals.any()
    lagged = (is_plain and _by_day(rows, fleet, wanted)) or _by_period(rows, fleet, wanted)
    watched, used = np.flatnonzero(lagged.at_risk > 0), lagged.used
    if not len(watched):
        raise Refusal("insufficient_data", "as_of", "No unit has been in service yet. Give later data.")
    if watched[-1] + 1 - lagged.rules.first_lag > len(watched):
        message = "Some young ages are not on record for any unit, so repairs cannot be added up from new."
        raise Refusal("insufficient_data", "records_from" if request.records_from else "returns", message)
    if (lost := fleet.returns[fleet.included].sum() - returns.count[used].sum()) >= 0.5:
        notices.add(Warn.RETURNS_PAST_WARRANTY, f"Not counted: {plural(lost, 'return')} just as the cover ends.")
    units, unit_ends = _name_units(request, lagged, notices), None
    if is_plain and (units != UNNAMED).all():
        unit_ends = np.zeros(units.max(initial=-1) + 1, dtype=int)
        unit_ends[units] = lagged.last_lags[used].clip(watched[0], watched[-1]) - watched[0]
    time_unit = request.time_unit or rows.resolution
    periods_in_unit = (hours_in(time_unit) or HOURS[rows.resolution]) / HOURS[rows.resolution]
    histories = Histories(
        ages=lagged.rules.mean_age(watched) / (lagged.per_period * periods_in_unit),
        at_risk=lagged.at_risk[watched],
        steps=lagged.lags[used] - watched[0],
        units=units,
        counts=returns.count[used],
        unit_ends=unit_ends,
        lags=Lags(lagged.rules, watched),
    )
    if unit_ends is not None and len(unit_ends) > histories.at_risk[0]:
        message = f"They name {len(unit_ends):,} serials, more than the units shipped. Correct one or the other."
        raise Refusal("impossible_data", "returns", message)
    basis = Basis(
        data="mixed" if fleet.unassigned.any() else "cohorts",
        method=_METHOD,
        resolution=rows.resolution,
        as_of=rows.label(fleet.as_of),
        units=fleet.units[fleet.shipped_at < fleet.periods].sum(),
        returns=histories.counts.sum() + fleet.unassigned.sum(),
    )
    return RepairData(histories, returns.cost[used], time_unit, basis)


def _by_period(rows: FieldRows, fleet: Fleet, wanted: Array) -> _Lagged:
    returns, seen = rows.returns, fleet.fitted_cells * fleet.recorded * fleet.assigned_share
    at_risk = fleet.by_lag(fleet.known_at_risk * seen)
    shipped = returns.shipped - fleet.start.number
    cohorts = np.searchsorted(fleet.shipped_at, shipped).clip(max=len(fleet.units) - 1)
    lags = np.maximum(returns.period - returns.shipped, fleet.rules.first_lag)
    used = wanted & fleet.included[cohorts] & (np.r_[at_risk, 0][lags.clip(max=len(at_risk))] > 0)
    used &= (fleet.recorded * fleet.assigned_share)[
        (returns.period - fleet.start.number).clip(0, fleet.periods - 1)
    ] > 0
    return _Lagged(fleet.rules, 1, at_risk, used, shipped, lags, fleet.as_of - returns.shipped)


def _by_day(rows: FieldRows, fleet: Fleet, wanted: Array) -> _Lagged | None:
    """Where shipments and returns all have real dates, and not just one date to stand for each period."""
    returns, rules = rows.returns, fleet.rules
    days = Columns(rows.request.shipments, "shipments").labels("period").days()
    shipped, back = returns.shipped_labels.days(), returns.period_labels.days()
    if (
        rules.timing != "spread"
        or rules.install_delay
        or not fleet.included.all()
        or MISSING in np.r_[days, back[wanted]]
        or not np.isin(shipped[wanted], days[rows.shipment_units > 0]).all()
        or len(np.unique(back[wanted])) <= len(np.unique(returns.period[wanted]))
    ):
        return None
    today, length = Period(rows.resolution, fleet.as_of).span("day")[1], HOURS[rows.resolution] / HOURS["day"]
    past = days <= today
    at_risk = np.bincount(today - days[past], rows.shipment_units[past])[::-1].cumsum()[::-1]
    rules = replace(ServiceRules(), service_life=rules.last_age * length)
    at_risk = at_risk * (rules.time_in_service(len(at_risk)) > 0)
    used = wanted & (back - shipped < np.count_nonzero(at_risk))
    return _Lagged(rules, length, at_risk, used, shipped, back - shipped, today - shipped)


def _name_units(request: RepairRateRequest, lagged: _Lagged, notices: Notices) -> Array:
    serials, places = Columns(request.returns, "returns").names("serial")
    named = lagged.used & np.array([bool(serial) for serial in serials])[places]
    rows, units = np.flatnonzero(named), np.full(len(named), UNNAMED)
    _, firsts, units[rows] = np.unique(places[rows], return_index=True, return_inverse=True)
    origins = rows[firsts][units[rows]]
    for i in np.flatnonzero(lagged.shipped[rows] != lagged.shipped[origins])[:1]:
        message = (
            f"{serials[places[rows[i]]]!r} was shipped at another time in returns[{origins[i]}]. Give a unit's first "
            f"shipment on each of its returns."
        )
        raise Refusal("impossible_data", f"returns[{rows[i]}].shipped", message)
    if unnamed := sum(request.returns[row]["count"] for row in np.flatnonzero(lagged.used & ~named)):
        notices.add(
            Warn.SERIALS_MISSING,
            f"There is no serial on {plural(unnamed, 'return')}, so the bounds take all units to be alike. They are "
            f"too narrow if some units keep coming back.",
        )
    return np.asarray(units[lagged.used])
