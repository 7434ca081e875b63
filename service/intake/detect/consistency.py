"""Whether a table's cells agree with the roles that are proposed for them."""

import numpy as np

from schemas.mapping import Layout
from service.core.numerics.arrays import Array
from service.intake.cells.dates import end_of, read_date
from service.intake.cells.statuses import is_yes, status_key
from service.intake.profile import Profile

Columns = dict[str, Profile]

_IN_TIME = [("shipped", "returned"), ("shipped", "removed"), ("shipped", "period")]
_IN_AGE = [("after", "time"), ("entry", "time")]


def _share(wrong: Array, known: Array) -> float:
    return float((wrong & known).sum() / max(known.sum(), 1))


def disorder(layout: Layout, roles: Columns, among: set[str], across: list[Profile]) -> float:
    """The greatest share of rows that break a rule on which any of the roles `among` bears."""
    shares = [0.0]
    for pairs, is_date in ((_IN_TIME, True), (_IN_AGE, False)):
        for first, second in pairs:
            if first in roles and second in roles and among & {first, second}:
                low = roles[first].days[0] if is_date else roles[first].values
                high = roles[second].days[1] if is_date else roles[second].values
                shares.append(_share(low > high, np.isfinite(low + high)))
    if "units" in roles and among & {"units", "returns"} and layout != "qmp":
        units = np.nan_to_num(roles["units"].values)
        returns = np.nansum([each.values for each in across or [roles.get("returns", roles["units"])]], axis=0)
        if across or "returns" in roles:
            shares.append(float(returns.sum() >= units.sum() > 0))
    if layout == "nevada_by_calendar" and "shipped" in among:
        ends = np.array([end_of(label) if isinstance(label := read_date(c.title), str) else 0 for c in across])
        counts = np.nan_to_num(np.column_stack([each.values for each in across]))
        shares.append(_share(ends < roles["shipped"].days[0][:, None], (counts > 0) & (ends > 0)))
    return max(shares)


def _could_be_counts(column: Profile, has_serials: bool) -> bool:
    values = column.values[np.isfinite(column.values)]
    if (values == 1).all() or (values < 0).any():
        return False
    if has_serials:  # then a row is one unit, unless the column says so nearly everywhere
        return bool((values == 1).mean() >= 0.5 and values.all())
    return bool((values == 0).mean() < 0.4)


def plainly_fits(layout: Layout, role: str, roles: Columns, is_needed: bool, has_serials: bool) -> bool:
    """For a column whose header does not name its role. One that the layout can do without must show more."""
    if role == "units" and layout == "shipments" and has_serials:
        return _could_be_counts(roles[role], has_serials)
    if is_needed and role not in ("failed", "censored"):
        return True
    values = roles[role].values[np.isfinite(roles[role].values)]
    if role in ("count", "returns") and layout != "totals":
        has_serials = has_serials and layout != "life"
        return (role == "count" or has_serials) and _could_be_counts(roles[role], has_serials)
    if role in ("entry", "after"):
        ages = roles["time"].values[np.isfinite(roles["time"].values)]
        return bool(len(ages) and len(values) and values.min() >= 0 and values.max() > 0.05 * np.median(ages))
    if role in ("failed", "censored"):  # unless blank dates or open bounds say it already
        if layout == "life":
            return "after" not in roles or bool(np.isfinite(roles["time"].values).all())
        return layout == "units" and roles["returned"].dated_share > 0.95
    if role.endswith("_share"):
        return bool(len(values) and values.max() <= 1)
    return role not in ("suspensions", "at_risk") and not (role == "age" and layout == "counts" and "returned" in roles)


def is_possible(layout: Layout, roles: Columns, has_serials: bool) -> bool:
    if layout.startswith("nevada"):
        return roles["shipped"].dates >= 0.5
    if layout == "returns":
        if "shipped" in roles and "returned" in roles and roles["returned"].dated_share <= 0.5:
            return False  # most have not come back
        if has_serials and "returns" in roles and (roles["returns"].values == 0).any() and "failed" in roles:
            return False  # a unit's own tally, on each of its rows
    if layout == "counts" and "returned" in roles and "age" in roles:
        return False
    if layout == "items":
        return len(set(roles["product"].cells)) > 0.6 * len(roles["product"].cells)
    if layout == "life" and "after" in roles and "failed" in roles and roles["failed"].is_flags:
        # A flag that marks only the exact ages does not say that the intervals are running units.
        flagged = np.array([is_yes(status_key(cell)) for cell in roles["failed"].by_row])
        after, time = roles["after"].values, roles["time"].values
        marks_exact_ages = (after < time).any() and (after == time)[flagged].all()
        return roles["after"].words.startswith(("start", "from")) or not marks_exact_ages
    return True
