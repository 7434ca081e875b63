"""A repair shop's list beside the units in service, as each unit's ages at repair and at the end of its watch."""

from typing import Any

import pandas as pd

from service.base.notices import listed, plural, setting
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.periods import HOURS, Period, hours_in, parse_period
from service.intake.assemble.joining import Frames, drop_rows
from service.intake.assemble.requests import Upload
from service.intake.cells.dates import end_of

# Options that count periods or name codes, which only field data has.
_OF_FIELD_DATA = (
    *("shipments", "returns", "removals", "resolution", "records_from", "timing", "install_delay", "reporting_delay"),
    *("warranty", "service_life", "exclude_shipped", "exclude_codes", "usage"),
)


def check_watched(upload: Upload, frames: Frames, given: dict[str, Any]) -> None:
    if not {"shipments", "returns"} <= {*frames, *given}:
        message = (
            "A repair rate needs the repairs, and which units were watched and for how long. Upload a list of repairs "
            "with serial and date, and beside it a list of all units, repaired or not, with serial and shipping date."
        )
        raise Refusal("insufficient_data", upload.pieces[0].table.name, message)


def follows_units(upload: Upload, frames: Frames, given: dict[str, Any]) -> bool:
    return not _field_options(upload, given) and _is_by_unit_and_day(upload, frames)


def remark_on_periods(upload: Upload, frames: Frames, given: dict[str, Any], period: str) -> None:
    """The same files give days without such an option, so the change of unit must not pass unseen."""
    options = _field_options(upload, given)
    if options and period != "day" and given.get("time_unit") is None and _is_by_unit_and_day(upload, frames):
        message = f"With {listed(options)}, the ages are in {period}s. To keep them in days, set time_unit to day."
        upload.notices.add(Warn.AGES_IN_PERIODS, message, setting("Give the ages in days", time_unit="day"))


def _field_options(upload: Upload, given: dict[str, Any]) -> list[str]:
    return [name for name in _OF_FIELD_DATA if (upload.request | given).get(name) is not None]


def _is_by_unit_and_day(upload: Upload, frames: Frames) -> bool:
    """Whether every row is of one named unit on one day. A credit does not say which unit it takes back."""
    sold = [frame for piece in upload.pieces for name, frame in piece.frames if name == "shipments"]
    own = [frames[name] for name in ("shipments", "returns", "removals") if name in frames and len(frames[name])]
    return (
        all((frame["units"] == 1).all() for frame in sold)
        and len(frames.get("shipments", ())) > 0
        and all("serial" in frame and (frame["serial"] != "").all() for frame in own)
        and all(_is_day(label) for frame in own for label in frame["period"].unique())
    )


def _is_day(label: str) -> bool:
    return (period := parse_period(label)) is not None and period.resolution == "day"


def put_dated_repairs(upload: Upload, frames: Frames, last_day: int, given: dict[str, Any]) -> None:
    """Ages run from a unit's first shipping date. `last_day` is the upload's, over all its products."""
    as_of = given.get("as_of")
    if as_of is None:
        message = f"Every unit is taken to be watched until {Period('day', last_day).label}, the files' last date."
        upload.notices.add(Warn.AS_OF_ASSUMED, f"{message} If the repairs are on record to another day, set as_of.")
    elif not (last_day := end_of(str(as_of))):
        raise Refusal("invalid_request", "as_of", "It is no date or period. Write it as 2025-07-14 or 2025-07.")
    rows = _with_units({name: frames[name] for name in ("shipments", "returns", "removals") if name in frames})
    units = rows["shipments"].sort_values("day", kind="stable").drop_duplicates("unit").sort_index()
    if repeats := len(rows["shipments"]) - len(units):
        message = f"{plural(repeats, 'shipment')} repeat a serial: each such unit counts once, from its first date."
        upload.notices.add(Warn.SERIALS_REPEATED, message)
    starts = units.set_index("unit")["day"]
    for name in rows.keys() - {"shipments"}:
        events = rows[name].assign(time=rows[name]["day"] - rows[name]["unit"].map(starts))
        unknown = "No shipment has the serial {}. Add it to the shipments, or correct it."
        events = drop_rows(events, events["time"].isna(), upload.pieces, unknown, "serial")
        early = "The unit {} was shipped after this date. Correct one of the two dates."
        rows[name] = drop_rows(events, events["time"] < 0, upload.pieces, early, "serial")
    ends = pd.Series(last_day, starts.index)
    if "removals" in rows:
        ends = rows["removals"].groupby("unit")["day"].max().reindex(starts.index).fillna(last_day).clip(upper=last_day)
    repairs = rows["returns"]
    if (is_late := repairs["day"] > last_day).any():
        message = f"Left out, as they came after as_of: {plural(repairs['count'][is_late].sum(), 'repair')}."
        upload.notices.add(Warn.RETURNS_AFTER_AS_OF, message)
    units = units.assign(time=units["unit"].map(ends) - units["day"])
    repairs = repairs.assign(serial=repairs["unit"].map(units.set_index("unit")["serial"]))
    days_in_unit = (hours_in(str(given.get("time_unit"))) or HOURS["day"]) / HOURS["day"]
    repairs, units = (each.assign(time=each["time"] / days_in_unit) for each in (repairs, units))
    put_repairs(upload, repairs[~is_late], units[units["time"] >= 0])
    upload.request["time_unit"] = "day"


def _with_units(frames: Frames) -> Frames:
    """Each row's `day`, and its `unit`, which is the same where a spreadsheet has taken a serial's leading zeros."""
    sold = frames["shipments"]["serial"]
    is_loose = sold.str.lstrip("0").str.upper().nunique() == sold.nunique()
    by_product = all("product" in frame for frame in frames.values())
    result = {}
    for name, frame in frames.items():
        serials = frame.get("serial", pd.Series("", frame.index, dtype=object))
        unit = serials.str.lstrip("0").str.upper() if is_loose else serials
        days = frame["period"].map({label: end_of(label) for label in frame["period"].unique()}).astype(float)
        result[name] = frame.assign(unit=frame["product"] + "|" + unit if by_product else unit, day=days)
    return result


def put_repairs(upload: Upload, repairs: pd.DataFrame, ends: pd.DataFrame) -> None:
    """Where pooled products share a serial, the product tells their units apart."""
    if "product" in ends and "product" in repairs and (ends.groupby("serial")["product"].nunique() > 1).any():
        repairs, ends = (each.assign(serial=each["product"] + " " + each["serial"]) for each in (repairs, ends))
    upload.put("repairs", repairs, ["serial", "time", "count", "cost"])
    upload.put("ends", ends, ["serial", "time"])
