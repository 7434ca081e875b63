"""The month-end and its backtest."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from schemas.catalogue import Alert, CatalogueBacktestResponse, CatalogueResponse, ProductForecast
from schemas.drivers import Driver
from service.base.notices import plural
from service.reports.render.colours import BLUE, GREY, INK, ORANGE
from service.reports.render.pictures import style
from service.reports.render.pictures.forecast import draw_forecast
from service.reports.render.pictures.layout import Picture, Words
from service.reports.render.pictures.plain import draw_view_chart
from service.reports.render.pictures.style import dots, finish, i_bars, shown, spread, values
from service.reports.views.findings import evidence_chart, group_alerts, level_name
from service.reports.words import clipped, number, periods_ahead

MOST_PANELS, MOST_DRIVERS = 9, 6
_SHADED = ("rising", "wearing_out")  # a bad batch's periods are of shipping, and a high rate has no onset


def catalogue_chart(figure: Picture, response: CatalogueResponse) -> None:
    unit = response.basis.resolution or "period"
    axes = figure.panel(2.7)
    draw_forecast(axes, response.history, response.forecast, response.confidence)
    count = len(response.products)
    title = shown(clipped(response.products[0].product, 40)) if count == 1 else f"The total of {count:,} products"
    finish(axes, unit.capitalize(), f"Returns a {unit} (units)", title, from_zero=True)
    drivers = [each for each in response.drivers if each.evidence]
    alerts = [response.alerts[place] for place in group_alerts(response).alone]
    _draw_evidence(figure, "driver", drivers, MOST_DRIVERS)
    _draw_evidence(figure, "alert", [each for each in alerts if each.evidence], MOST_PANELS)
    # An answer that was saved by an earlier release has no evidence, only its products' histories.
    by_product: dict[str, list[Alert]] = {}
    for alert in alerts:
        if not alert.evidence:
            by_product.setdefault(alert.product, []).append(alert)
    if by_product:
        _draw_panels(figure, response, by_product)


def _draw_evidence(figure: Picture, noun: str, findings: Sequence[Alert | Driver], most: int) -> None:
    if not findings:
        return
    title = f"{noun.capitalize()}s, dearest first: returns so far, against the usual at equal age"
    if len(findings) > most:
        title += f". Not shown: {plural(len(findings) - most, f'more {noun}')}"
    figure.blocks.append(Words(title, 10, bold=True))
    drawn = findings[:most]
    for axes, finding in zip(figure.panels(len(drawn), 1.5), drawn, strict=True):
        if chart := evidence_chart(finding.evidence):
            draw_view_chart(axes, chart)
            for line in axes.lines:
                line.set_markersize(2.5)
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            finish(axes, chart.across, "", _heading(finding), from_zero=True)


def _heading(finding: Alert | Driver) -> str:
    if isinstance(finding, Alert):
        return f"{shown(clipped(finding.product, 120))}\n{shown(_finding([finding]))}"
    return f"{shown(level_name(finding))}\n{_times(finding)}, in {plural(len(finding.products), 'product')}"


def _times(finding: Alert | Driver) -> str:
    return f"× {number(float(f'{finding.ratio.value:.2g}'))}"


def _draw_panels(figure: Picture, response: CatalogueResponse, alerts: dict[str, list[Alert]]) -> None:
    title = f"Products with alerts, dearest first: returns a {response.basis.resolution or 'period'}"
    if (more := len(alerts) - MOST_PANELS) > 0:
        title += f". Not shown: {plural(more, 'more product')}"
    figure.blocks.append(Words(title, 10, bold=True))
    products, names = {each.product: each for each in response.products}, list(alerts)[:MOST_PANELS]
    for axes, name in zip(figure.panels(len(names), 1.3), names, strict=True):
        _draw_panel(axes, products[name], alerts[name], response.confidence)


def _finding(alerts: list[Alert]) -> str:
    first = alerts[0]
    text = f"{first.kind.replace('_', ' ').capitalize()}, {_times(first)}"
    if first.kind == "bad_batch":
        text += f", shipped {first.start}" + f" to {first.end}" * (first.end != first.start)
    elif first.kind in _SHADED:
        text += f", from {first.start}"
    return text + f", and {plural(len(alerts) - 1, 'more alert')}" * (len(alerts) > 1)


def _draw_panel(axes: Axes, product: ProductForecast, alerts: list[Alert], confidence: float) -> None:
    draw_forecast(axes, product.history, product.forecast, confidence)
    places = {row.period: at for at, row in enumerate(product.history)}
    for alert in alerts:
        if alert.kind in _SHADED and alert.start in places and alert.end in places:
            axes.axvspan(places[alert.start] - 0.5, places[alert.end] + 0.5, color=ORANGE, alpha=0.13, linewidth=0)
    for line in axes.lines:
        line.set_markersize(2.5)
    for mark in axes.get_legend_handles_labels()[0]:
        mark.set_label("")  # the total's legend serves
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    finish(axes, "", "", f"{shown(clipped(product.product, 120))}\n{_finding(alerts)}", from_zero=True)


def catalogue_backtest_chart(figure: Picture, response: CatalogueBacktestResponse) -> None:
    origins, at = response.origins, values(range(len(response.origins)))
    ahead = periods_ahead(response.horizon, response.basis.resolution or "period")
    axes, forecasts = figure.panel(2.7), [each.forecast for each in origins]
    i_bars(axes, at, forecasts)
    dots(axes, at, spread(forecasts)[0], f"Forecast, with its {100 * response.confidence:g}% range", color=BLUE)
    reach = min(0.3, 0.05 * len(at))
    axes.hlines(values(each.actual for each in origins), at - reach, at + reach, color=INK, linewidth=2, label="Actual")
    style.use_periods(axes, [each.as_of for each in origins])
    finish(axes, "Forecast as of", f"Returns in the next {ahead} (units)", "The total", from_zero=True)
    if response.forecasts:
        errors, held = figure.panels(2, 1.8)
        _draw_scores(errors, response, "error", "Products' error", "Misses ÷ actuals")
        _draw_scores(held, response, "coverage", "Products' ranges that held", "Share held")


def _draw_scores(axes: Axes, response: CatalogueBacktestResponse, score: str, title: str, label: str) -> None:
    origins, at = response.origins, values(range(len(response.origins)))
    axes.plot(at, values(getattr(each, score) for each in origins), "o-", color=BLUE, label="In the catalogue")
    axes.plot(at, values(getattr(each.alone, score) for each in origins), "^--", color=ORANGE, label="Each alone")
    if score == "coverage":
        axes.axhline(response.confidence, color=GREY, linestyle=":", label="Aim")
    axes.set_ylim(0, 1.05 if score == "coverage" else max(1.15 * axes.get_ylim()[1], 0.1))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    style.use_periods(axes, [each.as_of for each in origins])
    finish(axes, "Forecast as of", label, title)
