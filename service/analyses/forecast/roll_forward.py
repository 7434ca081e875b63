"""From the last close to this one, as ASC 460-10-50-8 and IAS 37 have it."""

from schemas.forecast import ForecastOptions
from schemas.reserve import RollForward
from service.analyses.common.labels import read_period
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import build_fleet
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.forecast.claims import claims_by_cell, paid_since, still_open
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.forecasters import choose_forecaster
from service.analyses.forecast.reserve import cost_by_cohort
from service.base.notices import Notices
from service.core.errors import Refusal
from service.core.forecast.amounts import Price
from service.core.periods import Period


def read_last_close(label: str, as_of: Period) -> int:
    given = read_period(label, "reserve_since")
    since = given.span(as_of.resolution)[1]
    if given.last_day < Period(as_of.resolution, since).last_day:
        message = (
            f"A close ends a whole {as_of.resolution}. Give {Period(as_of.resolution, since).label}, or the one before."
        )
        raise Refusal("invalid_request", "reserve_since", message)
    if since >= as_of.number:
        message = f"The last close must be before as_of ({as_of.label}). Give {(as_of + -1).label} or earlier."
        raise Refusal("invalid_request", "reserve_since", message)
    return since


def forecaster_then(since: int, rows: FieldRows, now: int, options: ForecastOptions) -> Forecaster | None:
    """None where nothing had been shipped."""
    if since < rows.cohorts[0][0]:
        return None
    try:
        return choose_forecaster(build_fleet(known_at(rows, since, now), since, Notices()), options, Notices())
    except Refusal as refusal:
        message = f"What was on record by {rows.label(since)} gives no reserve to open with. Give a later period."
        raise Refusal(refusal.code, "reserve_since", message) from None


def opening_reserve(then: Forecaster, rows: FieldRows, price: Price) -> float:
    """`rows` and `price` are as they were known then."""
    unpaid = still_open(rows, then.fleet, claims_by_cell(then.fleet, then.cells), price)
    return float(cost_by_cohort(then, price).sum() + unpaid.cost)


def roll_forward(since: int, opening: float, forecaster: Forecaster, rows: FieldRows, price: Price) -> RollForward:
    fleet, to_come = forecaster.fleet, cost_by_cohort(forecaster, price)
    claims = claims_by_cell(fleet, forecaster.cells)
    paid, unpaid = paid_since(since, rows, fleet, claims, price), still_open(rows, fleet, claims, price, since)
    new_sales = paid.cost_of_new + unpaid.cost_of_new + to_come[fleet.start.number + fleet.shipped_at > since].sum()
    return RollForward(
        since=rows.label(since),
        opening=opening,
        paid=paid.cost,
        new_sales=new_sales,
        change_in_estimate=to_come.sum() + unpaid.cost - opening + paid.cost - new_sales,
    )
