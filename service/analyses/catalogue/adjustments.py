"""Judgements that are booked beside the forecast: a factor on the claims to come, or a sum."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.catalogue import CatalogueRequest
from schemas.close import Adjustment
from schemas.reserve import AppliedAdjustment
from service.analyses.common.labels import read_period
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import Period

NO_END = 2**40
MONTHS_UNTIL_LEARNT = 3  # after which the claims on record show much of what a factor stands for


@dataclass(frozen=True)
class Factor:
    place: int  # among the adjustments
    value: float
    first: int
    last: int

    def by_period(self, as_of: int, periods: int) -> Array:
        numbers = as_of + 1 + np.arange(periods)
        return np.where((numbers >= self.first) & (numbers <= self.last), self.value, 1.0)


def combined(factors: Sequence[Factor], as_of: int, periods: int) -> Array:
    product = np.ones(periods)
    for factor in factors:
        product = np.minimum(product * factor.by_period(as_of, periods), 1e9)
    return product


@dataclass(frozen=True)
class Adjustments:
    given: list[Adjustment]
    spans: list[tuple[int, int]]  # the first and last period of each
    as_of: Period
    are_carried: bool  # from the last close, and not given again
    places: Mapping[tuple[str, str], list[int]]  # by what they bear on

    def has_ended(self, place: int) -> bool:
        return self.spans[place][1] <= self.as_of.number

    def bearing_on(self, product: str, line: str | None) -> list[int]:
        return sorted([*self.places.get(("product", product), ()), *self.places.get(("product_line", line or ""), ())])

    def factors_of(self, product: str, line: str | None) -> list[Factor]:
        values = ((place, self.given[place].factor) for place in self.bearing_on(product, line))
        return [Factor(place, value, *self.spans[place]) for place, value in values if value is not None]

    def describe(self, effects: Mapping[int, float]) -> list[AppliedAdjustment]:
        return [AppliedAdjustment(**self.given[place].model_dump(), effect=effects[place]) for place in sorted(effects)]


def read_adjustments(
    request: CatalogueRequest, renamed: Mapping[str, str], as_of: Period, notices: Notices
) -> Adjustments:
    """`renamed` gives today's name of a product of the last close."""
    standing = [
        each.model_copy(update={"product": renamed.get(each.product or "", each.product)})
        for each in (request.previous.adjustments if request.previous else ())
    ]
    are_carried = request.adjustments is None
    given = standing if request.adjustments is None else request.adjustments
    location = "previous.adjustments" if are_carried else "adjustments"
    spans = [_read_span(each, f"{location}[{i}]", as_of) for i, each in enumerate(given)]
    places = defaultdict(list)
    for place, each in enumerate(given):
        places[_target(each)].append(place)
    found = Adjustments(given, spans, as_of, are_carried, places)
    _remark_on_withdrawn(standing, given, notices)
    _remark_on_old_factors(found, notices)
    return found


def _target(adjustment: Adjustment) -> tuple[str, str]:
    if adjustment.product:
        return "product", adjustment.product
    return "product_line", adjustment.product_line or ""


def _read_span(adjustment: Adjustment, location: str, as_of: Period) -> tuple[int, int]:
    if bool(adjustment.product) == bool(adjustment.product_line):
        raise Refusal("invalid_request", location, "Give it a product or a product_line, and not both.")
    if (adjustment.amount is None) == (adjustment.factor is None):
        raise Refusal("invalid_request", location, "Give it an amount or a factor, and not both.")
    if not adjustment.reason.strip():
        raise Refusal("invalid_request", f"{location}.reason", "It is blank. Say why the reserve is adjusted.")
    first, last = 0, NO_END
    if adjustment.start is not None:
        first = read_period(adjustment.start, f"{location}.start").span(as_of.resolution)[0]
    if adjustment.end is not None:
        last = read_period(adjustment.end, f"{location}.end").span(as_of.resolution)[1]
    if last < first:
        raise Refusal("invalid_request", f"{location}.end", "It is before start. Correct one of the two.")
    return first, last


def _remark_on_withdrawn(standing: Sequence[Adjustment], given: Sequence[Adjustment], notices: Notices) -> None:
    kept = {(_target(each), each.reason) for each in given}
    if reasons := [each.reason for each in standing if (_target(each), each.reason) not in kept]:
        message = (
            f"The last close had {listed(reasons)}, which the adjustments now given lack, so the reserve no longer "
            "holds them. To keep them, give them again."
        )
        notices.add(Warn.ADJUSTMENT_WITHDRAWN, message)


def _remark_on_old_factors(adjustments: Adjustments, notices: Notices) -> None:
    as_of, reasons = adjustments.as_of, []
    for place, each in enumerate(adjustments.given):
        if each.factor is not None and each.start is not None and not adjustments.has_ended(place):
            days = (as_of.last_day - Period(as_of.resolution, adjustments.spans[place][0]).first_day).days
            if days >= 29 * MONTHS_UNTIL_LEARNT:
                reasons.append(each.reason)
    if reasons:
        message = (
            f"The factor for {listed(reasons)} started {MONTHS_UNTIL_LEARNT} months ago or more. The forecast learns "
            "from the claims since, so the change may now count twice. Move the factor towards 1, or end it."
        )
        notices.add(Warn.ADJUSTMENT_OUTDATED, message)


def require_targets(adjustments: Adjustments, reached: set[int], notices: Notices) -> None:
    """Each must bear on some product's reserve."""
    for place, each in enumerate(adjustments.given):
        if place in reached:
            continue
        field, name = _target(each)
        if not adjustments.are_carried and each.factor != 0 and not adjustments.has_ended(place):
            message = f"{name!r} has no reserve to adjust. Check its spelling and its warranty, or remove this row."
            raise Refusal("invalid_request", f"adjustments[{place}].{field}", message)
        message = f"{name!r} no longer has a reserve, so its adjustment {each.reason!r} is dropped."
        notices.add(Warn.ADJUSTMENT_WITHDRAWN, message)
