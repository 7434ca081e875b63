"""Ages that count whole periods since shipping."""

import re
from functools import cache

import numpy as np

from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import Resolution, parse_period

_AGE_UNITS: dict[str, Resolution] = {
    "mis|mos?|m|months?": "month",
    "wis|w|weeks?": "week",
    "q|quarters?": "quarter",
    "y|years?": "year",
    "days?": "day",
}


def shift(labels: Array, ages: Array, header_words: str) -> Array:
    """The period so many after each label's; "" for NaN. Ages count what their header says, or the labels' periods."""
    periods = [period for label in set(labels.tolist()) if (period := parse_period(label))]
    unit = next((name for pattern, name in _AGE_UNITS.items() if re.search(rf"\b({pattern})\b", header_words)), None)
    if unit is None and periods:
        gaps = np.diff(sorted(each.number for each in periods))
        unit = periods[0].resolution
        if unit == "day":
            unit = "month" if not len(gaps) or gaps.min() > 27 else "week" if (gaps % 7 == 0).all() else "day"
    if coarse := [each for each in periods if unit and each.is_coarser_than(unit)]:
        raise Refusal(
            "bad_cell",
            "file",
            f"Ages in {unit}s cannot be counted from {coarse[0].label}. Give the shipments by {unit}.",
        )

    @cache
    def later(label: str, age: float) -> str:
        period = parse_period(label)
        return (period.within(unit) + int(age)).label if period and unit and age >= 0 else ""

    return np.array(list(map(later, labels.tolist(), np.nan_to_num(ages, nan=-1).tolist())), dtype=object)
