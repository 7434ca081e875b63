"""Life data or field data, split by its factors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from schemas.factors import FactorsRequest
from schemas.field_data import Basis
from service.analyses.common.columns import Columns
from service.analyses.fleet.build import build_fleet, observed_fleet, read_checked_rows, require_history
from service.analyses.fleet.evidence import fleet_evidence
from service.analyses.fleet.field_rows import FieldRows, refuse_impossible_rows
from service.analyses.fleet.history import describe_basis
from service.analyses.life.factor_design import (
    Design,
    Factor,
    choose_shrunk,
    read_factors,
    refuse_past,
    require_separable,
)
from service.analyses.life.fit import require_failures
from service.analyses.life.life_data import describe_life_basis, has_life_data, read_observations
from service.base.notices import Notices
from service.core.errors import Fault, Refusal
from service.core.field.fleet import Fleet
from service.core.field.stacks import stack_alike
from service.core.life.evidence import Evidence
from service.core.life.observations import Observations
from service.core.life.strata import FleetStrata, UnitStrata
from service.core.numerics.arrays import Array, distinct_rows

METHOD = "maximum_likelihood"
MOST_FLEETS = 100
MOST_SHRUNK_FLEETS = 1000
MOST_GROUPS = 30
_MOST_VALUES = 8  # of a number, past which its groups are bands
_BANDS = 4

Shifts = Callable[[Array], Array]  # what each row of conditions adds to log life


@dataclass(frozen=True)
class Group:
    values: Array  # of the factors
    units: float
    evidence: Evidence


@dataclass(frozen=True)
class FactorData:
    design: Design
    whole: Evidence
    strata: UnitStrata | FleetStrata
    searched: UnitStrata | FleetStrata  # the same, or condensed
    slopes: Array  # a first idea of the coefficients
    oldest: Array  # by row of the design
    groups: Callable[[Shifts], list[Group]]
    basis: Basis
    time_unit: str | None


def read_factor_data(request: FactorsRequest, notices: Notices) -> FactorData:
    return _life_data(request, notices) if has_life_data(request) else _field_data(request, notices)


def _life_data(request: FactorsRequest, notices: Notices) -> FactorData:
    whole, rows = read_observations(request), Columns(request.observations, "observations")
    require_failures(whole, request.confidence, request.time_unit, "observations")
    count = rows.counts("count")
    places = np.flatnonzero(count)
    used = list(compress(rows.values("factors"), count.tolist()))
    factors = read_factors(request, used, count.sum(), lambda row: f"observations[{places[row]}]", notices)
    time, after, entry = rows.numbers("time")[places], rows.numbers("after")[places], rows.numbers("entry", 0)[places]
    failed, count = rows.flags("failed")[places], count[places]
    factors = choose_shrunk(factors, count * failed)
    design = Design(factors, count, count * failed)
    require_separable(design, notices)

    def groups(shifts: Shifts) -> list[Group]:
        """Each unit's ages are moved to what they would be at its band's median."""
        values, owners = distinct_rows(np.column_stack([_banded(each) for each in factors]))
        stretch = np.exp(shifts(design.encode(values))[owners] - shifts(design.matrix))
        columns, found = (time * stretch, failed, count, after * stretch, entry * stretch), []
        for i in _most_failed(np.bincount(owners, design.failures)):
            own = np.flatnonzero(owners == i)
            found.append(Group(values[i], count[own].sum(), Observations.of(*(each[own] for each in columns))))
        return found

    strata = UnitStrata.of(design.matrix, time, failed, count, after, entry)
    if design.shrunk:
        strata = strata.merged()
    weighted = design.matrix[failed].T * count[failed]
    slopes = np.linalg.lstsq(weighted @ design.matrix[failed], weighted @ np.log(time[failed]), rcond=None)[0]
    basis = describe_life_basis(whole, request, METHOD)
    return FactorData(design, whole, strata, strata.condensed(), slopes, time, groups, basis, request.time_unit)


def _most_failed(failures: Array) -> Array:
    return np.sort(np.argsort(-failures, kind="stable")[:MOST_GROUPS])


def _banded(factor: Factor) -> Array:
    distinct = np.unique(factor.values)
    if factor.levels or len(distinct) <= _MOST_VALUES:
        return factor.values
    marks = distinct[np.arange(2 * _BANDS) * len(distinct) // (2 * _BANDS)]
    return np.asarray(marks[1::2][np.searchsorted(marks[2::2], factor.values, side="right")])


def _field_data(request: FactorsRequest, notices: Notices) -> FactorData:
    if request.usage is not None:
        message = "Factors are fitted to life in periods. Leave usage out, or give readings as observations."
        raise Refusal("invalid_request", "usage", message)
    rows = read_checked_rows(request)
    fleet = observed_fleet(rows, notices)
    as_of = fleet.as_of
    require_history(fleet)
    whole = fleet_evidence(fleet)
    require_failures(whole, request.confidence, rows.resolution, "returns")

    starts = np.cumsum([0, len(request.shipments), len(request.returns)])
    counts = np.r_[rows.shipment_units, rows.returns.count, rows.removals.count]
    is_used = (counts > 0) & (np.r_[rows.shipment_periods, rows.returns.period, rows.removals.period] <= as_of)
    places = np.flatnonzero(is_used)

    def locate(row: int) -> str:
        table = int(np.searchsorted(starts, places[row], side="right")) - 1
        return f"{('shipments', 'returns', 'removals')[table]}[{places[row] - starts[table]}]"

    tables = [*request.shipments, *request.returns, *request.removals]
    used = [row.get("factors") for row in compress(tables, is_used.tolist())]
    factors = read_factors(request, used, rows.shipment_units.sum(), locate, notices)
    values, owners = distinct_rows(np.column_stack([each.values for each in factors]))
    most = MOST_SHRUNK_FLEETS if any(each.levels for each in factors) else MOST_FLEETS
    refuse_past(most, len(values), "combinations of values in field data", "Round or merge the values.")
    found = []
    for i, own in enumerate(values):
        words = ", ".join(factor.words(value) for factor, value in zip(factors, own, strict=True))
        shipped, returned, removed = np.split(counts * np.isin(np.arange(len(counts)), places[owners == i]), starts[1:])
        if not shipped.any():
            message = f"Nothing was shipped with {words}. Add those shipments, or correct the factors."
            raise Refusal("impossible_data", locate(int((owners == i).argmax())), message)
        returns, removals = replace(rows.returns, count=returned), replace(rows.removals, count=removed)
        part = _own_fleet(replace(rows, shipment_units=shipped, returns=returns, removals=removals), as_of, words)
        if part and (evidence := fleet_evidence(part)).oldest > 0:
            found.append(Group(own, shipped.sum(), evidence))

    fleets = [group.evidence for group in found]
    factors = [replace(f, values=np.array([group.values[i] for group in found])) for i, f in enumerate(factors)]
    failures = np.array([each.failures for each in fleets])
    factors = choose_shrunk(factors, failures, len(values) > MOST_FLEETS)
    design = Design(factors, np.array([group.units for group in found]), failures)
    require_separable(design, notices)
    strata = FleetStrata(design.matrix, fleets, stack_alike(fleets) if design.shrunk else ())
    shown = [found[i] for i in _most_failed(design.failures)]
    oldest, basis = np.array([each.oldest for each in fleets]), describe_basis(fleet, METHOD)
    return FactorData(design, whole, strata, strata, 0 * design.scales, oldest, lambda _: shown, basis, rows.resolution)


def _own_fleet(rows: FieldRows, as_of: int, words: str) -> Fleet | None:
    """None where all its shipments are excluded. Its warnings are those of the whole fleet, which has given them."""
    try:
        refuse_impossible_rows(rows)
        return build_fleet(rows, as_of, Notices())
    except Refusal as refusal:
        if refusal.faults[0].location == "exclude_shipped":
            return None
        faults = [Fault(each.location, f"Among the units with {words}: {each.message}") for each in refusal.faults]
        raise Refusal.of(refusal.code, faults) from None
