"""Each response's chart. Importing this loads matplotlib."""

import io
import warnings
from collections.abc import Callable
from typing import Any, get_type_hints

from schemas.common import Response
from service.reports.catalogue_charts import catalogue_backtest_chart, catalogue_chart
from service.reports.cause_charts import factors_chart, modes_chart, repairs_chart
from service.reports.forecast_charts import backtest_chart, forecast_chart
from service.reports.layout import Chart
from service.reports.life_charts import change_point_chart, fit_chart, screening_chart
from service.reports.monitoring_charts import cohort_chart, metrics_chart, qmp_index_chart, qmp_ranking_chart
from service.reports.prelaunch_charts import handbook_chart, matrix_chart, yield_chart

_DRAWERS: list[Callable[[Any], Chart]] = [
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

USUAL_WIDTH, LEAST_WIDTH = 864, 280  # CSS pixels
_PIXELS_AN_INCH = 96


def draw_chart(response: Response, width: int | None = None) -> Chart:
    chart = CHARTS[type(response)](response)
    chart.lay_out(max(width or USUAL_WIDTH, LEAST_WIDTH) / _PIXELS_AN_INCH)
    return chart


def as_picture(response: Response, kind: str, width: int | None = None) -> bytes:
    """Laid out to be read at `width` CSS pixels. A PNG then has two pixels to each, for sharp screens."""
    out, unsigned = io.BytesIO(), dict.fromkeys(["Date", "Creator"] if kind == "svg" else ["Software"])
    with warnings.catch_warnings():
        # A viewer's fonts draw an SVG's text.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw_chart(response, width).savefig(
            out, format=kind, dpi=2 * _PIXELS_AN_INCH if width else 140, metadata=unsigned
        )
    return out.getvalue()[out.getvalue().index(b"<svg") :] if kind == "svg" else out.getvalue()
