"""A request's data split by code: the evidence for some modes, with the others' failures as suspensions."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from schemas.field_data import Basis
from schemas.model import MOST_MODES
from schemas.modes import ModesRequest
from service.analyses.common.columns import Columns
from service.analyses.fleet.build import (
    build_fleet,
    has_excluded_code,
    observed_fleet,
    read_checked_rows,
    require_history,
)
from service.analyses.fleet.cover import ratio_past_cover
from service.analyses.fleet.evidence import fleet_evidence
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.fleet.history import describe_basis
from service.analyses.life.candidates import families, search_cost
from service.analyses.life.fit import require_failures
from service.analyses.life.life_data import describe_life_basis, has_life_data, read_observations
from service.analyses.life.mode_guesses import fill_codes
from service.base.limits import check_fit_work
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.ages import rises
from service.core.field.fleet import Fleet
from service.core.field.likelihood import CountEvidence, gather_evidence
from service.core.life.evidence import Evidence
from service.core.life.fitting import fit_pilot
from service.core.life.observations import Observations
from service.core.numerics.arrays import Array

_METHOD = "maximum_likelihood"
_PILOT_ROUNDS = 15  # two or three do, unless most units fail


@dataclass(frozen=True)
class Claims:
    rows: FieldRows
    fleet: Fleet
    modes: Array  # by row of returns: its place among the codes, or −1


@dataclass(frozen=True)
class ModeData:
    codes: list[str | None]
    whole: Evidence
    evidence_of: Callable[[list[int]], Evidence]  # for the modes at these places in `codes`, as one
    basis: Basis
    time_unit: str | None
    claims: Claims | None = None
    guessed: dict[int, float] = field(default_factory=dict)  # the failures whose code is a guess, by its place


def read_modes(request: ModesRequest, notices: Notices) -> ModeData:
    if not has_life_data(request, "warranty"):
        return _from_fleet(request, notices)
    if request.fill_codes:
        notices.add(Warn.OPTION_IGNORED, "Life data has no notes, so no code is guessed.")
    return _from_lives(request)


def _read_codes(rows: Columns, counted: Array) -> tuple[list[str | None], Array]:
    """The codes of the counted rows, and each row's place among them; −1 for the rest. A blank is no code."""
    names, places = rows.names("code")
    names = [name if name and name.strip() else None for name in names]
    codes = list({names[i] for i in np.unique(places[counted]).tolist()})
    if len(codes) > MOST_MODES:
        message = (
            f"{len(codes):,} codes is past the limit of {MOST_MODES} modes. Give the rare ones one code, such as "
            '"other", or check that these are codes and not serial numbers or remarks. Free text goes in `note`.'
        )
        raise Refusal("limit_exceeded", rows.name, message)
    codes.sort(key=lambda code: (code is None, code))
    place_of = {code: i for i, code in enumerate(codes)}
    return codes, np.where(counted, np.array([place_of.get(name, -1) for name in names], dtype=int)[places], -1)


def _check_whole(whole: Evidence, modes: int, request: ModesRequest, time_unit: str | None, location: str) -> None:
    require_failures(whole, request.confidence, time_unit, location)
    check_fit_work(search_cost(whole) * modes, len(families(request.distributions)))


def _from_lives(request: ModesRequest) -> ModeData:
    rows = Columns(request.observations, "observations")
    count = rows.counts("count")
    codes, modes = _read_codes(rows, rows.flags("failed") & (count > 0))
    whole = read_observations(request)
    _check_whole(whole, len(codes), request, request.time_unit, "observations")
    columns = np.array([rows.numbers("time"), rows.numbers("after"), rows.numbers("entry", 0), count, modes])
    time, after, entry, count, modes = columns[:, np.argsort(columns[0])]  # so that each mode's sorting is quick
    suspended = np.where(np.isnan(after), time, (after + time) / 2)

    def evidence_of(chosen: list[int]) -> Evidence:
        own = np.isin(modes, chosen)
        return Observations.of(np.where(own, time, suspended), own, count, after, entry)

    return ModeData(codes, whole, evidence_of, describe_life_basis(whole, request, _METHOD), request.time_unit)


