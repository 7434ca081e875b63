"""The cost of a group's excess returns, with each product's excess at that product's price."""

import numpy as np

from schemas.qmp import GROUP_KEYS, QmpOptions
from service.analyses.monitoring.qmp_groups import gather_windows, number_groups
from service.analyses.monitoring.qmp_records import Records
from service.core.numerics.arrays import Array, divide


def excess_costs(records: Records, chosen: Array, group: Array, now: int, options: QmpOptions) -> Array:
    """By group. NaN where a row with a prediction for the period has no price."""
    size = int(group.max()) + 1
    if np.isnan(records.costs[chosen]).all():
        return np.full(size, np.nan)
    priced = (records.periods[chosen] == now) & (records.predicted[chosen] > 0)
    part = _number_parts(records, chosen, group, priced)
    windows = gather_windows(records, chosen, part, now, options)
    due = np.bincount(part[priced], (records.costs * records.predicted)[chosen[priced]], len(windows.excess))
    costs = np.nan_to_num(windows.excess) * divide(due, windows.predicted[:, -1], 0)
    owners = np.zeros(len(costs), dtype=int)
    owners[part] = group
    return np.bincount(owners, costs, size)


def _number_parts(records: Records, chosen: Array, group: Array, priced: Array) -> Array:
    """A part is one product of a group. A product with several prices is split by its other names too."""
    part = _pair(group, records.names["product"][1][chosen])
    prices, one_price = records.costs[chosen[priced]], np.zeros(part.max() + 1)
    one_price[part[priced]] = prices
    mixed = np.isin(part, part[priced][prices != one_price[part[priced]]])
    return _pair(part, np.where(mixed, number_groups(records, chosen, GROUP_KEYS)[0], 0)) if mixed.any() else part


def _pair(first: Array, second: Array) -> Array:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
