"""What the catalogue's workbooks open on."""

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse, Sums
from schemas.common import Estimate
from service.base.notices import plural
from service.reports.asked import Asked
from service.reports.catalogue_tables import ROLL_FORWARD, dearest_first, movements, reserve_cost, unpriced
from service.reports.headlines import headline
from service.reports.native_charts import Chart, bounds
from service.reports.overview import Overview, Section, about, options_of, warnings_of
from service.reports.wording import periods_ahead

MOST_ROWS = 10


def month_end_overview(response: CatalogueResponse, asked: Asked) -> Overview:
    basis, unit = response.basis, response.basis.resolution or "period"
    ahead, level = periods_ahead(len(response.forecast), unit), f"{100 * response.confidence:g}%"
    counts = f"{plural(len(response.products), 'product')}, {plural(basis.units, 'unit')} shipped"
    alerts = [(each.product, each.message) for each in response.alerts[:MOST_ROWS]]
    series = [
        ("actual", "Actual", "actual"),
        ("forecast", "Forecast", "estimate"),
        *bounds("forecast", response.confidence),
    ]
    parts: list[Section | Chart] = [
        about(response, asked, ("As of", basis.as_of), ("Covers", f"{counts} and {plural(basis.returns, 'return')}")),
        _figures(response, ahead, level),
        _roll_forward(response),
        Chart(f"Returns a {unit}, all products (units)", "timeline", series),
        Section(
            "Alerts, dearest first" if alerts else "Alerts",
            alerts,
            note=_more(len(response.alerts), "alerts") if alerts else "No product has an alert.",
        ),
        _lines(response, ahead),
        _left_out(response),
        warnings_of(response),
        options_of(asked),
    ]
    return Overview("Warranty month-end", headline(response), parts, leads=True)


def backtest_overview(response: CatalogueBacktestResponse, asked: Asked) -> Overview:
    ahead = periods_ahead(response.horizon, response.basis.resolution or "period")
    scores = [("In the catalogue", response.coverage, response.error)]
    scores.append(("Each alone", response.alone.coverage, response.alone.error))
    series = [
        ("actual", "Actual", "actual"),
        ("forecast", "Forecast", "estimate"),
        *bounds("forecast", response.confidence),
    ]
    parts: list[Section | Chart] = [
        about(response, asked, ("As of", response.basis.as_of), ("Covers", plural(len(response.products), "product"))),
        Section(
            f"{plural(response.forecasts, 'forecast')} of single products",
            scores if response.forecasts else [],
            [("", ""), ("Ranges held", "coverage"), ("Error", "error")],
            "The error is the sum of the misses ÷ the sum of the actual returns.",
        ),
        Chart(f"Returns in the {ahead} after each date, all products (units)", "origins", series),
        _left_out(response),
        warnings_of(response),
        options_of(asked),
    ]
    return Overview("The catalogue's forecast, checked on past data", headline(response), parts)


def _more(count: int, sheet: str) -> str:
    return f"The sheet {sheet} has these and {count - MOST_ROWS:,} more." if count > MOST_ROWS else ""


def _figures(response: CatalogueResponse, ahead: str, level: str) -> Section:
    reserve = response.reserve
    figures: dict[str, Estimate | None] = {
        "Warranty reserve to book": reserve_cost(response),
        "Claims still to come (units)": reserve.claims if reserve else None,
        f"Returns, next {ahead} (units)": response.total,
        "Cost of those returns": response.cost,
    }
    rows: list[tuple[str, float, float | None, float | None]] = [
        (label, each.value, each.lower, each.upper) for label, each in figures.items() if each
    ]
    note = "The reserve covers the units shipped so far. The coming returns also cover any planned sales."
    if reserve is None:
        note = "There is no reserve, because no warranty is given."
    elif reserve.cost is None:
        note = "The reserve is in claims only, because no cost is known."
    elif reserve.present_value is not None:
        rows.insert(1, ("Its present value", reserve.present_value, None, None))
    if lacking := unpriced(response):
        note += f" The reserve lacks {plural(len(lacking), 'product')} with no warranty or no cost."
    header = [("", ""), ("Expected", "cost"), (f"{level} range, from", "cost"), ("to", "cost")]
    return Section("The reserve and the forecast", rows, header, note)


def _roll_forward(response: CatalogueResponse) -> Section:
    if "since" not in (moved := movements(response.reserve)):
        return Section("", [])
    rows = [(label, moved[name]) for name, label in ROLL_FORWARD.items()]
    return Section(f"The reserve since {moved['since']}", rows, [("", ""), ("Amount", "cost")], ends_in_total=True)


def _lines(response: CatalogueResponse, ahead: str) -> Section:
    def figures(sums: Sums) -> list[float | None]:
        reserve = reserve_cost(sums)
        bounded = [getattr(reserve, name, None) for name in ("value", "lower", "upper")]
        return [*bounded, sums.total.value, sums.cost.value if sums.cost else None]

    lines = dearest_first(response.product_lines)
    header = [("Line", ""), ("Products", ""), ("Reserve", "cost"), ("from", "cost"), ("to", "cost")]
    header += [(f"Returns, next {ahead}", ""), ("Their cost", "cost")]
    rows = [[each.product_line or "(no line)", each.products, *figures(each)] for each in lines[:MOST_ROWS]]
    return Section("Product lines, dearest first", rows, header, _more(len(lines), "product_lines"))


def _left_out(response: CatalogueResponse | CatalogueBacktestResponse) -> Section:
    """An upload's have a file and a row to go to."""
    rows = [
        (each.product, f"{each.location}: {each.reason}" if response.reading else each.reason)
        for each in response.left_out[:MOST_ROWS]
    ]
    return Section("Products left out of every sum", rows, note=_more(len(response.left_out), "left_out"))
