"""The forecast and the backtest."""

from matplotlib.axes import Axes

from schemas.backtest import BacktestResponse
from schemas.common import Estimate
from schemas.field_data import HistoryRow
from schemas.forecast import Effects, ForecastResponse, ForecastRow
from schemas.reserve import Reserve
from service.reports.render.colours import BLUE, GREY, INK, ORANGE
from service.reports.render.pictures import style
from service.reports.render.pictures.layout import Picture
from service.reports.render.pictures.style import band, dots, finish, i_bars, spread, values
from service.reports.views.reserve_parts import shown_reserve
from service.reports.words import periods_ahead, reserve_in_words


def draw_history(axes: Axes, history: list[HistoryRow], names: tuple[str, str] = ("Actual", "Fitted")) -> None:
    if history:
        at = values(range(len(history)))
        dots(axes, at, values(row.actual for row in history), names[0])
        axes.plot(
            at,
            values(row.fitted for row in history),
            color=GREY,
            linestyle="--",
            marker="_" * (len(at) < 2),
            label=names[1],
        )


def draw_forecast(axes: Axes, history: list[HistoryRow], forecast: list[ForecastRow], confidence: float) -> None:
    past = len(history)
    draw_history(axes, history)
    at = values(range(past, past + len(forecast)))
    band(axes, at, [row.returns for row in forecast], "Forecast", f"{100 * confidence:g}% range")
    axes.axvline(past - 0.5, color=GREY, linewidth=0.8, linestyle=":")
    style.use_periods(axes, [row.period for row in history] + [row.period for row in forecast])


def forecast_chart(figure: Picture, response: ForecastResponse) -> None:
    unit, past = response.basis.resolution or "period", len(response.history)
    axes = figure.panel(2.9)
    draw_forecast(axes, response.history, response.forecast, response.confidence)
    finish(axes, unit.capitalize(), f"Returns a {unit} (units)", from_zero=True)
    if reserve := shown_reserve(response):
        draw_run_off(figure.panel(1.9), reserve, unit, response.confidence)
    if response.effects:
        _draw_effects(figure.panels(3, 1.7), response.effects, unit, past)


def draw_run_off(axes: Axes, reserve: Reserve, unit: str, confidence: float) -> None:
    rows = [Estimate(value=row.claims, lower=row.claims_lower, upper=row.claims_upper) for row in reserve.run_off]
    band(axes, values(range(len(rows))), rows, "Claims under warranty", f"{100 * confidence:g}% range")
    style.use_periods(axes, [row.period for row in reserve.run_off])
    finish(axes, unit.capitalize(), f"Claims a {unit} (units)", reserve_in_words(reserve, confidence), from_zero=True)


def _draw_effects(panels: list[Axes], effects: Effects, unit: str, past: int) -> None:
    rates = [row.rate_fit for row in effects.age]
    band(panels[0], values(row.age for row in effects.age), rates)
    style.use_log(panels[0], "y", *spread(rates))
    finish(panels[0], f"Age ({unit}s)", "Rate (FIT)", "Age effect")
    for axes, name, labels, ratios in (
        (panels[1], "Vintage", [row.shipped for row in effects.vintage], [row.ratio for row in effects.vintage]),
        (panels[2], "Calendar", [row.period for row in effects.calendar], [row.ratio for row in effects.calendar]),
    ):
        if not ratios:
            axes.set_axis_off()
            finish(axes, "", "", f"{name} effect")
            axes.text(0.5, 0.5, "Totals cannot show it", ha="center", color=GREY, transform=axes.transAxes)
            continue
        band(axes, values(range(len(ratios))), ratios)
        axes.axhline(1, color=INK, linewidth=0.8)
        style.use_log(axes, "y", *spread(ratios), values([0.7, 1.4]))
        style.use_periods(axes, labels)
        finish(axes, f"Shipping {unit}" if name == "Vintage" else unit.capitalize(), "Rate ÷ average", f"{name} effect")
    panels[2].axvline(past - 0.5, color=GREY, linewidth=0.8, linestyle=":")


def backtest_chart(figure: Picture, response: BacktestResponse) -> None:
    origins, unit = response.origins, response.basis.resolution or "period"
    axes, at = figure.panel(), values(range(len(origins)))
    for shift, name, color, marker, estimates in (
        (-0.14, "Forecast", BLUE, "o", [each.forecast for each in origins]),
        (0.14, "One Weibull", ORANGE, "^", [each.baseline for each in origins]),
    ):
        i_bars(axes, at + shift, estimates, color=color)
        dots(axes, at + shift, spread(estimates)[0], name, marker, color)
    actual = values(each.actual for each in origins)
    axes.hlines(actual, at - 0.36, at + 0.36, color=INK, linewidth=2, label="Actual")
    style.use_periods(axes, [each.as_of for each in origins])
    finish(
        axes,
        "Forecast as of",
        f"Returns in the next {periods_ahead(response.horizon, unit)} (units)",
        from_zero=True,
    )
