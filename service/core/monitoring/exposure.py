"""A catalogue's units in service, lot by lot. A lot is the like units that were shipped in one period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.core.field.ages import ServiceRules
from service.core.numerics.arrays import Array, divide


@dataclass(frozen=True)
class Lots:
    """The rows of one lot may differ in their warranty."""

    shipped: Array
    units: Array
    first_rows: Array
    of_row: Array
    row_shares: Array  # of the lot's units
    row_warranties: Array  # places in `times`
    times: Array  # (warranties, lags), the last lag standing for all later ones

    def covered(self, period: int) -> Array:
        """The share of a period that each lot's units spend in service and under cover."""
        lags = period - self.shipped[self.of_row]
        times = np.where(lags < 0, 0, self.times[self.row_warranties, np.clip(lags, 0, self.times.shape[1] - 1)])
        return np.bincount(self.of_row, self.row_shares * times) / np.bincount(self.of_row, self.row_shares)

    @cached_property
    def last_covered(self) -> Array:
        """The last period in which each lot has units under cover; infinite where the cover outlasts the data."""
        last_lags = np.where(self.times[:, -1] > 0, np.inf, (self.times[:, 1:] > 0).sum(1))
        longest = np.zeros(len(self.units))
        np.maximum.at(longest, self.of_row, np.where(self.row_shares > 0, last_lags[self.row_warranties], 0))
        return np.asarray(self.shipped + longest)

    def past_cover_ratio(self, lots: Array, periods: Array, counts: Array) -> float:
        """Returns on record in the period after a lot's last covered one ÷ those in the period before it."""
        ended, now = self.last_covered[lots], periods.max(initial=0)
        after, before = (counts[(periods == ended + step) & (ended < now)].sum() for step in (1, -1))
        return min(float(divide(after, before, after > 0)), 1.0)


def lags_to_follow(warranties: Array, oldest: int) -> int:
    """Enough for the longest cover to end, or to reach the oldest lag."""
    longest = np.ceil(warranties[np.isfinite(warranties)].max(initial=0))
    return int(max(min(longest + 1, oldest), 1)) + 1


def gather_lots(of_row: Array, shipped: Array, units: Array, warranties: Array, lags: int) -> Lots:
    """From shipment rows. Units enter service evenly through their period; an infinite warranty is none."""
    first_rows, lot_units = np.unique(of_row, return_index=True)[1], np.bincount(of_row, units)
    distinct, places = np.unique(warranties, return_inverse=True)
    times = np.array([ServiceRules(warranty=each).time_in_service(lags) for each in distinct.tolist()])
    return Lots(shipped[first_rows], lot_units, first_rows, of_row, divide(units, lot_units[of_row], 1), places, times)


def share_out(counts: Array, groups: Array, in_service: Array) -> Array:
    """Each group's count over its lots, in proportion to their units in service."""
    return np.asarray(counts[groups] * divide(in_service, np.bincount(groups, in_service, len(counts))[groups]))


def made_whole(sums: Array) -> Array:
    """Sums of shares, without the rounding error that would put one return above a threshold of one."""
    return np.where(np.isclose(sums, sums.round(), rtol=1e-11, atol=0), sums.round(), sums)
