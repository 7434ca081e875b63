"""/failure-modes."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.fit import BLife, CurvePoint, FitOptions
from schemas.modes import FailureMode, ModesRequest, ModesResponse
from service.analyses.common.estimates import remark_open_bounds
from service.analyses.common.letter_case import as_in_data
from service.analyses.life import curves
from service.analyses.life.candidates import FAR_PAST, FEW_FAILURES, family_of, rank_candidates, remark_extrapolation
from service.analyses.life.mode_evidence import ModeData, read_modes
from service.analyses.life.mode_savings import with_savings
from service.analyses.life.models import describe_model
from service.base.notices import Notices, listed
from service.base.warnings import BY_CODE, Warn
from service.core.errors import Refusal
from service.core.life.averaging import AveragedRegion, region_over_families
from service.core.life.bounds import Region
from service.core.life.competing import CompetingRegion
from service.core.life.evidence import Evidence, Nonparametric
from service.core.life.observations import Observations
from service.core.life.ranking import Ranking
from service.core.numerics.arrays import Array
from service.core.periods import hours_in

LEAST_FOR_A_SHAPE = 3  # failures
_NO_CODE = "(no code)"
_POOR_FIT = "Even the best candidate does not follow its failures by age. One code may hide several modes."


@dataclass(frozen=True)
class _Mode:
    place: int  # among the data's codes
    code: str | None
    failures: float
    region: Region | AveragedRegion
    observed: Nonparametric | None
    too_few: bool

    @property
    def name(self) -> str:
        return self.code or _NO_CODE


def fit_failure_modes(request: ModesRequest) -> ModesResponse:
    """Fit a life distribution to each code, with the other codes' failures as units still running, and give the life
    of the product from all together, or with `fixed_codes` designed out. The modes are assumed to be independent.
    With a `warranty`, each says what designing it out saves on a new unit, in returns and at its own cost.
    There may be up to 30. Unless one family is named, all bounds but the parameters' allow for the choice of family."""
    notices = Notices()
    data = read_modes(request, notices)
    fixed = _fixed_codes(request, data.codes)
    modes = [mode for place in range(len(data.codes)) if (mode := _fit_mode(place, data, request, notices))]
    modes.sort(key=lambda mode: -mode.failures)
    left = [mode for mode in modes if mode.code not in fixed]
    if not left:
        message = "It names every mode that has failures, so nothing is left to fail. Leave at least one out of it."
        raise Refusal("invalid_request", "fixed_codes", message)

    ages = np.array(request.ages) if request.ages else curves.default_ages(data.whole)
    hours, total = hours_in(data.time_unit), sum(mode.failures for mode in modes)

    def together(chosen: list[_Mode]) -> CompetingRegion:
        return CompetingRegion([mode.region for mode in chosen], request.confidence)

    def life(region: CompetingRegion, observed: Nonparametric | None) -> tuple[list[BLife], list[CurvePoint]]:
        return curves.describe_b_lives(region, request.b_lives), curves.describe_curve(region, ages, observed, hours)

    region, observed = together(left), data.whole.nonparametric()
    before = life(together(modes), observed) if fixed else (None, None)
    if fixed:
        observed = data.evidence_of([mode.place for mode in left]).nonparametric()
    b_lives, curve = life(region, observed)
    described = [_describe_mode(mode, total, mode.code in fixed, ages, data, request) for mode in modes]
    savings = with_savings(described, [mode.region for mode in modes], data, request, notices)
    response = ModesResponse(
        modes=savings.modes,
        model=describe_model(region.model, region.covariance, data.time_unit, [mode.code for mode in left]),
        b_lives=b_lives,
        curve=curve,
        plot_points=curves.describe_plot_points(observed),
        b_lives_before_fix=before[0],
        curve_before_fix=before[1],
        basis=data.basis,
        warranty=savings.cover,
        confidence=request.confidence,
    )
    _remark_on_modes(modes, total, notices)
    _remark_on_reach(response, data.whole.oldest, notices)
    response.warnings = notices.all()
    return response


def _fixed_codes(request: ModesRequest, codes: list[str | None]) -> set[str | None]:
    spellings = {*codes, *request.exclude_codes}
    fixed = [code and as_in_data(code, spellings) for code in request.fixed_codes]
    for i, code in enumerate(fixed):
        if code in request.exclude_codes:
            message = f"{code!r} is in exclude_codes too, so it is no mode. Leave it out of one of the two."
            raise Refusal("invalid_request", f"fixed_codes[{i}]", message)
        if (code or None) not in codes:
            fault = f"No failure has the code {code!r}" if code else "Every failure has a code"
            known = listed([each or _NO_CODE for each in codes], len(codes))
            raise Refusal("invalid_request", f"fixed_codes[{i}]", f"{fault}. The modes are {known}.")
    return {code or None for code in fixed}


