"""QMP records added up into groups, each with a window of returns and predictions."""

from collections.abc import Sequence

import numpy as np

from schemas.qmp import QmpOptions
from service.analyses.monitoring.qmp_records import Records
from service.analyses.monitoring.qmp_rows import Windows
from service.base.limits import check_limit
from service.core.monitoring.exposure import made_whole
from service.core.numerics.arrays import Array


def number_groups(records: Records, chosen: Array, keys: Sequence[str]) -> tuple[Array, Array]:
    """Each chosen record's group, and one record of each group."""
    numbers, size = np.zeros(len(chosen), dtype=np.int64), 1
    for key in keys:
        names, places = records.names[key]
        numbers, size = numbers * len(names) + places[chosen], size * len(names)
        if size > 4 * len(chosen):
            distinct, numbers = np.unique(numbers, return_inverse=True)
            size = len(distinct)
    examples = np.full(size, -1)
    examples[numbers] = chosen
    return (np.cumsum(examples >= 0) - 1)[numbers], examples[examples >= 0]


def gather_windows(records: Records, chosen: Array, group: Array, now: int, options: QmpOptions) -> Windows:
    """`group` numbers the chosen records from 0."""
    size, window, ago = int(group.max()) + 1, options.window, now - records.periods[chosen]
    check_limit("max_cells", size * window, "window", "groups × periods of the window", "Shorten it.")
    returns, predicted = (
        np.bincount(group * window + window - 1 - ago, each[chosen], size * window).reshape(size, window)
        for each in (records.returns, records.predicted)
    )
    return Windows(made_whole(returns), predicted, options)
