"""Where the observed past ends. It belongs to the whole upload, not to one product."""

from dataclasses import dataclass

import numpy as np

from service.base.notices import Notices, ending_at, plural, setting
from service.base.warnings import Warn
from service.core.field.observed import SURELY_SOME, is_quiet_end, stops_early, stray_returns
from service.core.numerics.arrays import Array
from service.core.periods import RESOLUTIONS, Period, Resolution, coarsest_resolution, parse_period
from service.intake.assemble.joining import Frames
from service.intake.cells.dates import end_of
from service.intake.read.pieces import Piece

_RECENT_DAYS = 90
_BUSY_DAYS = 10  # with returns, in a period


@dataclass(frozen=True)
class Timeline:
    """The distinct periods of each list of rows, and how many rows have each."""

    periods: dict[str, list[Period]]
    rows: dict[str, Array]
    resolution: Resolution

    @classmethod
    def of(cls, frames: Frames, resolution: object) -> "Timeline":
        """`resolution` is the request's, which may not be valid."""
        periods, rows, cohorts = {}, {}, list[Period]()
        for name in ("shipments", "returns", "removals"):
            counted = frames[name]["period"].value_counts(sort=False).to_dict() if name in frames else {}
            known = {period: count for label, count in counted.items() if (period := parse_period(label))}
            periods[name], rows[name] = list(known), np.array(list(known.values()), dtype=float)
            if name in frames and "shipped" in frames[name]:
                cohorts += filter(None, map(parse_period, frames[name]["shipped"].unique()))
        default = coarsest_resolution([*cohorts, *(each for own in periods.values() for each in own)])
        return cls(periods, rows, next((each for each in RESOLUTIONS if each == resolution), default))

    def numbers(self, name: str) -> Array:
        return np.array([each.span(self.resolution)[1] for each in self.periods[name]], dtype=int)

    @property
    def last(self) -> int | None:
        return max((int(self.numbers(name).max()) for name, own in self.periods.items() if own), default=None)


def stated_by_tables(pieces: list[Piece]) -> dict[str, str]:
    """`as_of` and `records_from`, where every table of returns shows them."""
    tables, stated = sum(any(name == "returns" for name, _ in piece.frames) for piece in pieces), {}
    for name, pick in (("as_of", max), ("records_from", min)):
        found = [label for piece in pieces if (label := piece.settings.get(name))]
        if found and len(found) == tables:
            stated[name] = pick(found, key=end_of)
    return stated


def upload_as_of(whole: Timeline, chosen: Timeline, notices: Notices) -> str | None:
    """None where it is the request's own default. `chosen` has the rows of the products that were asked for."""
    if (last := whole.last) is None or not whole.periods["shipments"]:
        return None
    shipped, returned = whole.numbers("shipments"), whole.numbers("returns")
    if last != chosen.last:  # another product's mistyped year must not become this one's silence
        sound = ~stray_returns(shipped, returned, whole.rows["returns"], whole.resolution)
        last = max(int(np.r_[shipped, returned[sound], whole.numbers("removals")].max()), chosen.last or 0)
    period = Period(whole.resolution, last)
    if (full := _last_full_period(whole, last)) < last:
        then = Period(whole.resolution, full)
        then += -1 if full > shipped.min() and _last_day_of_part(whole, then) else 0
        notices.add(
            Warn.LAST_PERIOD_INCOMPLETE,
            f"The files have next to nothing after {Period(whole.resolution, full).label}, so as_of is "
            f"{then.label}, and "
            f"later shipments are a plan. Check the dates up to {period.label}; if that period is over, set as_of "
            "to it.",
        )
        return then.label
    if last > shipped.min() and (day := _last_day_of_part(whole, period)):
        notices.add(
            Warn.LAST_PERIOD_INCOMPLETE,
            f"The files stop on {day.label}, so as_of is {(period + -1).label}, and the shipments of {period.label} "
            f"are a plan. If that period is over, set as_of to it.",
            setting(f"Count {period.label} as over", as_of=period.label),
        )
        return (period + -1).label
    if last == chosen.last:
        return None
    if is_quiet_end(returned, whole.rows["returns"], last):
        quiet, latest = last - returned.max(), Period(whole.resolution, int(returned.max()))
        notices.add(
            Warn.QUIET_PERIODS,
            f"The files run to {period.label}, so {plural(quiet, 'period')} after their last return count as observed "
            f"with none. If the later rows are a plan, set as_of to {latest.label}.",
            ending_at(latest.label),
        )
    return period.label


def _last_full_period(timeline: Timeline, last: int) -> int:
    """Where returns came on most days, one or two later dates are an early export or a slip, and no whole period."""
    days = sorted({each for own in timeline.periods.values() for each in own}, key=lambda each: each.number)
    if timeline.resolution in ("day", "week") or len(days) < 3 or any(each.resolution != "day" for each in days):
        return last
    full = days[-3].within(timeline.resolution).number
    returned = timeline.numbers("returns")
    was_busy = all((returned == period).sum() >= _BUSY_DAYS for period in (full - 1, full - 2))
    is_thin = timeline.rows["returns"][returned > full].sum() < timeline.rows["returns"][returned == full - 1].sum() / 4
    return min(full, last) if was_busy and is_thin else last


def _last_day_of_part(timeline: Timeline, period: Period) -> Period | None:
    """Where one side's dates stop early. If the other's go on, that side's silence must be a surprise."""
    finer = {
        name: [
            each
            for each in timeline.periods[name]
            if each.resolution != period.resolution and not each.is_coarser_than(period.resolution)
        ]
        for name in ("shipments", "returns")
    }
    is_stated = any(each == period for each in timeline.periods["returns"])
    both = {*finer["shipments"], *finer["returns"]}
    if is_stated or not both:
        return None

    def is_surprise(dates: list[Period], stop: Period) -> bool:
        recent = sum(0 <= stop.number - each.last_day.toordinal() < _RECENT_DAYS for each in dates)
        return recent / _RECENT_DAYS * (period.last_day.toordinal() - stop.number) >= SURELY_SOME / 2

    of_returns, of_both = stops_early(finer["returns"], period), stops_early(both, period)
    if of_returns and (of_both or is_surprise(finer["returns"], of_returns)):
        return of_both or of_returns
    return of_both if of_both and is_surprise(list(both), of_both) else None
