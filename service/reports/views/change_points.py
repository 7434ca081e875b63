"""Change points."""

from schemas.changepoint import ChangePointResponse, RateRow
from schemas.views import View, ViewChart, ViewTable
from service.reports.views.life_parts import shares_table
from service.reports.views.parts import Column, Line, about, by_age, chart, table
from service.reports.words import age_label, number

_LEVEL = 1.1  # rates within this ratio read as the same on a chart


def view(response: ChangePointResponse) -> View:
    unit = response.model.time_unit if response.model else None
    changes: list[Column] = [(age_label(unit), "age")]
    if response.axis != "age":
        changes = [
            ("From", "period"),
            ("Step in the rate", "ratio"),
            ("At the earliest", "earliest"),
            ("At the latest", "latest"),
        ]
    phases: list[Column] = [("Phase", lambda row: row.name.replace("_", " ").capitalize()), ("From age", "start")]
    phases += [("To age", "end"), ("Family", "distribution")]
    return View(
        title="Change points",
        sentence=_sentence(response),
        facts=about(response),
        tables=[
            *table("change_points", "Changes", response.change_points, *changes, ("p-value", "p_value")),
            *_segments(response),
            *table("phases", "Phases of life", response.phases, *phases),
            *shares_table(response, response.curve, unit),
            *_rates(response, unit),
        ],
        charts=_chart(response, unit),
        main_table="rates",
    )


def _segments(response: ChangePointResponse) -> list[ViewTable]:
    """The whole course of the rate in a few rows, since a long table is shown only from its start."""
    if response.axis == "age":
        return []
    starts = {point.period for point in response.change_points}
    segments: list[list[RateRow]] = []
    for row in response.rates:
        if not segments or row.period in starts:
            segments.append([])
        segments[-1].append(row)
    columns: list[Column] = [
        ("From", lambda rows: rows[0].period),
        ("To", lambda rows: rows[-1].period),
        ("Rate ÷ the first level", lambda rows: rows[0].fitted),
        ("Failures", lambda rows: sum(row.failures for row in rows)),
    ]
    return table("segments", "The rate's levels, at equal age", segments, *columns)


def _rates(response: ChangePointResponse, unit: str | None) -> list[ViewTable]:
    place: Column = (age_label(unit), "age") if response.axis == "age" else ("Period", "period")
    columns: list[Column] = [place, ("Failures", "failures"), ("Observed", "observed"), ("Fitted", "fitted")]
    return table("rates", "The rate", response.rates, *columns)


def _chart(response: ChangePointResponse, unit: str | None) -> list[ViewChart]:
    lines: list[Line] = [("Fitted", "fitted", "estimate"), ("Observed", "observed", "points")]
    if response.axis == "age":
        return by_age("Failure rate of the survivors, by age", response.rates, lines, unit)
    across = "Shipping period" if response.axis == "shipped" else "Period of return"
    return chart("Rate at equal age ÷ the first level", response.rates, "period", lines, across=across)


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


def _sentence(response: ChangePointResponse) -> str:
    if response.axis == "age":
        ages = [point.age for point in response.change_points if point.age]
        found = " and ".join(f"{number(age.value)} ({number(age.lower)} to {number(age.upper)})" for age in ages)
        return f"The hazard changes at age {found}" if ages else f"No change point in age: {_course(response)}"
    what = "production" if response.axis == "shipped" else "the calendar"
    found = "; ".join(f"× {number(p.ratio.value)} from {p.period}" for p in response.change_points if p.ratio)
    return f"The rate steps with {what}: {found}" if found else f"No change point found in {what}"
