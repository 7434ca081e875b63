"""Windows of returns and predictions as rows of QMP figures, for the index and the ranking alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from schemas.qmp import QmpOptions
from service.analyses.common.estimates import finite_list, optional_estimates
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.monitoring.jumps import change_p_values
from service.core.monitoring.qmp import LEAST_PREDICTED, Measures, measure_quality
from service.core.numerics.arrays import Array, divide
from service.core.numerics.bounded import Bounded


@dataclass(frozen=True)
class Windows:
    """(rows, periods), the last period being the current one."""

    returns: Array
    predicted: Array
    options: QmpOptions

    def __getitem__(self, rows: Array) -> "Windows":
        return Windows(self.returns[rows], self.predicted[rows], self.options)

    @cached_property
    def measures(self) -> Measures:
        return measure_quality(self.returns, self.predicted)

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        """Returns and predictions over the periods that have a prediction."""
        used = self.predicted > LEAST_PREDICTED
        return (self.returns * used).sum(1), (self.predicted * used).sum(1)

    @cached_property
    def excess(self) -> Array:
        """Returns above the prediction in the current period, by the best measure."""
        return np.asarray((self.measures.best_measure - 1) * self.predicted[:, -1])

    @cached_property
    def change_p_values(self) -> Array:
        return change_p_values(self.returns, self.predicted)

    @cached_property
    def actions(self) -> Array:
        rule, measures = self.options.action_rule, self.measures
        likely = (self.returns[:, -1] > rule.returns) & (measures.best_measure > rule.best_measure)
        likely[likely] = self[likely].measures.quantile(0.05) > rule.lower
        return np.asarray(likely)

    def figures(self) -> list[dict[str, Any]]:
        """The fields that every QMP row has."""
        measures, tail, now = self.measures, (1 - self.options.confidence) / 2, self.predicted[:, -1]
        best, unknown = measures.best_measure, np.where(now > LEAST_PREDICTED, 0, np.nan)
        bounded = Bounded(
            best, np.minimum(measures.quantile(tail), best), np.maximum(measures.quantile(1 - tail), best)
        )
        columns: dict[str, list[Any]] = {
            "returns": self.returns[:, -1].tolist(),
            "expected_failures": (now * (1 - self.options.no_fault_share)).tolist(),
            "predicted": now.tolist(),
            "current_index": finite_list(divide(self.returns[:, -1], now) + unknown),
            "window_index": finite_list(divide(*self.sums) + unknown),
            "process_average": finite_list(measures.process_average),
            "best_measure": optional_estimates(bounded),
            "probability_worse": finite_list(measures.probability_worse),
            "action": self.actions.tolist(),
            "change_p_value": finite_list(self.change_p_values),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def remark_on_unpredicted(returns: Array, predicted: Array, notices: Notices) -> None:
    if stray := returns[predicted <= LEAST_PREDICTED].sum():
        notices.add(
            Warn.RETURNS_WITHOUT_PREDICTION,
            f"{plural(stray, 'return')} fall where no units are in service or nothing is predicted, so no index "
            f"counts them.",
        )
