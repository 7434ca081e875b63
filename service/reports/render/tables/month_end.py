"""The month-end's tables."""

from dataclasses import replace

from schemas.catalogue import CatalogueResponse
from service.reports.render.tables.flat import ResultTable, Row, flat_tables
from service.reports.views.reserve_parts import ROLL_FORWARD, movements, timeline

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
    tables = {_SHORTER.get(name, name): table for name, table in flat_tables(response, "forecast").items()}
    tables["products"] = _products(response, tables["products"])
    tables["roll_forward"] = _roll_forward(response, tables["products"].notes)
    tables["timeline"] = _timeline(response)
    order = ["products", "alerts", "roll_forward", "products_forecast", "reading_tables", "reading_tables_skipped"]
    order += ["left_out", "warnings", "product_lines", "forecast"]
    return {name: tables[name] for name in order if name in tables} | tables


def _alert_kinds(response: CatalogueResponse) -> dict[str, list[str]]:
    """By product, dearest first."""
    kinds: dict[str, dict[str, None]] = {}
    for alert in response.alerts:
        kinds.setdefault(alert.product, {})[alert.kind] = None
    return {product: list(each) for product, each in kinds.items()}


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


def _timeline(response: CatalogueResponse) -> ResultTable:
    rows: list[Row] = []
    for each in timeline(response):
        if each.forecast is None:
            rows.append({"period": each.period, "actual": each.actual, "fitted": each.fitted})
        else:
            bounds = {"forecast_lower": each.forecast.lower, "forecast_upper": each.forecast.upper}
            rows.append({"period": each.period, "forecast": each.forecast.value} | bounds)
    return ResultTable(list(_TIMELINE), rows, _TIMELINE)
