"""The native chart of each analysis of one product."""

from collections.abc import Sequence
from functools import singledispatch

from schemas.backtest import BacktestResponse
from schemas.changepoint import ChangePointResponse
from schemas.common import Response
from schemas.factors import FactorsResponse
from schemas.fit import FitResponse
from schemas.forecast import ForecastResponse
from schemas.handbook import HandbookResponse
from schemas.matrix import MatrixResponse
from schemas.modes import ModesResponse
from schemas.qmp import QmpIndexResponse, QmpRankingResponse
from schemas.repairs import RepairRateResponse
from schemas.screening import ScreeningResponse
from schemas.vintages import CohortResponse, MetricsResponse
from schemas.yields import YieldResponse
from service.reports.catalogue_tables import timeline
from service.reports.colours import SERIES
from service.reports.key_figures import time_unit
from service.reports.native_charts import Chart, Series, bounds
from service.reports.tables import ResultTable, Row
from service.reports.wording import age_label, clipped, mode_name

Tables = dict[str, ResultTable]
_MOST_BARS = 15


@singledispatch
def chart_of(response: Response, tables: Tables) -> Chart:
    raise TypeError(f"{type(response).__name__} has no chart for its workbook.")


def _numbers(rows: Sequence[Row], across: str, series: Sequence[Series]) -> ResultTable:
    return ResultTable([across, *(column for column, _, _ in series)], list(rows))


def _lines(title: str, rows: Sequence[Row], across: str, series: Sequence[Series], label: str = "") -> Chart:
    return Chart(title, _numbers(rows, across, series), series, across=label)


def _by_age(title: str, rows: Sequence[Row], series: Sequence[Series], unit: str | None) -> Chart:
    table = _numbers(sorted(rows, key=lambda row: row["age"]), "age", series)
    return Chart(title, table, series, "scatter", age_label(unit))


def _bars(title: str, names: Sequence[str], rows: Sequence[Row], series: Sequence[Series]) -> Chart:
    shown = [row | {"name": clipped(name, 40)} for name, row in zip(names[:_MOST_BARS], rows, strict=False)]
    more = f" (the first {_MOST_BARS} of {len(rows):,})" if len(rows) > _MOST_BARS else ""
    return Chart(title + more, _numbers(shown, "name", series), series, "bar")


@chart_of.register
def _forecast(response: ForecastResponse, tables: Tables) -> Chart:
    series = [("actual", "Actual", "actual"), ("forecast", "Forecast", "estimate")]
    title = f"Returns a {response.basis.resolution or 'period'} (units)"
    return _lines(title, timeline(response).rows, "period", series + bounds("forecast", response.confidence))


@chart_of.register
def _backtest(response: BacktestResponse, tables: Tables) -> Chart:
    series = [("actual", "Actual", "actual"), ("forecast", "Forecast", "estimate")]
    series += [*bounds("forecast", response.confidence), ("baseline", "One Weibull", "other")]
    return _lines("Returns after each past date (units)", tables["origins"].rows, "as_of", series)


@chart_of.register
def _life(response: FitResponse | FactorsResponse, tables: Tables) -> Chart:
    series = [("failed_share", "Fitted", "estimate"), *bounds("failed_share", response.confidence)]
    title = "Share failed, by age" + ", at the conditions of use" * isinstance(response, FactorsResponse)
    return _by_age(title, tables["curve"].rows, [*series, ("observed", "Observed", "points")], time_unit(response))


@chart_of.register
def _modes(response: ModesResponse, tables: Tables) -> Chart:
    names = list(map(mode_name, response.modes))
    return _bars("Failures by mode", names, tables["modes"].rows, [("failures", "Failures (units)", "estimate")])


@chart_of.register
def _repairs(response: RepairRateResponse, tables: Tables) -> Chart:
    series = [("mean_repairs", "Observed", "estimate"), *bounds("mean_repairs", response.confidence)]
    series.append(("fitted_repairs", "Power law", "other"))
    return _by_age("Repairs a unit so far, by age", tables["curve"].rows, series, response.time_unit)


@chart_of.register
def _screening(response: ScreeningResponse, tables: Tables) -> Chart:
    rows = (
        [row | {"limit": 1} for row in tables["windows"].rows if row["direction"] == "separate"]
        if "windows" in tables
        else []
    )
    series = [("shape", "Shape", "estimate"), *bounds("shape", response.confidence)]
    series.append(("limit", "Suspect above this", "other"))
    return _lines("Weibull shape of each window", rows, "start", series, "First shipping period")


