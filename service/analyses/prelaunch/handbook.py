"""/handbook-prediction."""

import numpy as np

from schemas.handbook import AcceleratedTest, FieldExperience, HandbookRequest, HandbookResponse, SimilarProduct
from service.analyses.common.estimates import estimates, open_estimates
from service.analyses.fleet.build import read_fleet, require_history
from service.analyses.life.life_data import refuse_field_data
from service.analyses.prelaunch.parts_count import PartsCount, count_parts
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.bounded import Bounded
from service.core.numerics.counts import binomial_at_least, poisson_rate
from service.core.periods import FIT_HOURS
from service.core.prelaunch.components import arrhenius_factor

BARE_RATE_FAILURES = 2.5  # what a rate with no count behind it weighs against tests: about a third to three times


def predict_from_handbook(request: HandbookRequest) -> HandbookResponse:
    """Predict a new product's failure rate from a parts count with your own handbook's rates, revised by a fault tree,
    and corrected by how far that handbook was off for a similar product in the field."""
    notices = Notices()
    new = count_parts(request.new, "new", notices)
    own_fit, other_fit, similar, field = new.revised_fit or new.handbook_fit, 1.0, None, None
    lack = _lack(request.similar)
    if request.similar and not lack:
        similar = count_parts(request.similar, "similar", notices)
        own_fit, other_fit = _like_with_like(new, similar, notices)
        failures, hours = _experience(request.similar.field, notices)
        field = _rate(failures, hours, request.confidence)
        if request.similar.field.failure_rate_fit is not None:
            field = _without_bounds(field, notices)
        corrected, hours = field.times(own_fit / other_fit), hours * other_fit / own_fit
    else:
        notices.add(Warn.UNCORRECTED, lack)
        failures, hours = BARE_RATE_FAILURES, BARE_RATE_FAILURES * FIT_HOURS / own_fit
        corrected = _without_bounds(_rate(failures, hours, request.confidence), notices)
    test_hours = sum(_equivalent_hours(test, f"tests[{i}]") for i, test in enumerate(request.tests))
    if request.tests:
        tested = sum(test.failures for test in request.tests)
        _remark_on_tests(tested, test_hours, failures, hours, notices)
        corrected = _rate(failures + tested, hours + test_hours, request.confidence)
    if not failures:
        notices.add(
            Warn.NO_RETURNS,
            "The similar product has no failures, so the answer is one-sided: its bound is what to use.",
        )
    return HandbookResponse(
        handbook_fit=new.handbook_fit,
        revised_fit=new.revised_fit,
        similar_handbook_fit=similar.handbook_fit if similar else None,
        similar_revised_fit=similar.revised_fit if similar else None,
        similar_field_fit=estimates(field)[0] if field else None,
        correction_factor=open_estimates(field.inverse().times(other_fit))[0] if field else None,
        test_hours=test_hours if request.tests else None,
        corrected_fit=estimates(corrected)[0],
        mtbf_hours=open_estimates(corrected.inverse().times(FIT_HOURS))[0],
        parts=new.parts,
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _lack(similar: SimilarProduct | None) -> str:
    """Why there can be no correction; empty where there can."""
    harm = "there is no correction, and handbooks are often ten or more times off."
    if similar is None:
        return f"With no similar product {harm}"
    if "field" not in similar.model_fields_set:
        remedy = "Add its shipments and returns, or give its failures and unit_hours."
        return f"Without the similar product's record in the field {harm} {remedy}"
    if similar.failure_rate_fit is None and not similar.parts:
        remedy = "Add its parts, in a file or sheet named similar, or give its failure_rate_fit."
        return f"Without the similar product's handbook rate {harm} {remedy}"
    return ""


def _rate(failures: float, hours: float, confidence: float) -> Bounded:
    return poisson_rate(np.array([float(failures)]), np.array([hours]), confidence).times(FIT_HOURS)


def _without_bounds(rate: Bounded, notices: Notices) -> Bounded:
    notices.add(
        Warn.UNBOUNDED_ESTIMATE,
        "A rate with no count behind it has no bounds. Give a similar product's failures and unit_hours.",
    )
    return Bounded(rate.value, np.nan * rate.value, np.nan * rate.value)


def _like_with_like(new: PartsCount, similar: PartsCount, notices: Notices) -> tuple[float, float]:
    if new.revised_fit and similar.revised_fit:
        return new.revised_fit, similar.revised_fit
    if new.revised_fit or similar.revised_fit:
        notices.add(
            Warn.REVISION_NOT_USED,
            "Only one product is revised, so the correction compares the plain parts counts. Revise both.",
        )
    return new.handbook_fit, similar.handbook_fit


def _experience(field: FieldExperience, notices: Notices) -> tuple[float, float]:
    """The failures that are not systematic, and the hours behind them."""
    counted = field.failures is not None or field.unit_hours is not None
    if (field.failure_rate_fit is not None) + counted + bool(field.shipments) != 1 or (field.failures is None) != (
        field.unit_hours is None
    ):
        raise Refusal(
            "invalid_request",
            "similar.field",
            "Give one of: failure_rate_fit; failures and unit_hours; shipments and returns.",
        )
    try:
        if field.shipments:
            fleet = read_fleet(field, notices)
            require_history(fleet)
            returns, unit_hours = fleet.service_by_period()
            failures, hours = returns.sum(), unit_hours.sum()
        else:
            refuse_field_data(field, "no shipments")
            failures, hours = field.failures or 0, field.unit_hours or 0
    except Refusal as refusal:
        raise refusal.under("similar.field") from None
    if field.systematic_failures > failures:
        raise Refusal(
            "impossible_data",
            "similar.field.systematic_failures",
            f"They are part of the failures, of which {failures:,.0f} are given.",
        )
    if field.failure_rate_fit is not None:
        return BARE_RATE_FAILURES, BARE_RATE_FAILURES * FIT_HOURS / field.failure_rate_fit
    if not hours:
        raise Refusal("insufficient_data", "similar.field.as_of", "No unit has been in service yet. Give a later one.")
    return failures - field.systematic_failures, hours


def _equivalent_hours(test: AcceleratedTest, location: str) -> float:
    if test.arrhenius is None:
        return test.unit_hours * (test.acceleration_factor or 1)
    if test.acceleration_factor is not None:
        raise Refusal("invalid_request", location, "Give acceleration_factor or arrhenius, not both.")
    return test.unit_hours * arrhenius_factor(**test.arrhenius.model_dump())


def _remark_on_tests(tested: float, test_hours: float, failures: float, hours: float, notices: Notices) -> None:
    counts, times = np.array([tested, failures], dtype=float), np.array([test_hours, hours])
    if binomial_at_least(counts, counts.sum(keepdims=True), times / times.sum()).min() < 0.005:
        notices.add(
            Warn.TESTS_DISAGREE,
            f"The tests alone give {tested / test_hours * FIT_HOURS:.3g} FIT, against "
            f"{failures / hours * FIT_HOURS:.3g} "
            "without them. The pooled bounds are too narrow: check the acceleration, and the likeness of the products.",
        )
