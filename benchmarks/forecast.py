"""The default forecast of a Nevada table, from a parsed request to the response."""

import numpy as np
import surpyval

from benchmarks.timing import milliseconds, print_table, seconds
from examples.synthetic import Table, simulate_fleet, weibull_life
from schemas.forecast import ForecastRequest
from service.analyses.forecast.predict import predict_returns


def nevada_table(months: int) -> Table:
    return simulate_fleet(1, [20_000] * months, weibull_life(0.8, 2800))


def surpyval_forecast(table: Table, by_month: bool = False) -> object:
    """A year's total alone, or each of its months, as fieldcast gives them."""
    months = np.arange(len(table.units))
    chart = surpyval.NevadaTable(table.units, np.where(months >= months[:, None], table.returned, np.nan))
    return chart.forecast(surpyval.Weibull.fit(chart.to_data()), np.arange(1, 13) if by_month else 12, alpha_ci=0.1)


def compare(months: int) -> list[object]:
    table = nevada_table(months)
    request = ForecastRequest.model_validate(table.request())
    ours, peer = seconds(lambda: predict_returns(request), lambda: surpyval_forecast(table))
    return [months, f"{len(request.returns):,}", milliseconds(ours), milliseconds(peer), f"{peer / ours:.1f}×"]


def run() -> None:
    print_table(["months", "cells", "fieldcast", "surpyval's fit and forecast", "ratio"], map(compare, (60, 190)))
