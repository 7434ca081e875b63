"""A request's `prior` as the adaptive forecast's, and what the returns make of it."""

import numpy as np

from schemas.forecast import Prior, RateRange
from schemas.yields import TestYields
from service.analyses.common.yields import levels_of, rate_curve, remark_on_yields
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.adaptive.first_guess import prior_from_curve, prior_from_range
from service.core.adaptive.fit import AdaptiveFit
from service.core.adaptive.priors import RatePrior
from service.core.errors import Refusal


def read_prior(prior: Prior, period_hours: float) -> RatePrior:
    if prior.failure_rate_fit and not prior.test_yields:
        rate = _checked(prior.failure_rate_fit)
        return prior_from_range(rate.value, rate.lower, rate.upper, period_hours)
    if prior.test_yields and not prior.failure_rate_fit:
        return _from_yields(prior.test_yields, period_hours)
    raise Refusal("invalid_request", "prior", "Give either test_yields or failure_rate_fit.")


def _checked(rate: RateRange) -> RateRange:
    if (
        not (rate.lower or 0) <= rate.value <= (np.inf if rate.upper is None else rate.upper)
        or max(rate.value, rate.upper or 0) < 1e-9
    ):
        raise Refusal(
            "invalid_request", "prior.failure_rate_fit", "Give lower ≤ value ≤ upper, with value or upper above 0."
        )
    return rate


def _from_yields(yields: TestYields, period_hours: float) -> RatePrior:
    """The paper's equations give levels about ten times apart, and the prior must hold them all."""
    constants, curve = yields.constants, rate_curve(yields.constants)
    base_rate, five_year_percent = levels_of(yields, constants, "prior.test_yields.")
    levels = [base_rate, base_rate * constants.lower_ratio]
    if five_year_percent and yields.base_rate_fit is None:
        levels.append(five_year_percent / curve.five_year_percent()[0])
    return prior_from_curve(curve, levels, period_hours)


def remark_on_prior(prior: Prior, adaptive_fit: AdaptiveFit, notices: Notices) -> None:
    if prior.test_yields:
        remark_on_yields(prior.test_yields, notices)
    if adaptive_fit.is_contradicted:
        notices.add(
            Warn.PRIOR_CONTRADICTED,
            f"The field contradicts the prior: it expects about {plural(adaptive_fit.expected_by_prior, 'return')} so "
            f"far, and there "
            f"are {adaptive_fit.returns:,.0f}. Its weight is down to {adaptive_fit.prior_weight:.0%}.",
        )
