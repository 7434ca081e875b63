"""What the month-end shows of its way from the last close."""

from schemas.catalogue import CatalogueResponse, ProductForecast
from schemas.close import ProductChange
from schemas.reserve import AppliedAdjustment
from schemas.views import Figure, ViewTable
from service.reports.views.parts import Column, figure, table
from service.reports.views.reserve_parts import CAUSES
from service.reports.words import clipped, number, signed

_MOST_MOVERS = 3
_WORTH_A_WORD = 0.05  # of the largest
_CHANGES = {"new": "New", "gone": "Gone from the data", "left_out": "Left out this time"}


def _change(product: ProductForecast) -> float:
    rolled = product.reserve.roll_forward if product.reserve else None
    return rolled.change_in_estimate if rolled else 0.0


def _largest(amounts: dict[str, float]) -> list[tuple[str, float]]:
    least = max(_WORTH_A_WORD * max(map(abs, amounts.values()), default=0), 0.005)
    return sorted((pair for pair in amounts.items() if abs(pair[1]) >= least), key=lambda pair: -abs(pair[1]))


def change_in_words(response: CatalogueResponse) -> list[str]:
    rolled = response.reserve.roll_forward if response.reserve else None
    if rolled is None or not (causes := _largest({CAUSES[each.cause]: each.amount for each in rolled.causes})):
        return []
    way = "rose" if rolled.change_in_estimate >= 0 else "fell"
    parts = ", ".join(f"{signed(amount)} from {cause}" for cause, amount in causes)
    sentences = [f"Since {rolled.since}, the estimate {way} by {number(abs(rolled.change_in_estimate))}: {parts}"]
    movers = _largest({each.product: _change(each) for each in response.products})[:_MOST_MOVERS]
    if movers and len(response.products) > 1:
        names = ", ".join(f"{clipped(name, 40)} ({signed(amount)})" for name, amount in movers)
        sentences.append(f"It moved most for {names}")
    return sentences


def accrual_figures(response: CatalogueResponse) -> list[Figure]:
    if response.accrual is None:
        return []
    per_unit = figure("To accrue on a unit sold", response.accrual.per_unit, "money")
    return per_unit + figure("To accrue on revenue (%)", response.accrual.revenue_percent)


def _terms(adjustment: AppliedAdjustment) -> str:
    words = [f"Claims × {adjustment.factor:g}" if adjustment.factor is not None else signed(adjustment.amount or 0)]
    if adjustment.start:
        words.append(f"from {adjustment.start}")
    if adjustment.end:
        words.append(f"to {adjustment.end}")
    return " ".join(words)


def adjustments_table(response: CatalogueResponse) -> list[ViewTable]:
    return table(
        "adjustments",
        "Adjustments in the reserve",
        response.reserve.adjustments if response.reserve else [],
        ("For", lambda row: row.product or f"The line {row.product_line}"),
        ("Effect", "effect", "money"),
        ("Adjustment", lambda row: f"{_terms(row)}: {row.reason}"),
    )


def _what_changed(change: ProductChange) -> str:
    return _CHANGES.get(change.change) or f"Renamed from {change.formerly}"


def changes_table(response: CatalogueResponse) -> list[ViewTable]:
    columns: list[Column] = [("Product", "product"), ("Change", _what_changed)]
    columns += [("Opening", "opening", "money"), ("Closing", "closing", "money")]
    return table("product_changes", "Products that came or went", response.product_changes, *columns)


def journal_table(response: CatalogueResponse) -> list[ViewTable]:
    return table(
        "journal",
        "Journal",
        response.journal,
        ("Account", "account"),
        ("Line", "product_line"),
        ("Debit", lambda row: row.debit or None, "money"),
        ("Credit", lambda row: row.credit or None, "money"),
        ("Memo", "memo"),
        note="Post from its CSV or its sheet, which have the cents.",
    )
