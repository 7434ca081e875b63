"""Each shipment's own cover, and the wait on the shelf before it begins."""

from dataclasses import dataclass

import numpy as np

from service.analyses.common.labels import MISSING
from service.analyses.fleet.field_rows import FieldRows
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.field.fleet import Fleet
from service.core.field.mixed_cover import with_cover_ends
from service.core.numerics.arrays import Array, joined


@dataclass(frozen=True)
class Terms:
    covers: Array  # in periods; none where there is no warranty
    units: Array  # by cohort and cover
    waits: Array  # shares, by whole periods from shipping to the start of cover

    @property
    def longest(self) -> float | None:
        """From shipping, less any install delay."""
        return float(self.covers.max() + len(self.waits) - 1) if len(self.covers) else None

    @property
    def is_mixed(self) -> bool:
        return len(self.covers) * len(self.waits) > 1


def read_terms(rows: FieldRows, as_of: int, notices: Notices) -> Terms:
    request, (cohorts, cohort_units) = rows.request, rows.cohorts
    waits = _waits(rows, as_of, notices)
    if rows.covers is None:
        return Terms(np.array([request.warranty] if request.warranty else []), cohort_units[:, None], waits)
    periods, units = joined(rows.shipment_periods, rows.plan_periods), joined(rows.shipment_units, rows.plan_units)
    own, periods, units = rows.covers[units > 0], periods[units > 0], units[units > 0]
    is_given = ~np.isnan(own)
    if not is_given.all() and request.warranty is None and is_given.any():
        latest = own[is_given][periods[is_given] == periods[is_given].max()].max()
        own = np.where(is_given, own, latest)
        message = (
            f"{plural(units[~is_given].sum(), 'unit')} have no cover of their own, and are given the latest shipment's "
            f"({latest:g}). Give warranty for those that have none."
        )
        notices.add(Warn.WARRANTY_MISSING, message)
    own = np.where(np.isnan(own), request.warranty or np.nan, own)
    if np.isnan(own).any() or not len(own):
        return Terms(np.zeros(0), cohort_units[:, None], waits)
    covers, places = np.unique(own, return_inverse=True)
    if len(covers) > 1 and request.returns_after_warranty:
        average = np.average(own, weights=units)
        message = f"With returns_after_warranty, the shipments' own covers are not kept apart: all have {average:.3g}."
        notices.add(Warn.OPTION_IGNORED, message)
        return Terms(np.array([average]), cohort_units[:, None], waits)
    cells = (len(cohorts) + len(covers)) * int(covers.max() + len(covers) + request.install_delay)
    check_limit("max_cells", cells, "shipments", "for shipping periods × periods of cover", "Check their warranty.")
    table = np.zeros((len(cohorts), len(covers)))
    np.add.at(table, (np.searchsorted(cohorts, periods), places), units)
    return Terms(covers, table, waits)


def _waits(rows: FieldRows, as_of: int, notices: Notices) -> Array:
    request, returns = rows.request, rows.returns
    if rows.habits is None or request.install_delay:
        return np.ones(1)
    if returns.dates and (returns.dates.in_service != MISSING).any() and (returns.shipped == MISSING).all():
        message = (
            "The claims say when their cover began, but not when they were shipped, so the time on the shelf cannot be "
            "seen and is taken as none. Give their shipping dates, or the typical wait as install_delay."
        )
        notices.add(Warn.SHELF_UNKNOWN, message)
    waits = rows.habits.waits(as_of)
    if len(waits) > 1 and not request.allows_for_shelf:
        message = (
            f"Units wait {waits @ np.arange(len(waits)):.1f} {rows.resolution}s on average before their cover begins, "
            "but ages here count from shipping. Give that as install_delay."
        )
        notices.add(Warn.SHELF_UNKNOWN, message)
        return np.ones(1)
    return waits


def under_terms(fleet: Fleet, terms: Terms, notices: Notices) -> Fleet:
    if not terms.is_mixed:
        return fleet
    covered = with_cover_ends(fleet, terms.covers, terms.units, terms.waits)
    if late := fleet.actual.sum() - covered.actual.sum():
        message = f"Not counted: {plural(late, 'return')} after the cover of all units of their shipping period ended."
        notices.add(Warn.RETURNS_PAST_WARRANTY, message)
    return covered
