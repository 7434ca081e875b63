"""Each response's answer in one sentence, for its chart and for the terminal."""

from functools import singledispatch

from schemas.backtest import BacktestResponse
from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse, LeftOut
from schemas.changepoint import ChangePointResponse
from schemas.common import Response
from schemas.factors import FactorsResponse
from schemas.fit import BLife, FitResponse
from schemas.forecast import ForecastResponse
from schemas.handbook import HandbookResponse
from schemas.matrix import MatrixResponse
from schemas.modes import ModesResponse
from schemas.qmp import QmpIndexResponse, QmpRankingResponse
from schemas.repairs import RepairRateResponse
from schemas.screening import ScreeningResponse
from schemas.uploads import ImportResponse
from schemas.vintages import CohortResponse, MetricsResponse
from schemas.yields import YieldResponse
from service.base.notices import plural
from service.core.periods import HOURS
from service.reports.wording import (
    clipped,
    in_words,
    level_in_words,
    mode_name,
    number,
    percent,
    reserve_in_words,
    returns_in_words,
)

_LEVEL = 1.1  # rates within this ratio read as the same on a chart


@singledispatch
def headline(response: Response) -> str:
    raise TypeError(f"{type(response).__name__} has no headline.")


@headline.register
def _import(response: ImportResponse) -> str:
    lists = [f"{name} ({plural(len(rows), 'row')})" for name, rows in response.request.items() if type(rows) is list]
    return f"The files give {', '.join(lists or response.request)}"


@headline.register
def _forecast(response: ForecastResponse) -> str:
    return returns_in_words(response.total, len(response.forecast), response.basis.resolution, response.confidence)


@headline.register
def _catalogue(response: CatalogueResponse) -> str:
    sentences = [reserve_in_words(response.reserve, response.confidence)] if response.reserve else []
    if response.reserve and (uncovered := sum(each.reserve is None for each in response.products)):
        sentences.append(f"It lacks {plural(uncovered, 'product')} with no warranty")
    sentences.append(
        returns_in_words(response.total, len(response.forecast), response.basis.resolution, response.confidence)
    )
    count = len(response.alerts)
    sentences.append(f"There {'is' if count == 1 else 'are'} {plural(count, 'alert') if count else 'no alerts'}")
    return ". ".join(sentences) + _lacking(response.left_out)


@headline.register
def _catalogue_backtest(response: CatalogueBacktestResponse) -> str:
    held, count = sum(each.held for each in response.origins), len(response.origins)
    text = f"The total's {100 * response.confidence:g}% range held in {held} of {plural(count, 'past forecast')}"
    if response.coverage is not None and response.alone.coverage is not None:
        text += f". Products' ranges held in {percent(response.coverage)}"
        text += f", against {percent(response.alone.coverage)} when each is forecast alone"
        if response.error is not None and response.alone.error is not None:
            text += f". Their forecasts missed by {percent(response.error)} of actual returns"
            text += f", against {percent(response.alone.error)} alone"
    return text + _lacking(response.left_out)


def _lacking(left_out: list[LeftOut]) -> str:
    return f". The sums lack {plural(len(left_out), 'left-out product')}" if left_out else ""


@headline.register
def _backtest(response: BacktestResponse) -> str:
    held = sum(each.held for each in response.origins)
    text = f"The {100 * response.confidence:g}% range held in {held} of {len(response.origins)} past forecasts"
    if response.baseline.coverage is not None:
        text += f" ({percent(response.coverage)}); one Weibull's in {percent(response.baseline.coverage)}"
    return text


@headline.register
def _fit(response: FitResponse) -> str:
    parts, described = response.model.components or [], []
    for part in parts:
        values = part.parameters | ({"share": part.share} if part.share < 1 else {})
        described.append(", ".join(f"{name} {number(value)}" for name, value in values.items()))
    unit = f" (ages in {response.usage.unit})" if response.usage and response.usage.unit else ""
    return f"{parts[0].distribution.capitalize()}: {'; '.join(described)}{unit}"


def _b_life(b_lives: list[BLife], unit: str | None, confidence: float) -> str:
    if not b_lives or not (age := b_lives[0].age):
        return ""
    return f"{b_lives[0].percent:g}% fail by {_age(age.value, unit)}; {in_words(age, confidence)}"


def _age(age: float, unit: str | None) -> str:
    if unit in HOURS or unit in ("cycle", "mile"):
        return f"{number(age)} {unit}{'s' * (age != 1)}"
    return f"{number(age)} {clipped(unit, 20)}" if unit else f"age {number(age)}"


@headline.register
def _modes(response: ModesResponse) -> str:
    first, count = response.modes[0], len(response.modes)
    name = clipped(mode_name(first), 30)
    text = f"The commonest of {count} modes is {name}, with {percent(first.share)} of the failures"
    text = text if count > 1 else f"The only mode is {name}"
    if not (life := _b_life(response.b_lives, response.model.time_unit, response.confidence)):
        return text
    if not (fixed := [mode for mode in response.modes if mode.fixed]):
        return f"{text}. In all, {life}"
    which = clipped(mode_name(fixed[0]), 30) if len(fixed) == 1 else f"{len(fixed)} modes"
    before = next((each.age for each in response.b_lives_before_fix or []), None)
    unfixed = f". With no fix, by {_age(before.value, response.model.time_unit)}" if before else ""
    return f"{text}. With {which} fixed, {life}{unfixed}"


