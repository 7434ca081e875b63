"""The month-end's tables."""

from dataclasses import replace
from typing import TypeVar

from schemas.catalogue import CatalogueResponse, ProductForecast, Sums
from schemas.common import Estimate
from schemas.forecast import ForecastResponse
from schemas.reserve import Reserve
from service.reports.tables import ResultTable, Row, flat_tables

_Part = TypeVar("_Part", bound=Sums)

ROLL_FORWARD = {
    "opening": "Opening reserve",
    "paid": "Less claims paid",
    "new_sales": "Plus cover of new sales",
    "change_in_estimate": "Plus change in estimate",
    "closing": "Closing reserve",
}
_SHORTER = {"products_reserve_run_off": "products_run_off", "product_lines_reserve_run_off": "product_lines_run_off"}
_TIMELINE = {
    "period": "The period, past or to come.",
    "actual": "The returns that came, in units.",
    "fitted": "The returns that the model gives for a past period, in units.",
    "forecast": "The returns to expect, in units.",
    "forecast_lower": "The lower end of the range of forecast.",
    "forecast_upper": "The upper end of the range of forecast.",
}
_FIRST = [
    "product",
    "description",
    "product_line",
    "alerts",
    "reserve_cost",
    "reserve_cost_lower",
    "reserve_cost_upper",
]


def catalogue_tables(response: CatalogueResponse) -> dict[str, ResultTable]:
    """One row a product first, and the rest in the order that a planner reads them."""
    tables = {_SHORTER.get(name, name): table for name, table in flat_tables(response).items()}
    tables["products"] = _products(response, tables["products"])
    tables["roll_forward"] = _roll_forward(response, tables["products"].notes)
    tables["timeline"] = timeline(response)
    order = ["products", "alerts", "roll_forward", "products_forecast", "reading_tables", "reading_tables_skipped"]
    order += ["left_out", "warnings", "product_lines", "forecast"]
    return {name: tables[name] for name in order if name in tables} | tables


def _alert_kinds(response: CatalogueResponse) -> dict[str, list[str]]:
    """By product, dearest first."""
    kinds: dict[str, dict[str, None]] = {}
    for alert in response.alerts:
        kinds.setdefault(alert.product, {})[alert.kind] = None
    return {product: list(each) for product, each in kinds.items()}


def reserve_cost(sums: Sums) -> Estimate | None:
    return sums.reserve.cost if sums.reserve else None


def dearest_first(parts: list[_Part]) -> list[_Part]:
    def worth(part: Sums) -> tuple[float, ...]:
        reserve = reserve_cost(part)
        return reserve.value if reserve else 0, part.cost.value if part.cost else 0, part.total.value

    return sorted(parts, key=worth, reverse=True)


def unpriced(response: CatalogueResponse) -> list[ProductForecast]:
    """The shipped products that a reserve in money does not cover."""
    if not reserve_cost(response):
        return []
    return [each for each in response.products if each.units and not reserve_cost(each)]


def movements(reserve: Reserve | None) -> Row:
    """From the last close to this one; empty where the reserve is not in money."""
    if reserve is None or reserve.cost is None:
        return {}
    return (reserve.roll_forward.model_dump() if reserve.roll_forward else {}) | {"closing": reserve.cost.value}


def _products(response: CatalogueResponse, table: ResultTable) -> ResultTable:
    kinds = _alert_kinds(response)
    rows = [
        row
        | {
            "alerts": ", ".join(kinds.get(each.product, [])),
            "warnings": ", ".join(warning.code for warning in each.warnings),
        }
        for row, each in zip(table.rows, response.products, strict=True)
    ]
    rest = [name for name in table.columns if name not in _FIRST and not name.startswith("reserve_roll_forward")]
    notes = table.notes | {"alerts": "The kinds of its alerts.", "reserve_cost": "The warranty reserve to book."}
    return replace(table, columns=[*_FIRST, *rest, "warnings"], rows=rows, notes=notes)


def _roll_forward(response: CatalogueResponse, of_products: dict[str, str]) -> ResultTable:
    rows = [
        {"product": each.product, "product_line": each.product_line} | moved
        for each in response.products
        if (moved := movements(each.reserve))
    ]
    notes = {name.removeprefix("reserve_roll_forward_"): note for name, note in of_products.items()}
    notes["closing"] = "The reserve to book: opening − paid + new_sales + change_in_estimate."
    total = {"product": "Total"} | movements(response.reserve) if rows else None
    return ResultTable(["product", "product_line", "since", *ROLL_FORWARD], rows, notes, total)


def timeline(response: CatalogueResponse | ForecastResponse) -> ResultTable:
    """The total's past and future in one table, as a chart needs them."""
    rows: list[Row] = [{"period": row.period, "actual": row.actual, "fitted": row.fitted} for row in response.history]
    for row in response.forecast:
        bounds = {"forecast_lower": row.returns.lower, "forecast_upper": row.returns.upper}
        rows.append({"period": row.period, "forecast": row.returns.value} | bounds)
    return ResultTable(list(_TIMELINE), rows, _TIMELINE)
