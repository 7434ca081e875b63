"""Warnings of periods that seem to be missing from the records."""

from collections.abc import Sequence

from service.base.notices import Notices, ending_at, plural, setting
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.field.gaps import gaps_in_returns, periods_since_sales_stopped


def remark_on_gaps(whole: Fleet, fleets: Sequence[Fleet], notices: Notices) -> None:
    """`whole` is the sum of the fleets."""
    for gap in gaps_in_returns(whole, fleets):
        first, last = whole.label(gap.first), whole.label(gap.past - 1)
        when = f"In {first}" if first == last else f"From {first} to {last}"
        found = f"{when}, the data has {plural(gap.returns, 'return')} where about {gap.due:,.0f} were due."
        if not whole.actual[: gap.first].any():
            start = whole.label(gap.past)
            notices.add(
                Warn.RECORDS_BEGAN_LATE,
                f"{found} That bends every estimate. If the returns on record begin later than the shipments, set "
                f"records_from to {start}.",
                setting(f"Take the records to begin in {start}", records_from=start),
            )
        elif gap.past == whole.periods:
            end = whole.label(gap.first - 1)
            notices.add(
                Warn.RETURNS_MISSING,
                f"{found} If their export ends early, every estimate is far too low: export them again, or set as_of "
                f"to {end}.",
                ending_at(end),
            )
        else:
            notices.add(Warn.RETURNS_MISSING, f"{found} If their export has a gap, the rates are too low: add them.")
    if quiet := periods_since_sales_stopped(fleets):
        end = whole.label(whole.periods - 1 - quiet)
        notices.add(
            Warn.SHIPMENTS_MISSING,
            f"No product was shipped after {end}, though several sold steadily until then. If their export ends "
            f"early, the reserve and the forecast lack the later units: export them again, or set as_of to {end}.",
            ending_at(end),
        )
