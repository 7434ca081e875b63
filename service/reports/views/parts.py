"""What views are made of."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any

from schemas.common import Estimate, OpenEstimate, Response
from schemas.views import Cell, Fact, Figure, Format, Series, SeriesRole, ViewChart, ViewColumn, ViewTable
from service.base.notices import plural
from service.reports.words import age_label, clipped

Getter = str | Callable[[Any], Any]  # a row's field, such as `returns.value`, or a function of the row
Column = tuple[str, Getter] | tuple[str, Getter, Format]
Line = tuple[str, Getter, SeriesRole]
FIT_NOTE = "A FIT is one failure in 10⁹ hours."
_MOST_BARS = 15


def _get(row: Any, getter: Getter) -> Any:
    """None where any step of the way is."""
    if not isinstance(getter, str):
        return getter(row)
    for name in getter.split("."):
        row = None if row is None else getattr(row, name)
    return row


def _cell(value: Any) -> Cell:
    if hasattr(value, "lower") and not isinstance(value, str):
        return OpenEstimate(value=value.value, lower=value.lower, upper=value.upper)
    cell: Cell = value
    return cell


def asked_for(response: Response, option: str) -> str | None:
    return response.asked.options.get(option) if response.asked else None


def about(response: Response, as_of: str | None = None, covers: str = "") -> list[Fact]:
    """For an answer with no `basis`, the caller says what it is as of."""
    if basis := getattr(response, "basis", None):
        returns = plural(basis.returns, "failure" if basis.data == "life" else "return")
        as_of, covers = basis.as_of, covers or f"{plural(basis.units, 'unit')} and {returns}"
    texts = {"As of": as_of or asked_for(response, "as_of"), "Covers": covers}
    return [Fact(label=label, text=text) for label, text in texts.items() if text]


def figure(label: str, value: Estimate | OpenEstimate | float | None, format: Format = "number") -> list[Figure]:
    """Empty where the answer has no such number."""
    if value is None:
        return []
    if isinstance(value, int | float):
        return [Figure(label=label, value=value, lower=None, upper=None, format=format)]
    return [Figure(label=label, value=value.value, lower=value.lower, upper=value.upper, format=format)]


def table(name: str, title: str, rows: Sequence[Any] | None, *columns: Column, note: str = "") -> list[ViewTable]:
    """Empty where there are no rows. A later column that is empty is left out."""
    if not rows:
        return []
    kept, cells = list[ViewColumn](), []
    for label, getter, *format in columns:
        own = [_cell(_get(row, getter)) for row in rows]
        if not kept or any(each not in (None, "") for each in own):
            kept.append(ViewColumn(label=label, format=format[0] if format else _format_of(own)))
            cells.append(own)
    return [ViewTable(name=name, title=title, columns=kept, rows=list(map(list, zip(*cells, strict=True))), note=note)]


def _format_of(cells: list[Cell]) -> Format:
    first = next((each for each in cells if each is not None), "")
    return "text" if isinstance(first, str) else "flag" if isinstance(first, bool) else "number"


def with_bounds(label: str, field: str, confidence: float) -> list[Line]:
    sides: list[Line] = [
        (f"{100 * confidence:g}% range, {each}", f"{field}.{each}", "bound") for each in ("lower", "upper")
    ]
    return [(label, f"{field}.value", "estimate"), *sides]


def chart(title: str, rows: Sequence[Any], place: Getter, lines: Iterable[Line], **look: Any) -> list[ViewChart]:
    """Empty where there is nothing to draw."""
    series = [Series(label=label, role=role, values=[_get(row, get) for row in rows]) for label, get, role in lines]
    series = [each for each in series if any(value is not None for value in each.values)]
    places = [_get(row, place) for row in rows]
    return [ViewChart(title=title, places=places, series=series, **look)] if series else []


def by_age(title: str, rows: Sequence[Any], lines: Iterable[Line], unit: str | None, **look: Any) -> list[ViewChart]:
    ordered = sorted(rows, key=attrgetter("age"))
    return chart(title, ordered, "age", lines, kind="scatter", across=age_label(unit), **look)


def bars(title: str, rows: Sequence[Any], name: Getter, *lines: Line, **look: Any) -> list[ViewChart]:
    """Several lines are the parts of one bar."""
    if len(rows) > _MOST_BARS:
        title += f" (the first {_MOST_BARS} of {len(rows):,})"
    return chart(title, rows[:_MOST_BARS], lambda row: clipped(_get(row, name), 40), lines, kind="bar", **look)
