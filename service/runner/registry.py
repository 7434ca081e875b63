"""The table of analyses. Each line gets its routes, its command, its formats and its place in the specification."""

import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_type_hints

from schemas.base import Schema
from schemas.common import Response
from schemas.views import View
from service.base.needs import Needs

IMPORT_PATH, IMPORT_SUMMARY, UPLOAD_SUFFIX = "/import", "Turn files into a request", "/upload"
RENDER_SUFFIX = "/render"
IMPORT_DESCRIPTION = "Read CSV or Excel files, and return the JSON request that they amount to, and how they were read."


@dataclass(frozen=True)
class Analysis:
    """The function's name is the operation's, its docstring the description, and its annotations the schemas."""

    path: str
    function: str  # within service.analyses; loaded on first use, so that listing the commands needs no numerics
    view: str  # the module within service.reports.views that has its `view`
    summary: str
    tag: str
    needs: Needs
    is_large: bool = False  # any request may take long, so that small ones must not wait behind it

    @cached_property
    def run(self) -> Callable[[Any], Response]:
        function: Callable[[Any], Response] = pkgutil.resolve_name(f"service.analyses.{self.function}")
        return function

    @cached_property
    def make_view(self) -> Callable[[Any], View]:
        function: Callable[[Any], View] = pkgutil.resolve_name(f"service.reports.views.{self.view}:view")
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


_FIELD = Needs()
_LIVES = Needs(("field", "life"))
_PRICED = ("warranty", "cost_per_return")
_QMP = Needs(("qmp", "field"), facts=("warranty", "failure_rate_fit"))

ANALYSES = {
    analysis.path: analysis
    for analysis in (
        Analysis(
            "/predict-catalogue",
            "catalogue.predict:predict_catalogue",
            "catalogue",
            "Close the month",
            "catalogue",
            Needs(facts=_PRICED, catalogue=True, plan=True, costs=True, notes=True),
            is_large=True,
        ),
        Analysis(
            "/backtest-catalogue",
            "catalogue.backtest:backtest_catalogue",
            "catalogue_backtest",
            "Check a catalogue's forecast on past data",
            "catalogue",
            Needs(catalogue=True, plan=True),
            is_large=True,
        ),
        Analysis(
            "/predict-returns",
            "forecast.predict:predict_returns",
            "forecast",
            "Forecast returns",
            "forecast",
            replace(_LIVES, facts=_PRICED, plan=True, costs=True, for_several="/predict-catalogue"),
        ),
        Analysis(
            "/backtest",
            "forecast.backtest:backtest",
            "backtest",
            "Check the forecast on past data",
            "forecast",
            Needs(plan=True, for_several="/backtest-catalogue"),
        ),
        Analysis("/fit-distribution", "life.fit:fit_distribution", "fit", "Fit life distributions", "life", _LIVES),
        Analysis(
            "/failure-modes",
            "life.modes:fit_failure_modes",
            "modes",
            "Fit each failure mode",
            "causes",
            replace(_LIVES, modes=True, costs=True, notes=True),
        ),
        Analysis(
            "/analyse-notes",
            "notes.analyse:analyse_notes",
            "notes",
            "Read the technicians' notes",
            "causes",
            Needs(("notes",), costs=True, notes=True, usage=False),
            is_large=True,
        ),
        Analysis(
            "/fit-factors",
            "life.factors:fit_factors",
            "factors",
            "Find what bears on life",
            "causes",
            replace(_LIVES, factors=True),
        ),
        Analysis(
            "/repair-rate",
            "life.repair_rate:repair_rate",
            "repairs",
            "Follow repeated repairs",
            "causes",
            Needs(("field", "repairs"), repairs=True, costs=True, serials=True),
        ),
        Analysis(
            "/screen-data",
            "changes.screening:screen_data",
            "screening",
            "Screen bad data",
            "life",
            Needs(costs=True, serials=True, bad_rows=True),
        ),
        Analysis(
            "/changepoint",
            "changes.changepoint:find_change_points",
            "change_points",
            "Find change points",
            "life",
            _LIVES,
        ),
        Analysis(
            "/qmp-index",
            "monitoring.qmp_index:qmp_index",
            "qmp_index",
            "Track a product against its prediction",
            "monitoring",
            _QMP,
        ),
        Analysis(
            "/qmp-ranking",
            "monitoring.qmp_ranking:qmp_ranking",
            "qmp_ranking",
            "Rank a catalogue",
            "monitoring",
            replace(_QMP, facts=(*_PRICED, "failure_rate_fit"), dates=("as_of",), groups=True, costs=True, usage=False),
        ),
        Analysis(
            "/cohort-analysis",
            "monitoring.cohort_analysis:cohort_analysis",
            "vintages",
            "Compare vintages",
            "monitoring",
            _FIELD,
        ),
        Analysis(
            "/return-metrics",
            "monitoring.return_metrics:return_metrics",
            "metrics",
            "Work out return rates",
            "monitoring",
            _FIELD,
        ),
        Analysis(
            "/yield-prediction",
            "prelaunch.yield_prediction:predict_from_yields",
            "yields",
            "Predict from test yields",
            "before launch",
            Needs(("production",), usage=False),
        ),
        Analysis(
            "/handbook-prediction",
            "prelaunch.handbook:predict_from_handbook",
            "handbook",
            "Correct a handbook prediction",
            "before launch",
            Needs(("parts",), similar=True, usage=False),
        ),
        Analysis(
            "/reliability-matrix",
            "prelaunch.matrix:reliability_matrix",
            "matrix",
            "Weigh a new product's risk",
            "before launch",
            Needs(("matrix",), usage=False),
        ),
    )
}


def options_schema(path: str) -> type[Schema]:
    """What may be sent beside the files and the options for reading them."""
    return Schema if path == IMPORT_PATH else ANALYSES[path].request
