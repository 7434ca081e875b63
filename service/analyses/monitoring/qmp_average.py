"""The catalogue's own rate, as the standard for units that have no predicted one."""

from dataclasses import replace

import numpy as np

from schemas.qmp import QmpOptions
from service.analyses.monitoring.qmp_records import Records, returns_a_unit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array


def predict_from_average(
    records: Records, recent: Array, options: QmpOptions, notices: Notices
) -> tuple[Records, float | None]:
    """The records with every unit predicted, and the average in FIT if any unit of the window needed it."""
    lacking = recent & (records.unrated > 0)
    if not lacking.any():
        return records, None
    exposed = recent & (records.units > 0)
    average = records.returns[exposed].sum() / records.units[exposed].sum()
    if not average:
        message = (
            "Some units have no predicted rate, and the window has no returns to take an average from. Give a "
            "failure_rate_fit, or choose a window with returns."
        )
        raise Refusal("insufficient_data", "failure_rate_fit", message)
    rate_fit = float(average / returns_a_unit(1, options, records.resolution))
    shown = f"{rate_fit:,.0f}" if rate_fit >= 100 else f"{rate_fit:.3g}"
    standard = f"the whole catalogue's average over the window, {shown} FIT"
    if records.predicted[recent].any():
        message = f"For {_products(records, lacking)}, units with no predicted rate are set against {standard}."
        message += " The rest keep their own predictions."
    else:
        message = f"No predicted rate was given, so the ranking is against {standard}. An index of 1 is average."
    notices.add(Warn.RANKED_AGAINST_AVERAGE, message)
    return replace(records, predicted=records.predicted + records.unrated * average), rate_fit


def _products(records: Records, chosen: Array) -> str:
    names, places = records.names["product"]
    found = sorted(str(names[place]) for place in np.unique(places[chosen]))
    return f"{plural(len(found), 'product')} ({', '.join(found[:5])}{', …' if len(found) > 5 else ''})"
