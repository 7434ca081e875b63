"""A request's `prior` as the adaptive forecast's, and what the returns make of it."""

import numpy as np
from scipy.special import ndtri

from schemas.forecast import Prior, RateRange
from schemas.yields import TestYields
from service.analyses.notices import Notices, plural
from service.analyses.yield_prediction import levels_of, rate_curve, remark_on_yields
from service.core.adaptive.blend import Blend
from service.core.adaptive.priors import RatePrior
from service.core.errors import Refusal
from service.core.periods import FIT_HOURS

TYPICAL_MONTHS = 6  # the age at which a constant rate is taken to hold
DEFAULT_RANGE = 3.0
ONE_SIDED_RANGE = 4.3  # with no failures, the upper bound ÷ the median
_DEVIATES = float(ndtri(0.95))


def read_prior(prior: Prior, period_hours: float) -> RatePrior:
    if prior.failure_rate_fit and not prior.test_yields:
        rate, reach = _centre_and_reach(prior.failure_rate_fit)
        return RatePrior(
            float(np.log(rate * period_hours / FIT_HOURS)), max(reach / _DEVIATES, 0.05), np.log(TYPICAL_MONTHS)
        )
    if prior.test_yields and not prior.failure_rate_fit:
        return _from_yields(prior.test_yields, period_hours)
    raise Refusal("invalid_request", "prior", "Give either test_yields or failure_rate_fit.")


def _centre_and_reach(rate: RateRange) -> tuple[float, float]:
    """The reach is the logarithm of the factor out to the farther bound."""
    if (
        not (rate.lower or 0) <= rate.value <= (np.inf if rate.upper is None else rate.upper)
        or max(rate.value, rate.upper or 0) < 1e-9
    ):
        raise Refusal(
            "invalid_request", "prior.failure_rate_fit", "Give lower ≤ value ≤ upper, with value or upper above 0."
        )
    if rate.value < 1e-9:
        return (rate.upper or 0) / ONE_SIDED_RANGE, float(np.log(ONE_SIDED_RANGE))
    factors = [
        rate.value / rate.lower if rate.lower else DEFAULT_RANGE,
        rate.upper / rate.value if rate.upper else DEFAULT_RANGE,
    ]
    return rate.value, float(min(np.log(max(factors)), 10))


def _from_yields(yields: TestYields, period_hours: float) -> RatePrior:
    """The paper's equations give levels about ten times apart, and the prior must hold them all."""
    constants, curve = yields.constants, rate_curve(yields.constants)
    base_rate, five_year_percent = levels_of(yields, constants, "prior.test_yields.")
    levels = [base_rate, base_rate * constants.lower_ratio]
    if five_year_percent and yields.base_rate_fit is None:
        levels.append(five_year_percent / curve.five_year_percent()[0])
    low, high = np.log([min(levels), max(levels)])
    middles = 12 * (np.arange(len(curve.maturity)) + 0.5)
    return RatePrior(
        level=float((low + high) / 2 + np.log(curve.maturity[0] * period_hours / FIT_HOURS)),
        level_deviation=float(max((high - low) / 2, np.log(DEFAULT_RANGE)) / _DEVIATES * 1.2),
        centre=np.log(TYPICAL_MONTHS),
        slope_deviation=0.3,
        age_shape=lambda months: np.log(curve.by_age(months / 12) + 1e-6),
        vintage_shape=lambda months: np.interp(months, middles, np.log(curve.maturity / curve.maturity[0])),
    )


def remark_on_prior(prior: Prior, blend: Blend, notices: Notices) -> None:
    if prior.test_yields:
        remark_on_yields(prior.test_yields, notices)
    if blend.is_contradicted:
        notices.add(
            "prior_contradicted",
            f"The field contradicts the prior: it expects about {plural(blend.expected_by_prior, 'return')} so "
            f"far, and there "
            f"are {blend.returns:,.0f}. Its weight is down to {blend.prior_weight:.0%}.",
        )
