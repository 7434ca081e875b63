"""The month-end and its backtest."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from schemas.catalogue import Alert, CatalogueBacktestResponse, CatalogueResponse, ProductForecast
from service.base.notices import plural
from service.reports import style
from service.reports.colours import BLUE, GREY, INK, ORANGE
from service.reports.forecast_charts import draw_forecast
from service.reports.style import dots, finish, i_bars, shown, spread, values
from service.reports.wording import clipped, number, periods_ahead

MOST_PANELS, _ACROSS = 9, 3
_SHADED = ("rising", "wearing_out")  # a bad batch's periods are of shipping, and a high rate has no onset


def catalogue_chart(response: CatalogueResponse) -> Figure:
    unit = response.basis.resolution or "period"
    alerts: dict[str, list[Alert]] = {}
    for alert in response.alerts:
        alerts.setdefault(alert.product, []).append(alert)
    rows = -(-min(len(alerts), MOST_PANELS) // _ACROSS)
    lines = max((_name(name, _ACROSS).count("\n") for name in list(alerts)[:MOST_PANELS]), default=0)
    heights = [3.8, *[0.5 + (1.9 + 0.15 * lines) * rows] * bool(rows)]
    figure = style.new_figure(response, sum(heights) + 0.9)
    top, *below = np.ravel(np.array(figure.subfigures(len(heights), 1, height_ratios=heights)))
    axes = top.add_subplot()
    draw_forecast(axes, response.history, response.forecast, response.confidence)
    title = f"The total of {plural(len(response.products), 'product')}"
    finish(axes, unit.capitalize(), f"Returns a {unit} (units)", title, from_zero=True)
    if below:
        _draw_panels(below[0], response, alerts, rows)
    return figure


def _draw_panels(area: SubFigure, response: CatalogueResponse, alerts: dict[str, list[Alert]], rows: int) -> None:
    title = f"Products with alerts, dearest first: returns a {response.basis.resolution or 'period'}"
    if (more := len(alerts) - MOST_PANELS) > 0:
        title += f". Not shown: {plural(more, 'more product')}"
    area.suptitle(title, x=0.01, ha="left", fontsize=10, fontweight="bold")
    products, across = {each.product: each for each in response.products}, min(len(alerts), _ACROSS)
    for place, name in enumerate(list(alerts)[:MOST_PANELS], 1):
        _draw_panel(area.add_subplot(rows, across, place), products[name], alerts[name], response.confidence, across)


def _name(product: str, across: int) -> str:
    return shown(clipped(product, 120), 90 // across)


def _draw_panel(axes: Axes, product: ProductForecast, alerts: list[Alert], confidence: float, across: int) -> None:
    draw_forecast(axes, product.history, product.forecast, confidence, 9 // across)
    places = {row.period: at for at, row in enumerate(product.history)}
    for alert in alerts:
        if alert.kind in _SHADED and alert.start in places and alert.end in places:
            axes.axvspan(places[alert.start] - 0.5, places[alert.end] + 0.5, color=ORANGE, alpha=0.13, linewidth=0)
    for line in axes.lines:
        line.set_markersize(2.5)
    first = alerts[0]
    finding = f"{first.kind.replace('_', ' ').capitalize()}, × {number(float(f'{first.ratio.value:.2g}'))}"
    finding += f", from {first.start}" * (first.kind in _SHADED and len(alerts) == 1)
    finding += f", and {len(alerts) - 1} more" * (len(alerts) > 1)
    axes.set_title(f"{_name(product.product, across)}\n{finding}", fontsize=9)
    axes.tick_params(labelsize=8)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    style.tidy_scales(axes, from_zero=True)


def catalogue_backtest_chart(response: CatalogueBacktestResponse) -> Figure:
    origins, at = response.origins, values(range(len(response.origins)))
    ahead = periods_ahead(response.horizon, response.basis.resolution or "period")
    heights = [3.8, *[3.0] * bool(response.forecasts)]
    figure = style.new_figure(response, sum(heights) + 0.7)
    top, *below = np.ravel(np.array(figure.subfigures(len(heights), 1, height_ratios=heights)))
    axes, forecasts = top.add_subplot(), [each.forecast for each in origins]
    i_bars(axes, at, forecasts)
    dots(axes, at, spread(forecasts)[0], f"Forecast, with its {100 * response.confidence:g}% range", color=BLUE)
    reach = min(0.3, 0.05 * len(at))
    axes.hlines(values(each.actual for each in origins), at - reach, at + reach, color=INK, linewidth=2, label="Actual")
    style.use_periods(axes, [each.as_of for each in origins], 10)
    finish(axes, "Forecast as of", f"Returns in the next {ahead} (units)", "The total", from_zero=True)
    if below:
        _draw_scores(below[0].add_subplot(1, 2, 1), response, "error", "Products' error", "Misses ÷ actuals")
        _draw_scores(below[0].add_subplot(1, 2, 2), response, "coverage", "Products' ranges that held", "Share held")
    return figure


def _draw_scores(axes: Axes, response: CatalogueBacktestResponse, score: str, title: str, label: str) -> None:
    origins, at = response.origins, values(range(len(response.origins)))
    axes.plot(at, values(getattr(each, score) for each in origins), "o-", color=BLUE, label="In the catalogue")
    axes.plot(at, values(getattr(each.alone, score) for each in origins), "^--", color=ORANGE, label="Each alone")
    if score == "coverage":
        axes.axhline(response.confidence, color=GREY, linestyle=":", label="Aim")
    axes.set_ylim(0, 1.05 if score == "coverage" else max(1.15 * axes.get_ylim()[1], 0.1))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    style.use_periods(axes, [each.as_of for each in origins], 4)
    finish(axes, "Forecast as of", label, title)
