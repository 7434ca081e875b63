"""What a fix saves: a new unit's cover, the cost of each mode's returns, and the two put together."""

from dataclasses import dataclass

import numpy as np

from schemas.modes import FailureMode, ModesRequest
from service.analyses.common.columns import Columns
from service.analyses.common.estimates import estimates, remark_open_bounds
from service.analyses.common.labels import MISSING
from service.analyses.common.letter_case import keyed_as_in_data
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.life.candidates import remark_extrapolation
from service.analyses.life.mode_evidence import Claims, ModeData
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.forecast.amounts import Price
from service.core.forecast.costs import cost_slopes
from service.core.life.averaging import AveragedRegion
from service.core.life.bounds import Region
from service.core.life.savings import mode_savings
from service.core.numerics.arrays import Array

_FEW_COSTS = 10
_BORROWED_ERROR = 0.5  # in the log of a cost that is taken from other modes


@dataclass(frozen=True)
class Savings:
    modes: list[FailureMode]
    cover: float | None


def with_savings(
    modes: list[FailureMode],
    regions: list[Region | AveragedRegion],
    data: ModeData,
    request: ModesRequest,
    notices: Notices,
) -> Savings:
    cover = _cover(request, data.claims.rows if data.claims else None, notices)
    if cover is None:
        if request.cost_per_return is not None or request.code_costs:
            notices.add(Warn.OPTION_IGNORED, "Costs price a new unit's cover, and there is none. Give warranty.")
        return Savings(modes, None)
    prices = _prices([mode.code for mode in modes], data, request, notices)
    costs = np.array([price.mean for price in prices] or np.zeros(len(modes)))
    errors = np.array([price.error for price in prices] or np.zeros(len(modes)))
    returns, money = mode_savings(regions, cover, request.repairable, costs, errors, request.confidence)
    priced = []
    for mode, own_returns, own_money, cost in zip(modes, estimates(returns), estimates(money), costs, strict=True):
        in_money = {"warranty_cost": own_money, "cost_per_return": float(cost)} if prices else {}
        priced.append(mode.model_copy(update={"warranty_returns": own_returns, **in_money}))
    remark_extrapolation(notices, "The cover", cover, data.whole.oldest)
    remark_open_bounds(notices, {f"the saving on {_name(mode.code)!r}": mode.warranty_returns for mode in priced})
    return Savings(priced, cover)


def _name(code: str | None) -> str:
    return code or "(no code)"


def _cover(request: ModesRequest, rows: FieldRows | None, notices: Notices) -> float | None:
    """The request's, or else the commonest among the latest shipments that have their own."""
    cover = request.warranty
    if cover is None and rows is not None and rows.covers is not None:
        is_known = ~np.isnan(rows.covers) & (rows.shipment_units > 0)
        if not is_known.any():
            return None
        is_latest = is_known & (rows.shipment_periods == rows.shipment_periods[is_known].max())
        covers, places = np.unique(rows.covers[is_latest], return_inverse=True)
        cover = float(covers[np.bincount(places, rows.shipment_units[is_latest]).argmax()])
        if np.ptp(rows.covers[is_known]):
            notices.add(
                Warn.WARRANTY_MISSING,
                f"The shipments differ in cover. The savings are for the commonest of the latest ({cover:g}). "
                "Give warranty for another.",
            )
    return None if cover is None else min(cover, request.service_life or np.inf)


def _prices(codes: list[str | None], data: ModeData, request: ModesRequest, notices: Notices) -> list[Price]:
    """One for each code, or none where no cost is known."""
    costs = keyed_as_in_data(request.code_costs, codes)
    if unknown := sorted(set(costs) - set(codes)):
        notices.add(Warn.OPTION_IGNORED, f"No mode is {listed(unknown)}, of code_costs. Check the spelling.")
    learnt = _learnt_prices(data.claims, data.codes, notices) if data.claims else {}
    learnt = {code: learnt[code] for code in codes if code in learnt and code not in costs}
    own = {code: price for code, (price, _) in learnt.items()}
    own |= {code: Price(costs[code]) for code in codes if code and code in costs}
    few = [code for code, (_, count) in learnt.items() if count < _FEW_COSTS]
    if few:
        message = f"The cost of {listed(list(map(_name, few)))} is learnt from fewer than {_FEW_COSTS} claims."
        notices.add(Warn.FEW_COSTS, f"{message} If you know better, give code_costs.")

    lacking = [_name(code) for code in codes if code not in own]
    if not lacking:
        if request.cost_per_return is not None:
            message = (
                "Every mode has a cost of its own, so cost_per_return is not used. To overrule one, give code_costs."
            )
            notices.add(Warn.OPTION_IGNORED, message)
        return [own[code] for code in codes]
    if request.cost_per_return is not None:
        usual, source = Price(request.cost_per_return), "the cost that was given for any return"
    elif own:
        failures = [data.evidence_of([data.codes.index(code)]).failures for code in own]
        mean = float(np.average([price.mean for price in own.values()], weights=failures))
        usual, source = Price(mean, error=_BORROWED_ERROR), "the average of the other modes' returns"
    else:
        return []
    notices.add(
        Warn.MODE_COST_ASSUMED,
        f"There is no cost for {listed(lacking)}, so each return is priced at {usual.mean:,.2f}, {source}. A cheap "
        "mode may then rank with a dear one. Give the claims' costs, or code_costs.",
    )
    return [own.get(code, usual) for code in codes]


def _learnt_prices(claims: Claims, codes: list[str | None], notices: Notices) -> dict[str | None, tuple[Price, float]]:
    """Of each code that has settled claims with a cost: their mean at today's prices, and their number."""
    returns, fleet = claims.rows.returns, claims.fleet
    lags = np.where(returns.shipped == MISSING, 0, returns.period - returns.shipped)
    used = (claims.modes >= 0) & ~np.isnan(returns.cost) & (returns.count > 0) & (returns.paid_from <= fleet.as_of)
    used &= lags <= fleet.last_covered_lag
    if not used.any() or _has_mixed_currencies(claims.rows, used & (returns.cost > 0), notices):
        return {}
    modes, costs, counts = claims.modes[used], returns.cost[used], returns.count[used]
    years = fleet.period_months / 12
    years_ago = (fleet.as_of + 0.5 - returns.period[used]) * years
    trend, _ = cost_slopes(modes, -years_ago, lags[used] * years, costs, counts)
    todays, learnt = costs * np.exp(trend * years_ago), {}
    for place in np.unique(modes).tolist():
        own = modes == place
        learnt[codes[place]] = Price.learnt(todays[own], counts[own]), float(counts[own].sum())
    return learnt


def _has_mixed_currencies(rows: FieldRows, priced: Array, notices: Notices) -> bool:
    if rows.request.rates_of_exchange is not None:
        return False
    names, places = Columns(rows.request.returns, "returns").names("currency")
    found = {(names[i] or "").upper() for i in np.unique(places[priced])} - {""}
    if len(found) > 1:
        message = f"The costs are in several currencies ({listed(sorted(found))}), so none is used."
        notices.add(Warn.CURRENCIES_MIXED, f"{message} Give currency and exchange_rates.")
    return len(found) > 1
