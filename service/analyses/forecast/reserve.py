"""The warranty reserve: the forecast of the units already shipped, run to the end of their cover."""

from dataclasses import dataclass

import numpy as np

from schemas.forecast import ForecastOptions
from schemas.reserve import OpenClaims, Reserve, RollForward, RunOffRow
from service.analyses.common.estimates import estimates
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.forecast.claims import Sum, claims_by_cell, still_open
from service.analyses.forecast.forecaster import Forecaster
from service.base.notices import Notices
from service.base.settings import settings
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.forecast.amounts import Amounts, Price, add_padded
from service.core.forecast.unreported import period_levels
from service.core.numerics.arrays import Array, divide
from service.core.numerics.streams import Stream, generator

_FOR_THE_RESERVE = ("reserve_since", "discount_percent", "booked_opening", "adjustments")


@dataclass(frozen=True)
class RunOff:
    """A reserve by period, of one product or of several."""

    claims: Amounts
    unreported: Amounts
    cost: Amounts | None  # in all
    costs: Array  # by period
    open: Sum

    def plus(self, other: "RunOff") -> "RunOff":
        cost = self.cost.plus(other.cost) if self.cost and other.cost else self.cost or other.cost
        costs = add_padded(self.costs, other.costs)
        both = Sum(self.open.claims + other.open.claims, self.open.cost + other.open.cost)
        return RunOff(self.claims.plus(other.claims), self.unreported.plus(other.unreported), cost, costs, both)


def require_reserve_inputs(options: ForecastOptions, has_warranty: bool, has_cost: bool) -> None:
    asked = [name for name in _FOR_THE_RESERVE if getattr(options, name, None) not in (None, [])]
    if asked and not has_warranty:
        message = f"{asked[0]} is for the reserve, which needs a warranty. Give its length in periods."
        raise Refusal("invalid_request", "warranty", message)
    if asked and not has_cost:
        message = f"{asked[0]} needs the cost of a return. Give this, or each return's own cost."
        raise Refusal("invalid_request", "cost_per_return", message)


def periods_of_cover(fleet: Fleet) -> int:
    """How long any unit shipped so far is still covered."""
    shipped = fleet.scope(True)[0].shipped_at
    return int(shipped[-1]) + fleet.last_covered_lag + 1 - fleet.periods if len(shipped) else 0


def has_reserve(fleet: Fleet, notices: Notices) -> bool:
    if fleet.rules.warranty is None:
        return False
    periods = periods_of_cover(fleet)
    if periods <= settings().max_horizon and 4 * periods * len(fleet.scope(True)[0].units) <= settings().max_cells:
        return True
    notices.add(
        Warn.RESERVE_TOO_LONG,
        f"There is no reserve: {periods:,} periods of cover are too many. Use a coarser resolution.",
    )
    return False


@dataclass(frozen=True)
class ToCome:
    """The claims that are not yet on record, with no bounds."""

    unreported: Array  # by cohort
    future: Array  # by cohort
    cost: Array  # of both, by cohort
    by_period: Array  # the future ones
    cost_by_period: Array  # of the future ones


def claims_to_come(forecaster: Forecaster, price: Price) -> ToCome:
    unreported = forecaster.unreported.sum(1)
    future, by_period = np.zeros(len(unreported)), np.zeros(0)
    if periods := periods_of_cover(forecaster.fleet):
        forecast = forecaster.run(periods, covered=True)
        future[forecaster.fleet.scope(True)[1]] = forecast.by_cohort
        by_period = forecast.by_period
    cost_by_period = by_period * price.mean * price.rises(len(by_period))
    cost = unreported * price.mean * price.rises(1) + future * divide(cost_by_period.sum(), future.sum())
    return ToCome(unreported, future, cost, by_period, cost_by_period)


def _draw_unreported(forecaster: Forecaster, expected: Array, path_levels: Array) -> Amounts:
    """A path that starts high has more claims on their way too, as far as a period's own returns leave that open."""
    levels, waiting = period_levels(forecaster.fleet, forecaster.fitted), expected > 0
    random, shape = generator(Stream.UNREPORTED_CLAIMS, forecaster.fleet.seed), levels.shape[waiting]
    own = random.gamma(shape, 1 / shape, (len(path_levels), len(shape)))
    means = (own * path_levels[:, None] ** (1 - levels.from_own[waiting])) @ expected[waiting]
    return Amounts(np.array([expected.sum()]), random.poisson(np.minimum(means, 1e17))[:, None].astype(float))


def run_off(
    forecaster: Forecaster, rows: FieldRows | None, price: Price | None, confidence: float, factors: Array | None = None
) -> RunOff:
    """`factors` multiply the claims that are yet to happen, period by period."""
    fleet, periods = forecaster.fleet, periods_of_cover(forecaster.fleet)
    claims = forecaster.returns(periods, confidence, covered=True) if periods else Amounts.none()
    if periods and factors is not None:
        claims = claims.times(factors)
    unreported = Amounts.none()
    if (waiting := forecaster.unreported.sum(0)).any():
        levels = forecaster.run(max(periods, 1), (1 - confidence) / 2, covered=periods > 0).levels
        unreported = _draw_unreported(forecaster, waiting, levels)
        claims = claims.plus(unreported)
    unpaid = still_open(rows, fleet, claims_by_cell(fleet, forecaster.cells), price) if rows else Sum()
    owed = claims.plus(Amounts.certain(unpaid.claims))
    if price is None:
        return RunOff(owed, unreported, None, 0 * claims.values, unpaid)
    cost = price.of(claims, fleet.seed).plus(Amounts.certain(unpaid.cost))
    costs = add_padded(claims.values * price.mean * price.rises(len(claims.values)), np.array([unpaid.cost]))
    return RunOff(owed, unreported, cost, costs, unpaid)


def describe_reserve(found: RunOff, rolled: RollForward | None, fleet: Fleet, options: ForecastOptions) -> Reserve:
    confidence, present_value = options.confidence, None
    [claims], [unreported] = (estimates(each.total().bounded(confidence)) for each in (found.claims, found.unreported))
    cost = estimates(found.cost.bounded(confidence))[0] if found.cost else None
    if cost and options.discount_percent is not None:
        years = (np.arange(len(found.costs)) + 0.5) * fleet.period_months / 12
        present_value = found.costs @ (1 + options.discount_percent / 100) ** -years
    each = found.claims.bounded(confidence)
    rows = zip(each.value.tolist(), found.costs.tolist(), each.lower.tolist(), each.upper.tolist(), strict=True)
    return Reserve(
        claims=claims,
        unreported=unreported,
        open=OpenClaims(claims=found.open.claims, cost=found.open.cost if cost else None),
        cost=cost,
        cost_per_return=cost.value / claims.value if cost and claims.value else None,
        present_value=present_value,
        roll_forward=rolled,
        run_off=[
            RunOffRow(
                period=fleet.label(fleet.periods + i),
                claims=count,
                cost=amount if cost else None,
                claims_lower=lower,
                claims_upper=upper,
            )
            for i, (count, amount, lower, upper) in enumerate(rows)
        ],
    )
