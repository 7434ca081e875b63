"""/qmp-index."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from schemas.qmp import QmpIndexRequest, QmpIndexResponse, QmpPeriod
from service.analyses.common.unused_options import remark_on_unused_options
from service.analyses.fleet.build import read_fleet, require_history
from service.analyses.life.life_data import refuse_field_data
from service.analyses.life.model_checks import remark_on_negative_lives
from service.analyses.life.models import read_model
from service.analyses.monitoring.qmp_changes import remark_on_changed_period
from service.analyses.monitoring.qmp_records import read_records, returns_a_unit
from service.analyses.monitoring.qmp_rows import Windows, remark_on_unpredicted
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.forecast.from_model import expected_cells
from service.core.numerics.arrays import Array
from service.core.periods import Period


def qmp_index(request: QmpIndexRequest) -> QmpIndexResponse:
    """Set one product's returns against its prediction, period by period, by the Quality Measurement Plan. Gives
    the current index, the process average, the best measure with bounds, and whether to act."""
    notices = Notices()
    start, returns, predicted = (_from_periods if request.periods else _from_field_data)(request, notices)
    remark_on_unpredicted(returns, predicted, notices)
    seen, due = (
        sliding_window_view(np.pad(each, (request.window - 1, 0)), request.window) for each in (returns, predicted)
    )
    rows = [
        QmpPeriod(period=(start + i).label, **figures)
        for i, figures in enumerate(Windows(seen, due, request).figures())
    ]
    remark_on_changed_period(rows[-1], notices)
    return QmpIndexResponse(periods=rows, confidence=request.confidence, warnings=notices.all())


def _from_periods(request: QmpIndexRequest, notices: Notices) -> tuple[Period, Array, Array]:
    refuse_field_data(request, "periods", "resolution")
    if request.model:
        raise Refusal(
            "invalid_request", "model", "It needs each unit's age. Give shipments and returns in place of periods."
        )
    records = read_records(request.periods, "periods", request, request.resolution)
    places = records.periods - records.periods.min()
    check_limit("max_periods", places.max() + 1, "periods", "periods from first to last", "Look for a mistyped year.")
    if missing := (np.bincount(places) == 0).sum():
        notices.add(
            Warn.PERIODS_MISSING, f"No row was given for {plural(missing, 'period')}, which the windows leave out."
        )
    start = Period(records.resolution, int(records.periods.min()))
    return start, np.bincount(places, records.returns), np.bincount(places, records.predicted)


def _from_field_data(request: QmpIndexRequest, notices: Notices) -> tuple[Period, Array, Array]:
    if not request.shipments:
        raise Refusal("insufficient_data", "periods", "There is no data. Give periods, or shipments and returns.")
    if (request.model is None) == (request.failure_rate_fit is None):
        raise Refusal("invalid_request", "failure_rate_fit", "Field data needs one standard: give this, or a model.")
    fleet = read_fleet(request, notices)
    require_history(fleet)
    if request.model:
        model = read_model(request.model, fleet, notices)[0]
        remark_on_negative_lives(model, fleet.periods, notices)
        cells = expected_cells(fleet, model)
        remark_on_unused_options(request, notices)
    else:
        cells = fleet.unit_periods * returns_a_unit(request.failure_rate_fit or 0, request, fleet.start.resolution)
    if fleet.unassigned.any():
        return fleet.start, fleet.actual, cells.sum(0)
    return fleet.start, fleet.included @ fleet.returns, fleet.included @ cells