@headline.register
def _factors(response: FactorsResponse) -> str:
    best = min(response.effects, key=lambda effect: (effect.factor_p_value, effect.p_value))
    if best.factor_p_value < 1 - response.confidence:
        compared, baseline = (clipped(level_in_words(each), 30) for each in (best.compared, best.baseline))
        text = (
            f"With {clipped(best.factor, 30)} {compared}, units last {number(best.life_ratio.value)} times as long as "
            f"with {baseline}; {in_words(best.life_ratio, response.confidence)}"
        )
    else:
        text = "No factor is shown to bear on life"
    at = ", ".join(f"{name} {level_in_words(level)}" for name, level in response.at.items())
    life = _b_life(response.b_lives, response.model.time_unit, response.confidence)
    return f"{text}. At {at if len(at) <= 50 else 'the conditions of use'}, {life}" if life else text


@headline.register
def _repairs(response: RepairRateResponse) -> str:
    trend = {
        "rising": "Repairs come faster with age",
        "falling": "Repairs come more slowly with age",
        "not_shown": "No trend with age is shown" if response.power_law else "There is no test of trend",
    }[response.trend]
    last = max((point for point in response.curve if point.mean_repairs), key=lambda point: point.age, default=None)
    if not last or not (mean := last.mean_repairs):
        return trend
    return (
        f"A unit has {number(mean.value)} repairs on average by {_age(last.age, response.time_unit)}; "
        f"{in_words(mean, response.confidence)}. {trend}"
    )


@headline.register
def _screening(response: ScreeningResponse) -> str:
    return (
        f"Rows rejected: {response.rows.rejected:,} of {response.rows.received:,}. "
        f"Shipping periods to exclude: {len(response.exclude_shipped) or 'none'}"
    )


def _course(response: ChangePointResponse) -> str:
    """Of the fitted hazard, over the ages that the chart shows."""
    rates = [row.fitted for row in response.rates]
    if len(rates) < 2:
        return "one distribution fits"
    first, last, low, high = rates[0], rates[-1], min(rates), max(rates)
    if high <= _LEVEL * low:
        return "the fitted hazard is about level"
    if high > _LEVEL * max(first, last):
        return "the fitted hazard rises and then falls, along one smooth curve"
    return f"the fitted hazard {'falls' if last < first else 'rises'} with age, along one smooth curve"


@headline.register
def _change_points(response: ChangePointResponse) -> str:
    if response.axis == "age":
        ages = [point.age for point in response.change_points if point.age]
        found = " and ".join(f"{number(age.value)} ({number(age.lower)} to {number(age.upper)})" for age in ages)
        return f"The hazard changes at age {found}" if ages else f"No change point in age: {_course(response)}"
    what = "production" if response.axis == "shipped" else "the calendar"
    found = "; ".join(f"× {number(p.ratio.value)} from {p.period}" for p in response.change_points if p.ratio)
    return f"The rate steps with {what}: {found}" if found else f"No change point found in {what}"


@headline.register
def _qmp_index(response: QmpIndexResponse) -> str:
    if (last := response.periods[-1]).best_measure is None:
        return "QMP trend"
    action = "; action is needed" * last.action
    return f"Best measure in {last.period}: {number(last.best_measure.value)} times predicted{action}"


@headline.register
def _qmp_ranking(response: QmpRankingResponse) -> str:
    return (
        f"{response.period}: {response.groups_above_one:,} of {response.groups:,} groups above 1, "
        f"{response.groups_with_action:,} for action"
    )


@headline.register
def _cohorts(response: CohortResponse) -> str:
    if (factor := response.improvement_factor) is None:
        return "Vintages by age"
    return f"Yearly improvement factor {number(factor.value)}; {in_words(factor, response.confidence)}"


@headline.register
def _metrics(response: MetricsResponse) -> str:
    if (rate := response.rate_fit) is None:
        return "Return rates"
    return f"Overall return rate {number(rate.value)} FIT; {in_words(rate, response.confidence)}"


@headline.register
def _yields(response: YieldResponse) -> str:
    last = response.years[-1]
    returns = f"{number(last.lower.cumulative)} to {number(last.upper.cumulative)}"
    return f"Expect {returns} returns by the end of year {last.year}"


@headline.register
def _handbook(response: HandbookResponse) -> str:
    rate = response.corrected_fit
    bounds = "" if rate.upper is None else f"; {in_words(rate, response.confidence)}"
    return f"Corrected rate {number(rate.value)} FIT{bounds}"


@headline.register
def _matrix(response: MatrixResponse) -> str:
    risk = "" if response.risk_factor is None else f"; risk factor {number(response.risk_factor)}"
    return f"{number(100 * response.new_failed_share)}% of the new product fails over the mission{risk}"
