"""A fleet as evidence for a life model, under a request's options."""

import numpy as np

from schemas.fit import FitOptions
from service.analyses.common.labels import read_period
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.fleet import Fleet
from service.core.field.likelihood import CountEvidence, LagEvidence, SurvivalEvidence, gather_evidence
from service.core.life.evidence import Evidence
from service.core.life.fitting import fit_pilot
from service.core.numerics.arrays import Array


def fleet_evidence(fleet: Fleet, options: FitOptions | None = None) -> SurvivalEvidence | CountEvidence:
    window = fit_window(fleet, options) if options else None
    as_counts = bool(options and options.estimator.endswith("least_squares"))
    evidence = gather_evidence(fleet, window, as_counts=as_counts)
    if isinstance(evidence, CountEvidence) and evidence.failures and fleet.removals.any():
        pilot = fit_pilot(evidence)
        return gather_evidence(fleet, window, pilot.model if pilot else None, as_counts=True)
    return evidence


def fit_window(fleet: Fleet, options: FitOptions) -> Array:
    """Whether each period is fitted."""
    numbers, inside = fleet.start.number + np.arange(fleet.periods), np.ones(fleet.periods, dtype=bool)
    if window := options.fit_window:
        if window.start is not None:
            inside &= numbers >= read_period(window.start, "fit_window.start").span(fleet.start.resolution)[0]
        if window.end is not None:
            inside &= numbers <= read_period(window.end, "fit_window.end").span(fleet.start.resolution)[1]
        if not inside.any():
            message = (
                f"It holds no observed period. Put start before end, within {fleet.label(0)} to "
                f"{fleet.label(fleet.periods - 1)}."
            )
            raise Refusal("insufficient_data", "fit_window", message)
    return inside


def warranty_step(evidence: Evidence, notices: Notices) -> float | None:
    """The age at which to fit a step in the hazard, where there are returns on both sides of it."""
    if not isinstance(evidence, LagEvidence) or (age := evidence.grid.rules.step_age) is None:
        return None
    ages, _ = evidence.failure_ages
    if ages[0] < age < ages[-1]:
        return age
    notices.add(
        Warn.WARRANTY_STEP_UNKNOWN,
        "There are not yet returns on both sides of the warranty's end, so the rate is taken not to step there.",
    )
    return None