@chart_of.register
def _change_points(response: ChangePointResponse, tables: Tables) -> Chart:
    rows, series = tables["rates"].rows, [("fitted", "Fitted", "estimate"), ("observed", "Observed", "points")]
    if response.axis == "age":
        return _by_age("Failure rate of the survivors, by age", rows, series, time_unit(response))
    across = "Shipping period" if response.axis == "shipped" else "Period of return"
    return _lines("Rate at equal age ÷ the first level", rows, "period", series, across)


@chart_of.register
def _qmp_index(response: QmpIndexResponse, tables: Tables) -> Chart:
    series = [("best_measure", "Best measure", "estimate"), *bounds("best_measure", response.confidence)]
    series += [("current_index", "The period alone", "points"), ("standard", "As predicted", "other")]
    return _lines("Returns ÷ predicted", [row | {"standard": 1} for row in tables["periods"].rows], "period", series)


@chart_of.register
def _qmp_ranking(response: QmpRankingResponse, tables: Tables) -> Chart:
    names = [", ".join(filter(None, map(str, each.group.values()))) or "(all)" for each in response.ranking]
    rows = tables["ranking"].rows[bool(response.composite) :]
    series = [("best_measure", "Best measure; 1 is as predicted", "estimate")]
    return _bars(f"Returns ÷ predicted, {response.period}", names, rows, series)


@chart_of.register
def _cohorts(response: CohortResponse, tables: Tables) -> Chart:
    columns = {each.shipped: f"{each.shipped} share" for each in response.vintages[-len(SERIES) :]}
    by_age: dict[float, Row] = {}
    for row in tables["vintages_ages"].rows if "vintages_ages" in tables else ():
        if row["shipped"] in columns:
            by_age.setdefault(row["age"], {"age": row["age"]})[columns[row["shipped"]]] = row["accumulated_share"]
    which = f"the last {len(columns)} vintages" if len(columns) < len(response.vintages) else "vintage"
    series = [(column, shipped, "peer") for shipped, column in columns.items()]
    return _by_age(f"Share returned so far, by {which}", list(by_age.values()), series, response.basis.resolution)


@chart_of.register
def _metrics(response: MetricsResponse, tables: Tables) -> Chart:
    series = [
        ("early_return_percent", "Up to 6 months old", "peer"),
        ("yearly_return_percent", "7 to 18 months", "peer"),
        ("long_term_return_percent", "19 months or more", "peer"),
    ]
    rows = tables["periods"].rows
    if any(row[column] is not None for row in rows for column, _, _ in series):
        return _lines("Return rates (percent a year)", rows, "period", series)
    series = [("rate_fit", "Rate", "estimate"), *bounds("rate_fit", response.confidence)]
    return _lines("Return rate (FIT)", rows, "period", series)


@chart_of.register
def _yields(response: YieldResponse, tables: Tables) -> Chart:
    series = [("upper_returns", "Upper level", "estimate"), ("lower_returns", "Lower level", "bound")]
    series += [("part_count_returns", "By part count", "other"), ("actual_returns", "Actual", "actual")]
    return _lines("Returns a year (units)", tables["years"].rows, "year", series, "Year")


@chart_of.register
def _handbook(response: HandbookResponse, tables: Tables) -> Chart:
    rows = sorted(tables["parts"].rows, key=lambda row: -row["failure_rate_fit"])
    if not rows:
        rates = {"Handbook": response.handbook_fit, "Corrected": response.corrected_fit.value}
        rows = [{"name": name, "failure_rate_fit": rate} for name, rate in rates.items()]
    title = "Parts, largest rate first" if response.parts else "The product's rate"
    return _bars(title, [row["name"] for row in rows], rows, [("failure_rate_fit", "Failure rate (FIT)", "estimate")])


@chart_of.register
def _matrix(response: MatrixResponse, tables: Tables) -> Chart:
    rows = [row for row in tables["components"].rows if row["product"] == "new"]
    series = [("failed_share", "Share of one component failing over the mission", "estimate")]
    return _bars("New components, most critical first", [row["component"] for row in rows], rows, series)
