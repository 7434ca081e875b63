"""A handbook prediction, corrected."""

from schemas.handbook import HandbookResponse
from schemas.views import Fact, View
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
        facts=[*about(response), *_similar_product(response)],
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


def _similar_product(response: HandbookResponse) -> list[Fact]:
    """Whose figures made the correction, and where each came from."""
    if response.similar_handbook_fit is None or response.similar_field_fit is None:
        return [Fact(label="Similar product", text="None was used, so the rate is not corrected from the field")]
    options = response.asked.options if response.asked else {}
    source = "as entered" if "similar.failure_rate_fit" in options else "counted from its parts"
    handbook = f"{number(response.similar_handbook_fit)} FIT, {source}"
    if response.revised_fit and response.similar_revised_fit:
        handbook += f"; revised to {number(response.similar_revised_fit)} FIT"
    field = f"{number(response.similar_field_fit.value)} FIT, {_field_source(response, options)}"
    return [
        Fact(label="Similar product", text=options.get("similar.name", "Not named")),
        Fact(label="Its handbook rate", text=handbook),
        Fact(label="Its rate in the field", text=field),
    ]


def _field_source(response: HandbookResponse, options: dict[str, str]) -> str:
    if "similar.field.failure_rate_fit" in options:
        return "as entered"
    if "similar.field.failures" in options:
        return "from the failures and hours entered"
    tables = response.reading.tables if response.reading else []
    names = [each.sheet or each.file for each in tables if each.layout != "parts"]
    return "from its shipments and returns" + (f" in {', '.join(names)}" if names else "")


def _sentence(response: HandbookResponse) -> str:
    rate = response.corrected_fit
    bounds = "" if rate.upper is None else f"; {in_words(rate, response.confidence)}"
    return f"Corrected rate {number(rate.value)} FIT{bounds}"
