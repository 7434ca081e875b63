"""The month-end's tables."""

from collections.abc import Sequence
from dataclasses import replace

from schemas.catalogue import Alert, CatalogueResponse, Sums
from schemas.close import ProductChange
from schemas.drivers import Driver
from service.core.periods import parse_period
from service.reports.render.tables.flat import ResultTable, Row, flat_tables
from service.reports.views.reserve_parts import CAUSES, ROLL_FORWARD, movements, timeline

_SHORTER = {
    "products_reserve_run_off": "products_run_off",
    "product_lines_reserve_run_off": "product_lines_run_off",
    "reserve_adjustments": "adjustments",
    "products_reserve_adjustments": "products_adjustments",
}
_REPEATED = (  # roll_forward and adjustments say the same
    "reserve_roll_forward_causes",
    "products_reserve_roll_forward_causes",
    "product_lines_reserve_roll_forward_causes",
    "product_lines_reserve_adjustments",
)
# After the sheets of the first release, which keep their places.
_LATER = ("journal", "adjustments", "products_adjustments", "product_changes", "cleared_alerts")
_OF_AN_ALERT = {
    "product": "The alert's product.",
    "kind": "The alert's kind.",
    "start": "The alert's first period.",
    "end": "The alert's last period.",
}
_OF_A_DRIVER = {"factor": "The driver's attribute.", "level": "The driver's value of it."}
_EVIDENCE = {
    "age": "Months since shipping; empty where the row is for a period.",
    "period": "The period; empty where the row is for an age.",
    "returns": "The returns of the units concerned, at that age or in that period.",
    "usual": "What the usual rate at the same age gives for the same units.",
}
_ALTERNATIVE = {
    "alternative_factor": "Another attribute, which the data cannot tell from the driver's.",
    "alternative_level": "Its value.",
}
_ACCRUAL = {
    "as_of": "The day of the close.",
    "product": "The product; empty in the row of a line, or of the whole catalogue.",
    "product_line": "The line; empty too in the row of the whole catalogue.",
    "level": "Whether the row is for a product, a line or the total.",
    "per_unit": "The whole warranty cost of a unit sold now, rounded to cents.",
    "revenue_percent": "That cost as a percentage of revenue; empty where the sales have none.",
}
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
    tables["product_lines"] = _without_accrual(tables["product_lines"])
    tables = {name: table for name, table in tables.items() if name not in _REPEATED}
    later = {name: tables.pop(name) for name in _LATER if name in tables} | {"accrual": _accrual(response)}
    later |= _causes(response, tables)
    later |= {name: tables[name] for name in ("codes", "emerging")}
    tables = {name: table for name, table in tables.items() if name not in later}
    order = ["products", "alerts", "roll_forward", "products_forecast", "reading_tables", "reading_tables_skipped"]
    order += ["left_out", "warnings", "product_lines", "forecast"]
    return {name: tables[name] for name in order if name in tables} | tables | later


def _causes(response: CatalogueResponse, tables: dict[str, ResultTable]) -> dict[str, ResultTable]:
    """A product or a factor may have several findings, so nested rows name theirs in full."""
    alternatives = [
        {"factor": driver.factor, "level": driver.level}
        | {"alternative_factor": other.factor, "alternative_level": other.level}
        for driver in response.drivers
        for other in driver.alternatives
    ]
    notes = _OF_A_DRIVER | _ALTERNATIVE
    return {
        "drivers": tables["drivers"],
        "drivers_evidence": _evidence(response.drivers, _OF_A_DRIVER),
        "drivers_alternatives": ResultTable(list(notes), alternatives, notes),
        "alerts_evidence": _evidence(response.alerts, _OF_AN_ALERT),
        "cleared_drivers": tables["cleared_drivers"],
    }


def _evidence(findings: Sequence[Alert | Driver], keys: dict[str, str]) -> ResultTable:
    rows = []
    for finding in findings:
        names = {key: getattr(finding, key) for key in keys}
        rows += [names | row.model_dump() for row in finding.evidence]
    return ResultTable([*keys, *_EVIDENCE], rows, keys | _EVIDENCE)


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
    elsewhere = ("reserve_roll_forward", "accrual")
    rest = [name for name in table.columns if name not in _FIRST and not name.startswith(elsewhere)]
    notes = table.notes | {"alerts": "The kinds of its alerts.", "reserve_cost": "The warranty reserve to book."}
    return replace(table, columns=[*_FIRST, *rest, "warnings"], rows=rows, notes=notes)


def _roll_forward(response: CatalogueResponse, of_products: dict[str, str]) -> ResultTable:
    rows = [
        {"product": each.product, "product_line": each.product_line} | moved
        for each in response.products
        if (moved := movements(each.reserve))
    ]
    rows += [
        {"product": each.product, "product_line": each.product_line} | _carried(response, each)
        for each in response.product_changes
        if each.change in ("gone", "left_out")
    ]
    notes = {name.removeprefix("reserve_roll_forward_"): note for name, note in of_products.items()}
    notes["closing"] = "The reserve to book: opening − paid + new_sales + change_in_estimate."
    notes |= {name: f"The part of change_in_estimate that is from {words}." for name, words in CAUSES.items()}
    total = {"product": "Total"} | movements(response.reserve) if rows else None
    return ResultTable(["product", "product_line", "since", *ROLL_FORWARD, *CAUSES], rows, notes, total)


def _carried(response: CatalogueResponse, change: ProductChange) -> Row:
    moved = dict.fromkeys([*ROLL_FORWARD, *CAUSES], 0.0) | {"opening": change.opening, "closing": change.closing}
    moved |= {"change_in_estimate": change.closing - change.opening, "adjustments": change.adjustments}
    moved["other"] = moved["change_in_estimate"] - change.adjustments
    return {"since": movements(response.reserve).get("since")} | moved


def _without_accrual(table: ResultTable) -> ResultTable:
    return replace(table, columns=[name for name in table.columns if not name.startswith("accrual")])


def _accrual(response: CatalogueResponse) -> ResultTable:
    """Ready for an ERP: dated, rounded, and with no bounds."""
    close = response.close
    period = parse_period(close.closing_date or close.as_of) if close else None
    parts: list[tuple[Row, Sums]] = [
        ({"level": "product", "product": each.product, "product_line": each.product_line}, each)
        for each in response.products
    ]
    parts += [({"level": "line", "product_line": each.product_line}, each) for each in response.product_lines]
    parts.append(({"level": "total"}, response))
    rows = []
    for names, sums in parts:
        if (accrual := sums.accrual) and period:
            percent = round(accrual.revenue_percent.value, 4) if accrual.revenue_percent else None
            rates = {"per_unit": round(accrual.per_unit.value, 2), "revenue_percent": percent}
            rows.append({"as_of": period.last_day.isoformat()} | names | rates)
    return ResultTable(list(_ACCRUAL), rows, _ACCRUAL)


def _timeline(response: CatalogueResponse) -> ResultTable:
    rows: list[Row] = []
    for each in timeline(response):
        if each.forecast is None:
            rows.append({"period": each.period, "actual": each.actual, "fitted": each.fitted})
        else:
            bounds = {"forecast_lower": each.forecast.lower, "forecast_upper": each.forecast.upper}
            rows.append({"period": each.period, "forecast": each.forecast.value} | bounds)
    return ResultTable(list(_TIMELINE), rows, _TIMELINE)
