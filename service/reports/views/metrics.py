"""Return rates."""

from schemas.views import View
from schemas.vintages import MetricsResponse
from service.reports.views.parts import FIT_NOTE, Column, Line, about, chart, figure, table, with_bounds
from service.reports.words import in_words, number

_BY_AGE = {
    "Up to 6 months old": "early_return_percent",
    "7 to 18 months": "yearly_return_percent",
    "19 months or more": "long_term_return_percent",
}


def view(response: MetricsResponse) -> View:
    rows = response.periods
    by_age: list[Line] = [(label, field, "peer") for label, field in _BY_AGE.items()]
    whole = chart("Return rate (FIT)", rows, "period", with_bounds("Rate", "rate_fit", response.confidence))
    columns: list[Column] = [("Period", "period"), ("Returns", "returns"), ("Rate (FIT)", "rate_fit")]
    columns += [(f"{label} (% a year)", field) for label, field in _BY_AGE.items()]
    return View(
        title="Return rates",
        sentence=_sentence(response),
        facts=about(response),
        figures=figure("Return rate (FIT)", response.rate_fit) + figure("Hours between failures", response.mtbf_hours),
        note=FIT_NOTE,
        tables=table("periods", "Each period, the latest first", rows[::-1], *columns),
        charts=chart("Return rates (percent a year)", rows, "period", by_age) or whole,
        main_table="periods",
    )


def _sentence(response: MetricsResponse) -> str:
    if (rate := response.rate_fit) is None:
        return "Return rates"
    return f"Overall return rate {number(rate.value)} FIT; {in_words(rate, response.confidence)}"
