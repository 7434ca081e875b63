"""A response for a person at a terminal."""

import re
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schemas.catalogue import CatalogueResponse
from schemas.common import Estimate, Response
from schemas.factors import FactorsResponse
from schemas.forecast import ForecastResponse
from schemas.modes import ModesResponse
from schemas.reading import Reading
from schemas.uploads import ImportResponse
from service.base.notices import plural
from service.reports.catalogue_tables import ROLL_FORWARD, dearest_first, movements, reserve_cost
from service.reports.headlines import headline
from service.reports.tables import ResultTable
from service.reports.wording import clipped, mode_name, number
from service.runner.rendering import choose_table, tables_of

MOST_ROWS = 40
MOST_LISTED = 10  # of a catalogue's alerts and products
_ASKED_FOR = ("spares", "b_lives")  # tables that answer an option
_EFFECT_COLUMNS = ["factor", "level", "coefficient", "coefficient_lower", "coefficient_upper", "p_value"]
_ACRONYMS = re.compile(r"\b(mtbf|fit$)")
_LAST_TO_GO = ("best_measure", "action", "failed_share", "rate_fit", "upper_returns", "lower_returns", "verdict")


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def print_headline(response: Response, console: Console) -> None:
    if response.reading:
        console.print(*map(printable, _describe_reading(response.reading)), "", sep="\n")
    console.print(printable(headline(response)) + ".", style="bold")


def plain_console(*, stderr: bool = False) -> Console:
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def print_summary(response: Response, table: str | None) -> None:
    print_headline(response, console := plain_console())
    if isinstance(response, ImportResponse):
        console.print("Add -o request.json to keep the request.")
        return
    console.record = True
    if isinstance(response, CatalogueResponse | ForecastResponse) and table is None:
        _print_reserve(console, response)
    if isinstance(response, CatalogueResponse) and table is None:
        _print_month_end(console, response)
    elif isinstance(response, ModesResponse) and table is None:
        _print_modes(console, response)
    elif isinstance(response, FactorsResponse) and table is None:
        _print_factors(console, response)
    else:
        _print_tables(console, tables_of(response), table)
    has_ranges = re.search(r"\(\S+ to \S+\)", console.export_text())
    key = f"In brackets: the {100 * response.confidence:g}% range. " if has_ranges else ""
    console.print(f"{key}Add -o result.xlsx for every table.")


def _print_tables(console: Console, tables: dict[str, ResultTable], table: str | None) -> None:
    figures = {row["name"]: row["value"] for row in tables["summary"].rows}
    for name in figures:
        nothing_shipped = name.startswith("reserve") and figures.get("reserve_claims_upper") == 0
        if f"{name}_lower" in figures and name != "total" and not nothing_shipped:
            label = _ACRONYMS.sub(lambda found: found[0].upper(), name.replace("_", " "))
            console.print(f"{label[0].upper()}{label[1:]}: {_with_bounds(figures, name)}")
    beside = [] if table else [tables[name] for name in _ASKED_FOR if name in tables and tables[name].rows]
    for each in [choose_table(tables, table), *beside]:
        _print_table(console, each)


def _print_reserve(console: Console, response: CatalogueResponse | ForecastResponse) -> None:
    if "since" in (moved := movements(response.reserve)):
        console.print(f"\nThe reserve from {moved['since']} to {response.basis.as_of}", style="bold")
        for name, label in ROLL_FORWARD.items():
            console.print(f"  {label:<24}{round(moved[name]):>16,}")
    if response.reserve and response.reserve.present_value is not None:
        console.print(f"Present value of the reserve: {number(response.reserve.present_value)}")


def _print_month_end(console: Console, response: CatalogueResponse) -> None:
    _print_list(console, "Alerts, dearest first", [(each.product, each.message) for each in response.alerts], "alerts")
    _print_list(console, "Left out", [(each.product, each.reason) for each in response.left_out], "left_out")
    rows = [
        {"product": clipped(each.product, 36)}
        | _sides("reserve", reserve_cost(each))
        | _sides("returns", each.total)
        | {"cost": each.cost and each.cost.value}
        for each in dearest_first(response.products)[:MOST_LISTED]
    ]
    if rows:
        console.print(f"\nThe {'dearest products' if response.cost else 'products with most returns'}", style="bold")
        _print_table(console, ResultTable(list(rows[0]), rows))
        _print_rest(console, len(response.products), "products")