def _from_fleet(request: ModesRequest, notices: Notices) -> ModeData:
    if request.returns_after_warranty:
        message = "Modes are fitted to the returns under warranty. Leave it out, and keep warranty."
        raise Refusal("invalid_request", "returns_after_warranty", message)
    if request.usage:
        raise Refusal("invalid_request", "usage", "Modes are fitted by age, not on the meter. Leave it out.")
    filled = fill_codes(request, notices)
    request = filled.request
    returns = Columns(request.returns, "returns")
    codes, modes = _read_codes(returns, (returns.counts("count") > 0) & ~has_excluded_code(request, notices))
    rows = read_checked_rows(request)
    fleet = observed_fleet(rows, notices)
    require_history(fleet)
    whole, unit = fleet_evidence(fleet), fleet.start.resolution
    _check_whole(whole, len(codes), request, unit, "returns")
    claims = Claims(rows, fleet, modes)
    # The whole fleet has settled these, and one mode's rows must not settle them otherwise.
    settled = {"exclude_codes": [], "past_cover_ratio": ratio_past_cover(rows, fleet.rules)}
    rows = replace(rows, request=request.model_copy(update=settled))

    def fleet_of(chosen: list[int]) -> Fleet:
        return _with_only(fleet, rows, np.isin(modes, chosen))

    def with_suspensions(chosen: list[int]) -> Evidence:
        own = fleet_of(chosen)
        if not fleet.rules.repairable:  # a repaired unit stays at risk of every mode
            own = replace(own, removals=fleet.removals + np.maximum(fleet.returns - own.returns, 0))
        return gather_evidence(own)

    known = fleet.is_complete or fleet.rules.repairable
    evidence_of = with_suspensions if known else _with_modelled_losses(whole, fleet_of, len(codes), notices)
    guessed = {
        place: gather_evidence(_with_only(fleet, rows, filled.is_guessed & (modes == place))).failures
        for place in np.unique(modes[filled.is_guessed & (modes >= 0)]).tolist()
    }
    return ModeData(codes, whole, evidence_of, describe_basis(fleet, _METHOD), unit, claims, guessed)


def _with_only(fleet: Fleet, rows: FieldRows, keep: Array) -> Fleet:
    kept = {name: getattr(rows.returns, name)[keep] for name in ("period", "shipped", "count", "cost")}
    kept["dates"] = rows.returns.dates and rows.returns.dates.where(keep)
    request = rows.request.model_copy(update={"returns": list(compress(rows.request.returns, keep.tolist()))})
    own = build_fleet(replace(rows, request=request, returns=replace(rows.returns, **kept)), fleet.as_of, Notices())
    return replace(fleet, returns=own.returns, unassigned=own.unassigned, actual=own.actual)


def _with_modelled_losses(
    whole: Evidence, fleet_of: Callable[[list[int]], Fleet], modes: int, notices: Notices
) -> Callable[[list[int]], Evidence]:
    """With totals or gaps in the records, the units lost to the other modes are unknown, so pilot fits stand in."""
    assert isinstance(whole, CountEvidence)
    pilot = fit_pilot(whole)
    levels = np.zeros((modes, len(whole.returns)))  # by mode, in the middle of each lag

    def evidence_of(chosen: list[int]) -> Evidence:
        own = gather_evidence(fleet_of(chosen), pilot=pilot.model if pilot else None, as_counts=True)
        assert isinstance(own, CountEvidence)
        left = np.exp(-np.minimum(np.delete(levels, chosen, 0).sum(0), 30))
        mixed = None if own.mixed_exposure is None else own.mixed_exposure * left
        return replace(
            own, exposure=own.exposure * left, period_exposure=own.period_exposure * left, mixed_exposure=mixed
        )

    for _ in range(_PILOT_ROUNDS if modes > 1 else 0):
        before = levels.copy()
        for mode in range(modes):
            if (own := evidence_of([mode])).failures and (fit := fit_pilot(own)):
                ends = np.minimum(whole.grid.levels(fit.model), 30)
                levels[mode] = ends - rises(ends) / 2
        if (np.abs(levels - before).sum(0) * np.exp(-levels.sum(0))).max() < 1e-3:
            break
    if modes > 1 and levels.sum(0)[whole.end_ages <= whole.oldest].max() > np.log(2):
        notices.add(
            Warn.MODE_LOSSES_ESTIMATED,
            "Most of the oldest units have failed, and the records do not say how many each mode left for the others. "
            "That is estimated, so the bounds are too narrow. Complete returns with their shipping periods would help.",
        )
    return evidence_of
