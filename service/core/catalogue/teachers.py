"""What each fleet may teach its peers, and which lines can learn by themselves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from statistics import median

from service.core.field.cover import suspected_warranty
from service.core.field.fleet import Fleet

LEAST_IN_LINE = 5  # fleets
LEAST_RETURNS = 50  # of a line
LEAST_REACH = 0.5  # a line's oldest age ÷ the oldest that matters to it and that the catalogue has seen
LEAST_WITH_A_STOP = 3  # fleets, for the stop to be the catalogue's and not their own


def as_teachers(fleets: Sequence[Fleet]) -> list[Fleet]:
    """Returns that stop at an age mark the end of that fleet's own cover, and say nothing of how others age.

    Only where most stop, and no other fleet's cover is better known, is the stop one for all to learn.
    """
    stops = [suspected_warranty(fleet) for fleet in fleets]
    is_common = _is_common([stop for stop in stops if stop is not None], fleets)
    some_declare = any(fleet.rules.warranty for fleet in fleets)
    teachers = []
    for fleet, stop in zip(fleets, stops, strict=True):
        is_missing = some_declare and fleet.rules.warranty is None
        if stop is not None and (is_missing or not is_common):
            fleet = replace(fleet, rules=replace(fleet.rules, service_life=stop), overruns_cover=True)
        teachers.append(fleet)
    return teachers


def _is_common(stops: Sequence[float], fleets: Sequence[Fleet]) -> bool:
    if len(stops) < LEAST_WITH_A_STOP:
        return False
    age = median(stops)
    could_show = sum(min(fleet.periods, fleet.rules.last_age) > age + 1 for fleet in fleets)
    return 2 * len(stops) > could_show


def can_stand_alone(line: Sequence[Fleet], catalogue_periods: int) -> bool:
    """A line that is small, quiet or new learns more from the whole catalogue."""
    returns = accumulate(fleet.fitted_returns for fleet in line)
    if len(line) < LEAST_IN_LINE or not any(so_far >= LEAST_RETURNS for so_far in returns):
        return False
    needed = min(max(fleet.rules.last_age for fleet in line), catalogue_periods)
    return max(fleet.periods for fleet in line) >= LEAST_REACH * needed
