"""Returns predicted from test yields."""

from schemas.views import View
from schemas.yields import YieldResponse
from service.reports.views.parts import FIT_NOTE, Column, Line, about, chart, figure, table
from service.reports.words import number


def view(response: YieldResponse) -> View:
    last = response.years[-1]
    lines: list[Line] = [
        ("Upper level", "upper.returns", "estimate"),
        ("Lower level", "lower.returns", "bound"),
        ("By part count", "part_count.returns", "other"),
        ("Actual", "actual_returns", "actual"),
    ]
    year: Column = ("Year", lambda row: str(row.year))
    columns: list[Column] = [year, ("Production", "production"), *((label, field) for label, field, _ in lines)]
    return View(
        title="Returns predicted from test yields",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Base rate (FIT)", response.base_rate_fit),
            *figure("Base rate by the actuals (FIT)", response.fitted_base_rate_fit),
            *figure(f"Returns to year {last.year}, upper level", last.upper.cumulative),
            *figure(f"Returns to year {last.year}, lower level", last.lower.cumulative),
        ],
        note=FIT_NOTE,
        tables=table("years", "Returns a year", response.years, *columns, ("Alert", lambda row: row.alert or None)),
        charts=chart("Returns a year (units)", response.years, year[1], lines, across="Year"),
        main_table="years",
    )


def _sentence(response: YieldResponse) -> str:
    last = response.years[-1]
    returns = f"{number(last.lower.cumulative)} to {number(last.upper.cumulative)}"
    return f"Expect {returns} returns by the end of year {last.year}"
