"""The table of analyses. Each line gets its routes, its errors and its place in the specification."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_type_hints

from schemas.base import Schema
from schemas.common import Response
from schemas.reading import Subject
from service.analyses.changes.changepoint import find_change_points
from service.analyses.changes.screening import screen_data
from service.analyses.forecast.backtest import backtest
from service.analyses.forecast.predict import predict_returns
from service.analyses.life.fit import fit_distribution
from service.analyses.monitoring.cohort_analysis import cohort_analysis
from service.analyses.monitoring.qmp_index import qmp_index
from service.analyses.monitoring.qmp_ranking import qmp_ranking
from service.analyses.monitoring.return_metrics import return_metrics
from service.analyses.prelaunch.handbook import predict_from_handbook
from service.analyses.prelaunch.matrix import reliability_matrix
from service.analyses.prelaunch.yield_prediction import predict_from_yields

IMPORT_PATH, UPLOAD_SUFFIX = "/import", "/upload"


@dataclass(frozen=True)
class Analysis:
    """The function's name is the operation's, its docstring the description, and its annotations the schemas."""

    path: str
    run: Callable[[Any], Response]
    summary: str
    tag: str
    subjects: tuple[Subject, ...] = ("field",)  # what its uploads may hold

    @property
    def name(self) -> str:
        return self.run.__name__

    @property
    def description(self) -> str:
        return " ".join((inspect.getdoc(self.run) or "").split())

    @cached_property
    def request(self) -> type[Schema]:
        schema: type[Schema] = get_type_hints(self.run)["request"]
        return schema

    @cached_property
    def response(self) -> type[Response]:
        schema: type[Response] = get_type_hints(self.run)["return"]
        return schema


ANALYSES = {
    analysis.path: analysis
    for analysis in (
        Analysis("/predict-returns", predict_returns, "Forecast returns", "forecast"),
        Analysis("/backtest", backtest, "Check the forecast on past data", "forecast"),
        Analysis("/fit-distribution", fit_distribution, "Fit life distributions", "life", ("field", "life")),
        Analysis("/screen-data", screen_data, "Screen bad data", "life"),
        Analysis("/changepoint", find_change_points, "Find change points", "life", ("field", "life")),
        Analysis("/qmp-index", qmp_index, "Track a product against its prediction", "monitoring", ("qmp", "field")),
        Analysis("/qmp-ranking", qmp_ranking, "Rank a catalogue", "monitoring", ("qmp", "field")),
        Analysis("/cohort-analysis", cohort_analysis, "Compare vintages", "monitoring"),
        Analysis("/return-metrics", return_metrics, "Work out return rates", "monitoring"),
        Analysis(
            "/yield-prediction", predict_from_yields, "Predict from test yields", "before launch", ("production",)
        ),
        Analysis(
            "/handbook-prediction", predict_from_handbook, "Correct a handbook prediction", "before launch", ("parts",)
        ),
        Analysis("/reliability-matrix", reliability_matrix, "Weigh a new product's risk", "before launch", ("matrix",)),
    )
}
