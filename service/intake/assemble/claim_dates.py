"""Days that tell the analysis no more than their periods do, so that like rows add up."""

from typing import Any

import pandas as pd

from service.core.periods import Resolution, parse_period, period_label
from service.intake.roles import CLAIM_DATE_ROLES

CLAIM_FIELDS = (*CLAIM_DATE_ROLES, "open")


def by_period(rows: pd.DataFrame, field: str, resolution: Resolution) -> pd.DataFrame:
    def coarse(label: str) -> str:
        day = parse_period(label)
        return period_label(resolution, day.span(resolution)[1]) if day and day.resolution == "day" else label

    labels = {label: coarse(label) for label in rows[field].unique()}
    return rows.assign(**{field: rows[field].map(labels)})


def in_whole_periods(returns: pd.DataFrame, resolution: Resolution, given: dict[str, Any]) -> pd.DataFrame:
    """A close within a period needs the days."""
    for field in CLAIM_DATE_ROLES if given.get("closing_date") is None else ():
        if field in returns:
            returns = by_period(returns, field, resolution)
    return returns
