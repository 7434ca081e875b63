"""The month-end."""

from typing import TypeVar

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse, LeftOut, Sums
from schemas.common import Estimate
from schemas.views import View, ViewTable
from service.base.notices import plural
from service.reports.views.closing_parts import (
    accrual_figures,
    adjustments_table,
    change_in_words,
    changes_table,
    journal_table,
)
from service.reports.views.findings import findings, findings_in_words, findings_tables, searched
from service.reports.views.note_parts import emerging_in_words, emerging_table, pareto_tables
from service.reports.views.parts import Column, about, table
from service.reports.views.reserve_parts import (
    ahead,
    reserve_figures,
    reserve_note,
    roll_forward,
    shown_reserve,
    timeline_chart,
    with_learnt,
)
from service.reports.words import reserve_in_words, returns_in_words

_Part = TypeVar("_Part", bound=Sums)


def view(response: CatalogueResponse) -> View:
    basis = response.basis
    counts = f"{plural(len(response.products), 'product')}, {plural(basis.units, 'unit')} shipped"
    return View(
        title="Warranty month-end",
        sentence=with_learnt(_sentence(response), response),
        facts=about(response, covers=f"{counts} and {plural(basis.returns, 'return')}") + searched(response),
        figures=reserve_figures(response) + accrual_figures(response),
        note=_note(response),
        tables=[
            *roll_forward(response),
            *adjustments_table(response),
            *findings_tables(response),
            *emerging_table(response.emerging),
            *left_out_table(response),
            *changes_table(response),
            *_sums(response),
            *journal_table(response),
            *pareto_tables(response.codes, "claims"),
        ],
        charts=timeline_chart(response, ", all products" if len(response.products) > 1 else ""),
        main_table="products",
        findings=findings(response),
    )


def _sentence(response: CatalogueResponse) -> str:
    reserve = shown_reserve(response)
    sentences = [reserve_in_words(reserve, response.confidence)] if reserve else []
    if reserve and (uncovered := sum(each.reserve is None for each in response.products)):
        sentences.append(f"It lacks {plural(uncovered, 'product')} with no warranty")
    sentences += change_in_words(response) if reserve else []
    sentences.append(
        returns_in_words(response.total, len(response.forecast), response.basis.resolution, response.confidence)
    )
    sentences += findings_in_words(response)
    sentences += emerging_in_words(response.emerging)
    return ". ".join(sentences) + lacking(response.left_out)


def lacking(left_out: list[LeftOut]) -> str:
    return f". The sums lack {plural(len(left_out), 'left-out product')}" if left_out else ""


def _reserve_cost(sums: Sums) -> Estimate | None:
    return sums.reserve.cost if sums.reserve else None


def _note(response: CatalogueResponse) -> str:
    unpriced = [each for each in response.products if each.units and not _reserve_cost(each)]
    if unpriced and _reserve_cost(response):
        lacks = f"The reserve lacks {plural(len(unpriced), 'product')} with no warranty or no cost."
        return f"{reserve_note(response)} {lacks}"
    return reserve_note(response)


def _hint(response: CatalogueResponse) -> str:
    """What to give, for the numbers that the answer lacks."""
    hints = []
    if response.reserve is None:
        hints.append("Give a warranty to get the reserve.")
    if response.cost is None:
        hints.append("Give a cost per return to get amounts in money.")
    return " ".join(hints)


def left_out_table(response: CatalogueResponse | CatalogueBacktestResponse) -> list[ViewTable]:
    """An upload's have a file and a row to go to."""

    def reason(row: LeftOut) -> str:
        return f"{row.location}: {row.reason}" if response.reading else row.reason

    return table(
        "left_out", "Products left out of every sum", response.left_out, ("Product", "product"), ("Why", reason)
    )


def _dearest_first(parts: list[_Part]) -> list[_Part]:
    def worth(part: Sums) -> tuple[float, ...]:
        reserve = _reserve_cost(part)
        return reserve.value if reserve else 0, part.cost.value if part.cost else 0, part.total.value

    return sorted(parts, key=worth, reverse=True)


def _sums(response: CatalogueResponse) -> list[ViewTable]:
    order = "dearest first" if response.cost else "most returns first"
    sums: list[Column] = [
        ("Reserve", "reserve.cost", "money"),
        ("Claims to come", lambda row: row.reserve.claims if row.reserve and not row.reserve.cost else None),
        (f"Returns, next {ahead(response)}", "total"),
        ("Their cost", "cost.value", "money"),
    ]
    spares: Column = ("Spares to own", lambda row: max((each.pool for each in row.spares or ()), default=None))
    details: list[Column] = [spares, ("Shipped", "units"), ("Returned", "returns")]
    details += [("Line", "product_line"), ("Description", "description")]
    alerted = {alert.product for alert in response.alerts}
    columns: list[Column] = [("Product", "product"), ("Alert", lambda row: row.product in alerted), *sums, *details]
    lines = response.product_lines if any(each.product_line for each in response.product_lines) else []
    name: Column = ("Line", lambda row: row.product_line or "(no line)")
    return [
        *table("products", f"Products, {order}", _dearest_first(response.products), *columns, note=_hint(response)),
        *table(
            "product_lines", f"Product lines, {order}", _dearest_first(lines), name, *sums, ("Products", "products")
        ),
    ]
