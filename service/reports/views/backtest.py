"""One product's forecast, checked on past data."""

from schemas.backtest import BacktestResponse
from schemas.views import View
from service.base.notices import plural
from service.reports.views.parts import Column, Line, about, chart, figure, table, with_bounds
from service.reports.words import percent, periods_ahead

_FEWEST_TO_JUDGE = 4  # forecasts
_SHORTFALL = 0.15  # of the share that held, below the confidence


def view(response: BacktestResponse) -> View:
    columns: list[Column] = [("As of", "as_of"), ("Actual", "actual"), ("Forecast", "forecast"), ("Held", "held")]
    lines: list[Line] = [("Actual", "actual", "actual"), *with_bounds("Forecast", "forecast", response.confidence)]
    lines.append(("One Weibull", "baseline.value", "other"))
    return View(
        title="The forecast, checked on past data",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Ranges that held", response.coverage, "share"),
            *figure("Misses ÷ actual returns", response.error, "share"),
            *figure("One Weibull: ranges that held", response.baseline.coverage, "share"),
            *figure("One Weibull: misses ÷ returns", response.baseline.error, "share"),
        ],
        tables=table("origins", "Each past forecast", response.origins, *columns, ("One Weibull", "baseline")),
        charts=chart("Returns after each past date (units)", response.origins, "as_of", lines),
        main_table="origins",
    )


def _sentence(response: BacktestResponse) -> str:
    held = sum(each.held for each in response.origins)
    forecasts = plural(len(response.origins), "past forecast")
    span = periods_ahead(response.horizon, response.basis.resolution or "period")
    text = f"The {100 * response.confidence:g}% range held in {held} of {forecasts} of the next {span}"
    if response.baseline.coverage is not None:
        text += f" ({percent(response.coverage)}); one Weibull's in {percent(response.baseline.coverage)}"
    if _too_narrow(response):
        text += ". The ranges were too narrow for this product"
    return text


def _too_narrow(response: BacktestResponse) -> bool:
    shortfall = round(response.confidence - response.coverage, 9)  # as floats, 0.9 − 0.75 is over 0.15
    return len(response.origins) >= _FEWEST_TO_JUDGE and shortfall > _SHORTFALL
