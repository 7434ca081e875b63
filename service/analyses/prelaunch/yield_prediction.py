"""/yield-prediction."""

import numpy as np

from schemas.yields import (
    Level,
    RatePoint,
    VintageCurve,
    YieldConstants,
    YieldRequest,
    YieldResponse,
    YieldYear,
)
from service.analyses.common.estimates import estimates, finite_list
from service.analyses.common.yields import levels_of, rate_curve, remark_on_yields
from service.analyses.prelaunch.yield_constants import fit_constants
from service.base.limits import check_limit
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array, divide
from service.core.numerics.counts import poisson_at_least, poisson_rate
from service.core.prelaunch.yields import FIT_A_YEAR, RateCurve

CURVE_AGES = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5])


def predict_from_yields(request: YieldRequest) -> YieldResponse:
    """Predict a new product's returns by year from its board-test and system-test rejection rates and a production
    plan (PredIT), beside a part-count prediction. With actual returns, it says how both did."""
    notices, constants = Notices(), request.constants
    count = max(len(request.production), len(request.actual_returns), request.years or 0)
    check_limit("max_years", count, "years", "years", "Ask for fewer.")
    if request.earlier_products:
        constants = fit_constants(constants, request.earlier_products, notices)
    elif request.base_rate_fit is None and constants == YieldConstants():
        notices.add(
            Warn.BORROWED_CONSTANTS,
            "The constants are Ericsson's, of the 1990s. Give earlier_products to fit your own.",
        )
    remark_on_yields(request, notices)
    base_rate, five_year_percent = levels_of(request, constants, "")
    curve, production = (
        rate_curve(constants),
        np.pad(np.array(request.production, dtype=float), (0, count - len(request.production))),
    )
    actual = np.pad(
        np.array(request.actual_returns, dtype=float), (0, count - len(request.actual_returns)), constant_values=np.nan
    )
    installed, unit_returns = production.cumsum(), curve.yearly_returns(production)
    if len(early := np.flatnonzero((actual > 0) & (installed == 0))):
        raise Refusal(
            "impossible_data",
            f"actual_returns[{early[0]}]",
            "Nothing had been made by then. Correct it, or production.",
        )
    in_service, known = installed - production / 2, ~np.isnan(actual) & (unit_returns > 0)

    def level(returns: Array) -> list[Level]:
        rates = divide(returns, in_service * FIT_A_YEAR, np.nan)
        columns = [
            returns,
            returns.cumsum(),
            rates,
            100 * divide(returns, installed, np.nan),
            1e9 / rates,
            divide(returns, actual, np.nan),
        ]
        return [
            Level.model_validate(dict(zip(Level.model_fields, row, strict=True)))
            for row in zip(*map(finite_list, columns), strict=True)
        ]

    upper, lower = level(base_rate * unit_returns), level(base_rate * constants.lower_ratio * unit_returns)
    part_count = None if request.part_count_fit is None else level(request.part_count_fit * FIT_A_YEAR * in_service)
    alerts = known & (poisson_at_least(np.nan_to_num(actual), base_rate * unit_returns) < (1 - request.confidence) / 2)
    fitted = poisson_rate(actual[known].sum(keepdims=True), unit_returns[known].sum(keepdims=True), request.confidence)
    return YieldResponse(
        base_rate_fit=base_rate,
        five_year_percent=five_year_percent,
        fitted_base_rate_fit=estimates(fitted)[0] if known.any() else None,
        years=[
            YieldYear(
                year=request.first_year + i,
                production=production[i],
                in_service=installed[i],
                upper=upper[i],
                lower=lower[i],
                part_count=part_count[i] if part_count else None,
                actual_returns=reported,
                alert=bool(alerts[i]),
            )
            for i, reported in enumerate(finite_list(actual))
        ],
        vintages=_describe_vintages(curve, production, base_rate, constants.lower_ratio, request.first_year),
        constants=constants,
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _describe_vintages(
    curve: RateCurve, production: Array, base_rate: float, lower_ratio: float, first_year: int
) -> list[VintageCurve]:
    rates = base_rate * np.outer(curve.by_vintage(len(production)), curve.by_age(CURVE_AGES))
    return [
        VintageCurve(
            year=first_year + i,
            five_year_percent=base_rate * curve.five_year_percent(i + 1)[-1],
            curve=[
                RatePoint(age_years=age, upper_fit=rate, lower_fit=rate * lower_ratio)
                for age, rate in zip(CURVE_AGES, rates[i], strict=True)
            ],
        )
        for i in np.flatnonzero(production).tolist()
    ]