def _fit_mode(place: int, data: ModeData, request: ModesRequest, notices: Notices) -> _Mode | None:
    code, evidence, own = data.codes[place], data.evidence_of([place]), Notices()
    name = repr(code or _NO_CODE)
    if not evidence.failures:
        notices.add(Warn.MODE_NOT_COUNTED, f"No return of {name} counts in the fit, so it is not among the modes.")
        return None
    observed = evidence.nonparametric()
    if isinstance(evidence, Observations):  # every mode has all the rows as suspensions, so they must cost little
        evidence = replace(evidence, running=evidence.running.condensed(), entered=evidence.entered.condensed())
    shaped = _rank_shapes(evidence, request, own)
    ranking = shaped or rank_candidates(evidence, FitOptions(distributions=["exponential"]), own)
    for notice in own.all():
        kind = BY_CODE[notice.code]
        if kind is not Warn.FEW_FAILURES:
            notices.add(kind, f"Mode {name}: {_POOR_FIT if kind is Warn.POOR_FIT else notice.message}")
    return _Mode(
        place, code, evidence.failures, region_over_families(ranking, request.confidence), observed, not shaped
    )


def _rank_shapes(evidence: Evidence, request: ModesRequest, notices: Notices) -> Ranking | None:
    """None where the failures are too few, or too alike, for the families asked for."""
    if round(evidence.failures, 6) < LEAST_FOR_A_SHAPE:
        return None
    try:
        return rank_candidates(evidence, FitOptions(distributions=request.distributions), notices)
    except Refusal as refusal:
        if refusal.code != "no_maximum":
            raise
        return None


def _describe_mode(
    mode: _Mode, total: float, fixed: bool, ages: Array, data: ModeData, request: ModesRequest
) -> FailureMode:
    fit = mode.region.fit
    return FailureMode(
        code=mode.code,
        failures=round(mode.failures, 6),
        guessed=round(min(data.guessed.get(mode.place, 0), mode.failures), 6) if request.fill_codes else None,
        share=mode.failures / total,
        fixed=fixed,
        too_few_failures=mode.too_few,
        distribution=family_of(fit),
        model=describe_model(fit.model, fit.covariance, data.time_unit),
        parameters=curves.describe_parameters(Region(fit, request.confidence)),
        log_likelihood=fit.log_likelihood,
        b_lives=curves.describe_b_lives(mode.region, request.b_lives),
        curve=curves.describe_curve(mode.region, ages, mode.observed, hours_in(data.time_unit)),
        plot_points=curves.describe_plot_points(mode.observed),
    )


def _remark_on_modes(modes: list[_Mode], total: float, notices: Notices) -> None:
    if names := [mode.name for mode in modes if mode.too_few]:
        notices.add(
            Warn.MODE_TOO_FEW_FAILURES,
            f"The failures of {listed(names)} are too few or too alike to set a shape, so each such mode counts at a "
            "constant rate. If it wears out, later failures will be more than this says.",
        )
    if names := [mode.name for mode in modes if not mode.too_few and mode.failures < FEW_FAILURES]:
        notices.add(
            Warn.FEW_FAILURES,
            f"With fewer than {FEW_FAILURES} failures, the shape of {listed(names)} is uncertain and the bounds are "
            "approximate.",
        )
    if uncoded := sum(mode.failures for mode in modes if mode.code is None):
        notices.add(
            Warn.FAILURES_WITHOUT_CODE,
            f"Failures with no code ({uncoded:,.0f} of {total:,.0f}) form a mode of their own. If some belong to "
            "another mode, fixing that mode saves more than this says.",
        )


def _remark_on_reach(response: ModesResponse, oldest: float, notices: Notices) -> None:
    lives = {f"B{life.percent:g}": life.age for life in response.b_lives}
    for name, age in lives.items():
        remark_extrapolation(notices, name, age.value if age else 0, oldest)
    remark_extrapolation(notices, "The curve", max(point.age for point in response.curve), oldest)
    named = {**lives, **{f"B{life.percent:g} before the fix": life.age for life in response.b_lives_before_fix or []}}
    far: dict[str, float] = {}
    for mode in response.modes:
        name = repr(mode.code or _NO_CODE)
        own = [life.age for life in mode.b_lives if life.age]
        if (age_reached := max((age.value for age in own), default=0)) > FAR_PAST * oldest:
            far[name] = age_reached
        own += [*mode.parameters, *(point.hazard for point in mode.curve)]
        named[f"an estimate for {name}"] = next((each for each in own if None in (each.lower, each.upper)), None)
    if far:
        *others, farthest = sorted(far, key=far.__getitem__)
        remark_extrapolation(notices, f"A B-life of {farthest}", far[farthest], oldest)
        if others:
            notices.add(
                Warn.EXTRAPOLATION, f"The B-lives of {', '.join(reversed(others))} reach far past that age too."
            )
    remark_open_bounds(notices, named)
