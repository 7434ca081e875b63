"""Each response's chart. Importing this loads matplotlib."""

from collections.abc import Callable
from typing import Any, get_type_hints

from matplotlib.figure import Figure

from schemas.common import Response
from service.reports.catalogue_charts import catalogue_backtest_chart, catalogue_chart
from service.reports.cause_charts import factors_chart, modes_chart, repairs_chart
from service.reports.forecast_charts import backtest_chart, forecast_chart
from service.reports.life_charts import change_point_chart, fit_chart, screening_chart
from service.reports.monitoring_charts import cohort_chart, metrics_chart, qmp_index_chart, qmp_ranking_chart
from service.reports.prelaunch_charts import handbook_chart, matrix_chart, yield_chart
from service.reports.style import save

_DRAWERS: list[Callable[[Any], Figure]] = [
    forecast_chart,
    backtest_chart,
    fit_chart,
    screening_chart,
    change_point_chart,
    qmp_index_chart,
    qmp_ranking_chart,
    cohort_chart,
    metrics_chart,
    yield_chart,
    handbook_chart,
    matrix_chart,
    catalogue_chart,
    catalogue_backtest_chart,
    modes_chart,
    factors_chart,
    repairs_chart,
]
CHARTS = {get_type_hints(draw)["response"]: draw for draw in _DRAWERS}


def as_picture(response: Response, kind: str) -> bytes:
    return save(CHARTS[type(response)](response), kind)
