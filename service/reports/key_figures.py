"""The few figures of each analysis that its workbook's overview shows."""

from collections.abc import Iterator
from typing import Any

from schemas.common import Response
from service.reports.overview import Section
from service.reports.tables import ResultTable, Row

_MOST_ROWS = 10

# By their names in the summary. An analysis shows those that it has.
_OF_THE_WHOLE = {
    "reserve_cost": "Warranty reserve to book",
    "reserve_present_value": "Its present value",
    "reserve_claims": "Claims still to come (units)",
    "total": "Returns in the forecast (units)",
    "cost": "Cost of those returns",
    "coverage": "Ranges that held",
    "error": "Misses ÷ actual returns",
    "baseline_coverage": "One Weibull: ranges that held",
    "baseline_error": "One Weibull: misses ÷ returns",
    "mean_life": "Mean life",
    "average_rate_fit": "Average rate (FIT)",
    "power_law_shape": "Shape (above 1, repairs quicken)",
    "trend_p_value": "p-value of the trend",
    "rows_received": "Rows received",
    "rows_rejected": "Rows rejected",
    "before_shape": "Weibull shape before screening",
    "after_shape": "Weibull shape after screening",
    "groups": "Groups ranked",
    "groups_above_one": "Groups worse than predicted",
    "groups_with_action": "Groups for action",
    "composite_best_measure": "All together ÷ predicted",
    "improvement_factor": "Yearly improvement factor",
    "rate_fit": "Return rate (FIT)",
    "base_rate_fit": "Base rate (FIT)",
    "fitted_base_rate_fit": "Base rate by the actuals (FIT)",
    "handbook_fit": "Handbook rate (FIT)",
    "revised_fit": "Revised rate (FIT)",
    "correction_factor": "Correction factor",
    "corrected_fit": "Corrected rate (FIT)",
    "mtbf_hours": "Hours between failures",
    "new_failed_share": "New product failing",
    "reference_failed_share": "Reference failing",
    "risk_factor": "Risk factor",
}
# A table, its column, and a label that the row fills in.
_OF_EACH_ROW = [
    ("b_lives", "age", "Age by which {percent:g}% fail"),
    ("b_lives_before_fix", "age", "With no fix, {percent:g}% fail by"),
    ("modes", "share", "Share of failures: {code}"),
    ("effects", "life_ratio", "Life ratio: {factor} {compared} against {baseline}"),
    ("change_points", "age", "Age at a change"),
    ("change_points", "ratio", "Step in the rate from {period}"),
]
_OF_THE_LAST_ROW = [
    ("periods", "best_measure", "Returns ÷ predicted, {period}"),
    ("periods", "probability_worse", "Chance that it is above 1"),
    ("years", "upper_cumulative", "Returns to year {year}, upper level"),
    ("years", "lower_cumulative", "Returns to year {year}, lower level"),
    ("curve", "mean_repairs", "Repairs a unit by age {age:,g}"),
]


def key_figures(response: Response, tables: dict[str, ResultTable]) -> Section:
    found = [(name, label, row) for name, label, row in _candidates(tables) if row.get(name) is not None]
    rows = [[label, *(row.get(name + end) for end in ("", "_lower", "_upper"))] for name, label, row in found]
    header = [("", ""), ("Value", ""), (f"{100 * response.confidence:g}% range, from", ""), ("to", "")]
    if all(row[2] is None and row[3] is None for row in rows):
        rows, header = [row[:2] for row in rows], header[:2]
    notes = ["A FIT is one failure in 10⁹ hours."] * any(name.endswith("_fit") for name, _, _ in found)
    notes += [
        f"The sheet {name} has {len(tables[name].rows) - _MOST_ROWS:,} more."
        for name in dict.fromkeys(table for table, _, _ in _OF_EACH_ROW)
        if name in tables and len(tables[name].rows) > _MOST_ROWS
    ]
    if (unit := time_unit(response)) and any(name in ("age", "mean_life", "mean_repairs") for name, _, _ in found):
        notes.append(f"The unit of age is the {unit}.")
    return Section("Key figures", rows, header, " ".join(notes), names=[name for name, _, _ in found])


def time_unit(response: Response) -> str | None:
    unit: str | None = getattr(getattr(response, "model", None) or response, "time_unit", None)
    return unit


def _candidates(tables: dict[str, ResultTable]) -> Iterator[tuple[str, str, Row]]:
    summary = {row["name"]: row["value"] for row in tables["summary"].rows}
    yield from ((name, label, summary) for name, label in _OF_THE_WHOLE.items())
    for table, name, label in (*_OF_EACH_ROW, *_OF_THE_LAST_ROW):
        rows = [row for row in tables[table].rows if row.get(name) is not None] if table in tables else []
        for row in rows[:_MOST_ROWS] if (table, name, label) in _OF_EACH_ROW else rows[-1:]:
            yield name, label.format_map({key: _shown(key, each) for key, each in row.items()}), row


def _shown(key: str, value: Any) -> Any:
    if key in ("compared", "baseline") and isinstance(value, float):
        return f"{value:g}"
    return "(no code)" if key == "code" and value is None else value
