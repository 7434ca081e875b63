"""From the last close to this one, as ASC 460-10-50-8 and IAS 37 have it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from schemas.close import PERIODS_KEPT
from schemas.forecast import ForecastOptions
from schemas.reserve import Cause, CauseName, RollForward
from service.analyses.common.labels import read_period
from service.analyses.fleet.as_of import known_at
from service.analyses.fleet.build import build_fleet
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.forecast.claims import Sum, claims_by_cell, paid_since, still_open
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.forecasters import choose_forecaster
from service.analyses.forecast.reserve import claims_to_come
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


@dataclass(frozen=True)
class Position:
    """A reserve before adjustments."""

    cost: float
    happened: float  # claims that are open or not yet reported
    to_happen: float
    expected: Sequence[float] = ()  # of those to happen, in each of the first periods
    periods: int = 0  # of cover left

    def expected_within(self, periods: int) -> float:
        """Past the periods that were kept, the rest come evenly."""
        kept = sum(self.expected[:periods])
        if periods <= len(self.expected):
            return kept
        later = max(self.periods - len(self.expected), 1)
        return kept + (self.to_happen - kept) * min((periods - len(self.expected)) / later, 1)


@dataclass(frozen=True)
class Movements:
    """What today's data says of the time since the last close, whatever was booked then."""

    periods: int
    paid: Sum
    new_sales: float
    earlier: Position  # today's, of the units that had been shipped by then
    price: float


@dataclass(frozen=True)
class Roll:
    """A roll-forward, with the change in estimate by cause."""

    opening: float = 0.0
    paid: float = 0.0
    new_sales: float = 0.0
    experience: float = 0.0
    rates: float = 0.0
    costs: float = 0.0
    adjustments: float = 0.0
    other: float = 0.0

    def plus(self, other: "Roll") -> "Roll":
        return Roll(**{name: amount + getattr(other, name) for name, amount in vars(self).items()})

    def describe(self, since: str) -> RollForward:
        causes = [Cause(cause=name, amount=getattr(self, name)) for name in get_args(CauseName)]
        return RollForward(
            since=since,
            opening=round(self.opening, 6),  # sums of what was booked, which should read as they were given
            paid=round(self.paid, 6),
            new_sales=self.new_sales,
            change_in_estimate=sum(each.amount for each in causes),
            causes=causes,
        )


def position_of(forecaster: Forecaster, rows: FieldRows, price: Price) -> Position:
    """For an earlier close, `rows` and `price` are as they were known then."""
    fleet, to_come = forecaster.fleet, claims_to_come(forecaster, price)
    unpaid = still_open(rows, fleet, claims_by_cell(fleet, forecaster.cells), price)
    return Position(
        cost=float(to_come.cost.sum() + unpaid.cost),
        happened=float(to_come.unreported.sum() + unpaid.claims),
        to_happen=float(to_come.by_period.sum()),
        expected=to_come.by_period[:PERIODS_KEPT].tolist(),
        periods=len(to_come.by_period),
    )


def movements_since(since: int, forecaster: Forecaster, rows: FieldRows, price: Price) -> Movements:
    fleet, to_come = forecaster.fleet, claims_to_come(forecaster, price)
    claims = claims_by_cell(fleet, forecaster.cells)
    paid = paid_since(since, rows, fleet, claims, price)
    unpaid = still_open(rows, fleet, claims, price, since)
    is_new = fleet.start.number + fleet.shipped_at > since
    earlier = Position(
        cost=float(to_come.cost[~is_new].sum() + unpaid.cost - unpaid.cost_of_new),
        happened=float(to_come.unreported[~is_new].sum() + unpaid.claims - unpaid.claims_of_new),
        to_happen=float(to_come.future[~is_new].sum()),
    )
    new_sales = float(paid.cost_of_new + unpaid.cost_of_new + to_come.cost[is_new].sum())
    return Movements(fleet.as_of - since, paid, new_sales, earlier, price.mean)


def roll_forward(opening: Position | None, moved: Movements) -> Roll:
    """The earlier units are revalued a step at a time: the claims since, then those to come, and then their cost."""
    paid, now = moved.paid, moved.earlier
    spent_and_owed = paid.cost - paid.cost_of_new + now.cost
    if opening is None:
        return Roll(paid=paid.cost, new_sales=moved.new_sales, other=spent_and_owed)
    claims_then = opening.happened + opening.to_happen
    price_then = opening.cost / claims_then if claims_then > 1e-9 else moved.price
    expected = opening.expected_within(moved.periods)
    came = paid.claims - paid.claims_of_new + now.happened - opening.happened
    experience = price_then * (came - expected)
    rates = price_then * (now.to_happen - (opening.to_happen - expected))
    costs = spent_and_owed - opening.cost - experience - rates
    return Roll(opening.cost, paid.cost, moved.new_sales, experience, rates, costs)
