"""The table of analyses. Each line gets its routes, its command, its formats and its place in the specification."""

import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_type_hints

from schemas.base import Schema
from schemas.common import Response
from schemas.mapping import Subject

IMPORT_PATH, IMPORT_SUMMARY, UPLOAD_SUFFIX = "/import", "Turn files into a request", "/upload"
IMPORT_DESCRIPTION = "Read CSV or Excel files, and return the JSON request that they amount to, and how they were read."


@dataclass(frozen=True)
class Analysis:
    """The function's name is the operation's, its docstring the description, and its annotations the schemas."""

    path: str
    function: str  # within service.analyses; loaded on first use, so that listing the commands needs no numerics
    summary: str
    tag: str
    subjects: tuple[Subject, ...] = ("field",)  # what its uploads may hold
    needless: tuple[str, ...] = ()  # fields that it accepts and does not use, so that files need not settle them

    @cached_property
    def run(self) -> Callable[[Any], Response]:
        function: Callable[[Any], Response] = pkgutil.resolve_name(f"service.analyses.{self.function}")
        return function

    @property
    def name(self) -> str:
        return self.function.partition(":")[2]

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


_EITHER: tuple[Subject, ...] = ("field", "life")
_QMP: tuple[Subject, ...] = ("qmp", "field")

ANALYSES = {
    analysis.path: analysis
    for analysis in (
        Analysis("/predict-catalogue", "catalogue.predict:predict_catalogue", "Close the month", "catalogue"),
        Analysis(
            "/backtest-catalogue",
            "catalogue.backtest:backtest_catalogue",
            "Check a catalogue's forecast on past data",
            "catalogue",
            needless=("cost_per_return",),
        ),
        Analysis("/predict-returns", "forecast.predict:predict_returns", "Forecast returns", "forecast", _EITHER),
        Analysis(
            "/backtest",
            "forecast.backtest:backtest",
            "Check the forecast on past data",
            "forecast",
            needless=("cost_per_return",),
        ),
        Analysis("/fit-distribution", "life.fit:fit_distribution", "Fit life distributions", "life", _EITHER),
        Analysis("/failure-modes", "life.modes:fit_failure_modes", "Fit each failure mode", "causes", _EITHER),
        Analysis("/fit-factors", "life.factors:fit_factors", "Find what bears on life", "causes", _EITHER),
        Analysis(
            "/repair-rate", "life.repair_rate:repair_rate", "Follow repeated repairs", "causes", ("field", "repairs")
        ),
        Analysis("/screen-data", "changes.screening:screen_data", "Screen bad data", "life"),
        Analysis("/changepoint", "changes.changepoint:find_change_points", "Find change points", "life", _EITHER),
        Analysis(
            "/qmp-index", "monitoring.qmp_index:qmp_index", "Track a product against its prediction", "monitoring", _QMP
        ),
        Analysis("/qmp-ranking", "monitoring.qmp_ranking:qmp_ranking", "Rank a catalogue", "monitoring", _QMP),
        Analysis("/cohort-analysis", "monitoring.cohort_analysis:cohort_analysis", "Compare vintages", "monitoring"),
        Analysis("/return-metrics", "monitoring.return_metrics:return_metrics", "Work out return rates", "monitoring"),
        Analysis(
            "/yield-prediction",
            "prelaunch.yield_prediction:predict_from_yields",
            "Predict from test yields",
            "before launch",
            ("production",),
        ),
        Analysis(
            "/handbook-prediction",
            "prelaunch.handbook:predict_from_handbook",
            "Correct a handbook prediction",
            "before launch",
            ("parts",),
        ),
        Analysis(
            "/reliability-matrix",
            "prelaunch.matrix:reliability_matrix",
            "Weigh a new product's risk",
            "before launch",
            ("matrix",),
        ),
    )
}


def options_schema(path: str) -> type[Schema]:
    """What may be sent beside the files and the options for reading them."""
    return Schema if path == IMPORT_PATH else ANALYSES[path].request
