"""PredIT's constants, fitted to earlier products."""

import numpy as np

from schemas.yields import EarlierProduct, YieldConstants
from service.analyses.common.yields import rate_curve
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.numerics.counts import poisson_rate
from service.core.prelaunch.yields import RateCurve, fit_line, raise_line

NO_ALERT_CONFIDENCE = 0.899  # just under the default, so that rounding cannot tip the highest year into an alert


def fit_constants(constants: YieldConstants, products: list[EarlierProduct], notices: Notices) -> YieldConstants:
    """Least squares for equations 2 and 3. Equation 3 is an upper level, so its line is then raised over the products.

    A product's two levels are tied by equation 1 where only one is known.
    """
    curve = rate_curve(constants)
    percent_a_fit = curve.five_year_percent()[0]
    indices = np.array(
        [constants.board_weight * each.board_test_percent + each.system_test_percent for each in products]
    )
    rates = np.array([_base_rate_of(each, curve, f"earlier_products[{i}]") for i, each in enumerate(products)])
    percents = np.array(
        [each.five_year_percent or rate * percent_a_fit for each, rate in zip(products, rates, strict=True)]
    )
    rate_slope, rate_offset, is_set = fit_line(indices, rates, constants.rate_slope, constants.rate_offset)
    floors = np.array([_least_upper_level(each, rate, curve) for each, rate in zip(products, rates, strict=True)])
    rate_slope, rate_offset = raise_line(indices, floors, rate_slope, rate_offset)
    level_slope, level_offset, _ = fit_line(
        indices + constants.level_shift, percents, constants.level_slope, constants.level_offset
    )
    if not is_set:
        notices.add(
            Warn.WEAK_CALIBRATION,
            "The earlier products do not show returns rising with rejections, so they set only the level.",
        )
    elif len(products) < 4:
        notices.add(Warn.WEAK_CALIBRATION, "With under four earlier products, the fitted constants are rough.")
    below = int((rates < constants.lower_ratio * (rate_slope * indices + rate_offset)).sum())
    if below > len(products) / 4:
        notices.add(
            Warn.WEAK_CALIBRATION,
            f"The lower level is above {below} of the {len(products)} earlier products. Reduce lower_ratio, or leave "
            "out a product that is far worse than the rest.",
        )
    return constants.model_copy(
        update={
            "rate_slope": rate_slope,
            "rate_offset": rate_offset,
            "level_slope": level_slope,
            "level_offset": level_offset,
        }
    )


def _base_rate_of(product: EarlierProduct, curve: RateCurve, location: str) -> float:
    if product.base_rate_fit is not None:
        return product.base_rate_fit
    returns, unit_returns = _history(product, curve)
    if unit_returns.any():
        return float(returns.sum() / unit_returns.sum())
    if product.five_year_percent is None:
        raise Refusal(
            "invalid_request", location, "Give its base_rate_fit, five_year_percent, or production and actual_returns."
        )
    return float(product.five_year_percent / curve.five_year_percent()[0])


def _least_upper_level(product: EarlierProduct, base_rate: float, curve: RateCurve) -> float:
    """The lowest C at which none of its years raises an alert, so that a few chance returns do not set the level."""
    returns, unit_returns = _history(product, curve)
    if product.base_rate_fit is not None or not unit_returns.any():
        return base_rate
    return float(np.nanmax(poisson_rate(returns, unit_returns, NO_ALERT_CONFIDENCE).lower))


def _history(product: EarlierProduct, curve: RateCurve) -> tuple[Array, Array]:
    """Its returns by year, and those that C = 1 predicts."""
    returns = np.array(product.actual_returns, dtype=float)
    production = np.pad(np.array(product.production, dtype=float), (0, len(returns)))[: len(returns)]
    return returns, curve.yearly_returns(production) if production.any() else production