def _print_modes(console: Console, response: ModesResponse) -> None:
    rows = [
        {"code": mode_name(mode), "failures": mode.failures, "share": f"{mode.share:.0%}"}
        | {"life": mode.distribution, "fixed": mode.fixed or None, "too_few": mode.too_few_failures or None}
        | next((_sides(f"B{each.percent:g}", each.age) for each in mode.b_lives), {})
        | _sides("shape", next((each for each in mode.parameters if each.name == "shape"), None))
        for mode in response.modes
    ]
    _print_table(console, ResultTable(list(rows[0]), rows))
    tables, fixed = tables_of(response), response.b_lives_before_fix is not None
    titles = {"b_lives_before_fix": "All modes", "b_lives": "After the fix"} if fixed else {"b_lives": "All modes"}
    for name, title in titles.items():
        _print_titled(console, title, tables[name])


def _print_factors(console: Console, response: FactorsResponse) -> None:
    _print_list(console, "Effects", [(each.factor, each.summary) for each in response.effects], "effects")
    tables = tables_of(response)
    _print_table(console, ResultTable(_EFFECT_COLUMNS, tables["effects"].rows))
    _print_titled(console, "At the conditions of use", tables["b_lives"])


def _print_titled(console: Console, title: str, table: ResultTable) -> None:
    if table.rows:
        console.print(title, style="bold")
        _print_table(console, table)


def _sides(name: str, estimate: Estimate | None) -> dict[str, Any]:
    columns = {name: "value", f"{name}_lower": "lower", f"{name}_upper": "upper"}
    return {column: getattr(estimate, side, None) for column, side in columns.items()}


def _print_list(console: Console, title: str, items: list[tuple[str, str]], table: str) -> None:
    if not items:
        return
    console.print(f"\n{title}", style="bold")
    grid = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    grid.add_column(overflow="fold", max_width=36)
    grid.add_column(overflow="fold")
    for product, text in items[:MOST_LISTED]:
        grid.add_row(Text(printable(product)), Text(printable(text)))
    console.print(grid)
    _print_rest(console, len(items), table)


def _print_rest(console: Console, count: int, table: str) -> None:
    if count > MOST_LISTED:
        console.print(f"Not shown: {count - MOST_LISTED:,} more. Add --table {table} -o {table}.csv for all.")


def _with_bounds(row: dict[str, Any], name: str) -> str:
    value, lower, upper = (_cell(row.get(name + side)) for side in ("", "_lower", "_upper"))
    return value if row.get(name) is None else f"{value} ({lower} to {upper})"


def _describe_reading(reading: Reading) -> list[str]:
    lines = []
    for table in reading.tables:
        name = table.file if table.sheet is None else f"{table.file}, sheet {table.sheet}"
        lines.append(f"Read {name} as {table.layout}: {plural(table.rows, 'row')}")
        lines.append("  " + "; ".join(f"{role} = {header}" for role, header in table.columns.items()))
        if table.unused_columns:
            lines.append(f"  Not used: {', '.join(table.unused_columns[:20])}")
        if table.skipped:
            lines.append("  Rows skipped: " + ", ".join(f"{each.count:,} ({each.reason})" for each in table.skipped))
    if reading.unused_sheets:
        lines.append(f"Sheets not used: {'; '.join(reading.unused_sheets)}")
    totals = {"unit": reading.units, "return": reading.returns}
    if counted := [plural(count, noun) for noun, count in totals.items() if count is not None]:
        lines.append(f"In all: {' and '.join(counted)}")
    return lines


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if value is None or isinstance(value, float) else printable(str(value))[:40]


def _columns(table: ResultTable) -> dict[str, list[str]]:
    """An estimate's three columns become one, and empty ones go."""
    rows, columns = table.rows[:MOST_ROWS], {}
    estimates = [name for name in table.columns if f"{name}_lower" in table.columns]
    hidden = {"by_phase", "model"} | {f"{name}_{side}" for name in estimates for side in ("lower", "upper")}
    for name in table.columns:
        if name not in hidden and any(row.get(name) not in (None, "") for row in rows):
            columns[name] = [_with_bounds(row, name) if name in estimates else _cell(row.get(name)) for row in rows]
    return columns


def _print_table(console: Console, table: ResultTable) -> None:
    columns, shown, room = _columns(table), list[str](), console.width
    for name in sorted(columns, key=lambda name: (name != table.columns[0], name not in _LAST_TO_GO)):
        if (width := max(map(cell_len, [*name.split("_"), *columns[name]])) + 3) <= room:
            shown, room = [*shown, name], room - width
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    shown = [name for name in columns if name in shown]
    for name in shown:
        drawn.add_column(name.replace("_", "\n"), justify="left" if name == shown[0] else "right")
    for cells in zip(*(columns[name] for name in shown), strict=True):
        drawn.add_row(*map(Text, cells))
    console.print(drawn)
    hidden = {"row": max(len(table.rows) - MOST_ROWS, 0), "column": len(columns) - len(shown)}
    if left_out := [plural(count, f"more {noun}") for noun, count in hidden.items() if count]:
        console.print(f"Not shown: {' and '.join(left_out)}.")
