"""What was learnt of the books unasked, in words."""

import numpy as np

from service.analyses.common.columns import Columns
from service.analyses.fleet.currencies import converted
from service.analyses.fleet.field_rows import FieldRows
from service.analyses.forecast.prices import CostPattern


def describe_learnt(rows: FieldRows | None, as_of: int, pattern: CostPattern) -> list[str]:
    found = []
    if rows and rows.habits:
        request, unit = rows.request, rows.resolution
        if not request.reporting_delay and (shares := rows.habits.reporting_delay(as_of)):
            delay = np.sum(1 - np.array(shares))
            found.append(f"Claims come on record after {delay:.1f} {unit}s, and {shares[0]:.0%} in their own {unit}.")
        if request.allows_for_shelf and not request.install_delay and len(waits := rows.habits.waits(as_of)) > 1:
            found.append(f"Units wait {waits @ np.arange(len(waits)):.1f} {unit}s before their cover begins.")
    if rows and rows.covers is not None and len(lengths := np.unique(rows.covers[~np.isnan(rows.covers)])) > 1:
        found.append(f"Cover runs from {lengths[0]:.3g} to {lengths[-1]:.3g} {rows.resolution}s.")
    if pattern.trend:
        found.append(f"Costs have {'risen' if pattern.trend > 0 else 'fallen'} {abs(pattern.percent):.1f}% a year.")
    return found + (_share_of_revenue(rows, as_of) if rows else [])


def _share_of_revenue(rows: FieldRows, as_of: int) -> list[str]:
    revenue = converted(Columns(rows.request.shipments, "shipments"), "revenue", rows.request)
    revenue = revenue[(rows.shipment_periods <= as_of) & (rows.shipment_units > 0)]
    returns = rows.returns
    paid = np.nansum((returns.cost * returns.count)[returns.paid_from <= as_of])
    if not paid or not revenue.sum() > 1e-9 * paid:  # nor where any sale lacks its revenue
        return []
    return [f"The claims settled so far have cost {paid / revenue.sum():.2%} of the revenue."]
