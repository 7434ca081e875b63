"""Repeated repairs."""

from schemas.repairs import RepairRateResponse
from schemas.views import View
from service.reports.views.parts import Column, about, by_age, figure, table, with_bounds
from service.reports.words import age_in_words, age_label, in_words, number


def view(response: RepairRateResponse) -> View:
    unit = response.time_unit
    columns: list[Column] = [(age_label(unit), "age"), ("Repairs a unit", "mean_repairs")]
    columns += [("Cost a unit", "mean_cost", "money"), ("Power law", "fitted_repairs"), ("Units watched", "at_risk")]
    lines = with_bounds("Observed", "mean_repairs", response.confidence)
    lines.append(("Power law", "fitted_repairs.value", "other"))
    return View(
        title="Repeated repairs",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Shape (above 1, repairs quicken)", response.power_law.shape if response.power_law else None),
            *figure("p-value of the trend", response.trend_p_value),
        ],
        tables=table("curve", "Repairs so far, by age", response.curve, *columns),
        charts=by_age("Repairs a unit so far, by age", response.curve, lines, unit),
        main_table="curve",
    )


def _sentence(response: RepairRateResponse) -> str:
    trend = {
        "rising": "Repairs come faster with age",
        "falling": "Repairs come more slowly with age",
        "not_shown": "No trend with age is shown" if response.power_law else "There is no test of trend",
    }[response.trend]
    last = max((point for point in response.curve if point.mean_repairs), key=lambda point: point.age, default=None)
    if not last or not (mean := last.mean_repairs):
        return trend
    return (
        f"A unit has {number(mean.value)} repairs on average by {age_in_words(last.age, response.time_unit)}; "
        f"{in_words(mean, response.confidence)}. {trend}"
    )
