"""Vintages compared."""

from schemas.views import View, ViewChart
from schemas.vintages import CohortResponse, Vintage
from service.reports.views.parts import Column, Line, about, chart, figure, table
from service.reports.words import age_label, in_words, number

_MOST_LINES = 8


def view(response: CohortResponse) -> View:
    columns: list[Column] = [("Vintage", "shipped"), ("Units", "units"), ("Returns", "returns")]
    columns += [("Rate ÷ trend", "ratio_to_trend"), ("Breaks the trend", "breaks_trend")]
    codes: list[Column] = [
        ("Code", lambda row: row.code or "(no code)"),
        ("Returns", "returns"),
        ("Share", "share", "share"),
    ]
    has_codes = any(each.code for each in response.codes)
    return View(
        title="Vintages compared",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Yearly improvement factor", response.improvement_factor),
            *figure("Returns with no fault found", response.no_fault_share, "share"),
        ],
        tables=[
            *table("vintages", "Each vintage", response.vintages, *columns),
            *table("codes", "Returns by code", response.codes if has_codes else [], *codes),
        ],
        charts=_chart(response),
        main_table="vintages_ages",
    )


def _line(vintage: Vintage) -> Line:
    shares = {row.age: row.accumulated_share.value for row in vintage.ages if row.accumulated_share}
    return vintage.shipped, shares.get, "peer"


def _chart(response: CohortResponse) -> list[ViewChart]:
    shown = response.vintages[-_MOST_LINES:]
    ages = sorted({row.age for each in shown for row in each.ages})
    which = f"the last {len(shown)} vintages" if len(shown) < len(response.vintages) else "vintage"
    look = {"kind": "scatter", "across": age_label(response.basis.resolution), "format": "share"}
    return chart(f"Share returned so far, by {which}", ages, float, map(_line, shown), **look)


def _sentence(response: CohortResponse) -> str:
    if (factor := response.improvement_factor) is None:
        return "Vintages by age"
    return f"Yearly improvement factor {number(factor.value)}; {in_words(factor, response.confidence)}"
