"""The forecast of one product."""

from schemas.forecast import ForecastResponse, SparesPolicy
from schemas.views import Figure, View, ViewTable
from service.reports.views.parts import Column, about, asked_for, figure, table
from service.reports.views.reserve_parts import reserve_figures, reserve_note, roll_forward, timeline_chart, with_learnt
from service.reports.words import returns_in_words, usage_in_words


def view(response: ForecastResponse) -> View:
    unit = (response.basis.resolution or "period").capitalize()
    columns: list[Column] = [(unit, "period"), ("Returns", "returns"), ("Running total", "cumulative")]
    return View(
        title="Forecast of returns",
        sentence=with_learnt(_sentence(response), response),
        facts=about(response),
        figures=reserve_figures(response) + _most_spares(response),
        note=reserve_note(response) if response.reserve else "",
        tables=roll_forward(response)
        + table("forecast", "The forecast", response.forecast, *columns)
        + _spares(response, unit),
        charts=timeline_chart(response),
        main_table="forecast",
    )


def _sentence(response: ForecastResponse) -> str:
    unit = response.basis.resolution
    text = returns_in_words(response.total, len(response.forecast), unit, response.confidence)
    return f"{text}. {usage_in_words(response.usage, unit)}" if response.usage else text


def _service_level(response: ForecastResponse) -> str:
    level = asked_for(response, "spares.service_level") or SparesPolicy.model_fields["service_level"].default
    return f"a service level of {100 * float(level):g}%" if response.asked else "the service level"


def _most_spares(response: ForecastResponse) -> list[Figure]:
    most = max((row.pool for row in response.spares or ()), default=None)
    return figure(f"Spares to own, for {_service_level(response)}", most)


def _spares(response: ForecastResponse, unit: str) -> list[ViewTable]:
    columns: list[Column] = [(unit, "period"), ("Pool to own", "pool"), ("Stock for one turnaround", "stock")]
    note = "Own the pool: it covers the most units that are away at repair at any moment."
    return table("spares", f"Spares, for {_service_level(response)}", response.spares, *columns, note=note)
