"""A catalogue's forecast, checked on past data."""

from schemas.catalogue import CatalogueBacktestResponse
from schemas.views import View
from service.base.notices import plural
from service.reports.views.catalogue import lacking, left_out_table
from service.reports.views.parts import Column, Line, about, chart, figure, table, with_bounds
from service.reports.words import percent, periods_ahead


def view(response: CatalogueBacktestResponse) -> View:
    span = periods_ahead(response.horizon, response.basis.resolution or "period")
    columns: list[Column] = [("As of", "as_of"), ("Actual", "actual"), ("Forecast", "forecast"), ("Held", "held")]
    scores: list[Column] = [("Ranges held", "coverage", "share"), ("Error", "error", "share")]
    lines: list[Line] = [("Actual", "actual", "actual"), *with_bounds("Forecast", "forecast", response.confidence)]
    return View(
        title="The catalogue's forecast, checked on past data",
        sentence=_sentence(response),
        facts=about(response, covers=plural(len(response.products), "product")),
        figures=[
            *figure("Forecasts of single products", response.forecasts),
            *figure("Ranges held", response.coverage, "share"),
            *figure("Error", response.error, "share"),
            *figure("Each alone: ranges held", response.alone.coverage, "share"),
            *figure("Each alone: error", response.alone.error, "share"),
        ],
        note="The error is the sum of the misses ÷ the sum of the actual returns.",
        tables=[
            *table("origins", "The total at each past date", response.origins, *columns, *scores),
            *left_out_table(response),
            *table(
                "products",
                "Each product",
                response.products,
                ("Product", "product"),
                ("Forecasts", "forecasts"),
                *scores,
            ),
        ],
        charts=chart(f"Returns in the {span} after each date, all products (units)", response.origins, "as_of", lines),
        main_table="origins",
    )


def _sentence(response: CatalogueBacktestResponse) -> str:
    held, count = sum(each.held for each in response.origins), len(response.origins)
    text = f"The total's {100 * response.confidence:g}% range held in {held} of {plural(count, 'past forecast')}"
    if response.coverage is not None and response.alone.coverage is not None:
        text += f". Products' ranges held in {percent(response.coverage)}"
        text += f", against {percent(response.alone.coverage)} when each is forecast alone"
        if response.error is not None and response.alone.error is not None:
            text += f". Their forecasts missed by {percent(response.error)} of actual returns"
            text += f", against {percent(response.alone.error)} alone"
    return text + lacking(response.left_out)
