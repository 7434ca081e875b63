"""A handbook prediction, corrected."""

from schemas.handbook import HandbookResponse
from schemas.views import View
from service.reports.views.parts import FIT_NOTE, Column, about, bars, figure, table
from service.reports.words import in_words, number


def view(response: HandbookResponse) -> View:
    parts = sorted(response.parts, key=lambda part: -part.failure_rate_fit)
    columns: list[Column] = [("Part", "name"), ("Quantity", "quantity"), ("Rate (FIT)", "failure_rate_fit")]
    columns += [("Share", "share", "share"), ("Critical", "critical")]
    rates = {"Handbook": response.handbook_fit, "Corrected": response.corrected_fit.value}
    by_part = bars("Parts, largest rate first", parts, "name", ("Failure rate (FIT)", "failure_rate_fit", "estimate"))
    whole = bars("The product's rate", list(rates), str, ("Failure rate (FIT)", rates.get, "estimate"))
    of_rates = table("rates", "The product's rate", list(rates), ("Rate", str), ("FIT", rates.get))
    return View(
        title="Handbook prediction, corrected",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Handbook rate (FIT)", response.handbook_fit),
            *figure("Revised rate (FIT)", response.revised_fit),
            *figure("Correction factor", response.correction_factor),
            *figure("Corrected rate (FIT)", response.corrected_fit),
            *figure("Hours between failures", response.mtbf_hours),
        ],
        note=FIT_NOTE,
        tables=table("parts", "Parts, largest rate first", parts, *columns) or of_rates,
        charts=by_part or whole,
        main_table="parts",
    )


def _sentence(response: HandbookResponse) -> str:
    rate = response.corrected_fit
    bounds = "" if rate.upper is None else f"; {in_words(rate, response.confidence)}"
    return f"Corrected rate {number(rate.value)} FIT{bounds}"
