"""A request's observations as counted life data."""

import numpy as np

from schemas.field_data import Basis, FieldData
from schemas.life_data import FieldOrLifeData
from service.analyses.common.columns import Columns
from service.core.errors import Fault, Refusal
from service.core.life.observations import Observations

_FIELD_ONLY = {name: field.default for name, field in FieldData.model_fields.items() if name != "confidence"}


def has_life_data(request: FieldOrLifeData, *allowed: str) -> bool:
    """Whether the request has observations; it must have those or field data, and not both."""
    if not request.observations:
        if not request.shipments:
            raise Refusal(
                "insufficient_data", "observations", "There is no data. Give observations, or shipments and returns."
            )
        if request.time_unit is not None:
            raise Refusal("invalid_request", "time_unit", "It is for observations. With field data, use resolution.")
        return False
    refuse_field_data(request, "observations", *allowed)
    return True


def refuse_field_data(request: FieldData, instead: str, *allowed: str) -> None:
    for name, default in _FIELD_ONLY.items():
        if name not in allowed and getattr(request, name) != default:
            raise Refusal(
                "invalid_request", name, f"It is for field data, but there are {instead}. Give one or the other."
            )


def read_observations(request: FieldOrLifeData) -> Observations:
    rows = Columns(request.observations, "observations")
    time, failed, count = rows.numbers("time"), rows.flags("failed"), rows.counts("count")
    after, entry = rows.numbers("after"), rows.numbers("entry", 0)
    checks = [
        (
            "time",
            failed & (time < 1e-18),
            "A failure at age 0 has no likelihood. Give after: 0 and the first age checked as time.",
        ),
        (
            "after",
            ~failed & ~np.isnan(after),
            "Only a failure has an interval. Leave after out, or set failed to true.",
        ),
        ("after", after > time, "It is later than time. Swap or correct the two."),
        (
            "entry",
            (entry > np.fmin(time, after)) | (failed & (entry == time) & (entry > 0)),
            "A unit must be watched from before it fails or is last seen. Correct entry, time or after.",
        ),
    ]
    faults = [
        Fault(f"observations[{row}].{field}", message)
        for field, bad, message in checks
        for row in np.flatnonzero(bad)[:20]
    ]
    if faults:
        raise Refusal.of("impossible_data", faults)
    return Observations.of(time, failed, count, after, entry)


def describe_life_basis(observations: Observations, request: FieldOrLifeData, method: str) -> Basis:
    return Basis(data="life", method=method, units=observations.units, returns=observations.failures)
