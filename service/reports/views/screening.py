"""Screening for bad data."""

from schemas.screening import ScreeningResponse, ShapeWindow
from schemas.views import View
from service.core.periods import parse_period
from service.reports.views.parts import Column, about, chart, figure, table, with_bounds


def view(response: ScreeningResponse) -> View:
    columns: list[Column] = [("From", "start"), ("To", "end"), ("Failures", "failures"), ("Weibull shape", "shape")]
    columns.append(("Left out", lambda row: _is_left_out(row, response)))
    columns.append(("Why", lambda row: _reason(row, response)))
    note = (
        "A window is left out of the cleaned data only where its shape is significantly above the others'. A shape "
        "above 1 is not enough, since wear or chance gives that too."
    )
    lines = with_bounds("Shape", "shape", response.confidence)
    lines.append(("A steady rate", lambda _: 1, "other"))
    return View(
        title="Screening for bad data",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("Rows received", response.rows.received),
            *figure("Rows rejected", response.rows.rejected),
            *figure("Weibull shape before screening", response.before.shape if response.before else None),
            *figure("Weibull shape after screening", response.after.shape if response.after else None),
        ],
        tables=[
            *table("rejected", "Rows rejected", response.rejected, ("Row", "location"), ("Why", "message")),
            *table("windows", "Windows of shipping periods", response.separate, *columns, note=note),
        ],
        charts=chart("Weibull shape of each window", response.separate, "start", lines, across="First shipping period"),
        main_table="windows",
    )


def _is_left_out(window: ShapeWindow, response: ScreeningResponse) -> bool:
    if response.records_from:  # the cleaned data then starts late, and keeps every shipment
        return False
    return any(window.start <= each <= window.end for each in response.exclude_shipped)


def _reason(window: ShapeWindow, response: ScreeningResponse) -> str:
    if _is_left_out(window, response):
        return "shape above the others'"
    if response.records_from and window.start < response.records_from:
        return "records began late"
    if window.verdict == "too_few_failures":
        return "too few failures"
    if sum(each.verdict != "too_few_failures" for each in response.separate) == 1:
        return "none to compare with"
    return "not above the others"


def _sentence(response: ScreeningResponse) -> str:
    text = f"Rows rejected: {response.rows.rejected:,} of {response.rows.received:,}. "
    left_out = [] if response.records_from else response.exclude_shipped
    text += f"Shipping periods to exclude: {_spans(left_out) or 'none'}"
    return f"{text}. The records begin in {response.records_from}" if response.records_from else text


def _spans(labels: list[str]) -> str:
    """Each unbroken run of periods by its ends."""
    runs: list[list[str]] = []
    for label in labels:
        period = parse_period(label)
        if runs and period and (period + -1).label == runs[-1][-1]:
            runs[-1].append(label)
        else:
            runs.append([label])
    spans = [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return ", ".join(spans[:6]) + (f" and {len(spans) - 6} more" if len(spans) > 6 else "")
