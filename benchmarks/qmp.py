"""How often QMP flags action and its 90% bounds hold, on 20,000 simulated windows a row."""

import numpy as np

from benchmarks.timing import print_table
from schemas.qmp import QmpOptions
from service.analyses.monitoring.qmp_rows import Windows
from service.core.monitoring.jumps import SIGNIFICANCE
from service.core.numerics.arrays import Array

COURSES = {"steady at 1": [1] * 6, "steady at 2": [2] * 6, "jumps from 1 to 3": [1] * 5 + [3]}
PREDICTED = (0.5, 5, 50)


def _draw(course: list[int], predicted: float) -> tuple[Windows, Array]:
    """Windows, and whether the bounds of each hold the last period's true index."""
    returns = np.random.default_rng(1).poisson(predicted * np.array(course), (20_000, len(course))).astype(float)
    windows = Windows(returns, np.full_like(returns, predicted), QmpOptions())
    return windows, (windows.measures.quantile(0.05) <= course[-1]) & (course[-1] <= windows.measures.quantile(0.95))


def simulate(course: list[int], predicted: float) -> tuple[float, float]:
    """The shares of windows that are flagged, and whose bounds hold."""
    windows, held = _draw(course, predicted)
    return windows.actions.mean(), held.mean()


def simulate_warnings(course: list[int], predicted: float) -> tuple[float, float]:
    """The shares of windows that raise `sudden_change`, and whose bounds miss without it."""
    windows, held = _draw(course, predicted)
    warned = windows.change_p_values < SIGNIFICANCE
    return warned.mean(), (~held & ~warned).mean()


def run() -> None:
    rows = [
        [name, each, *(f"{share:.1%}" for share in simulate(course, each) + simulate_warnings(course, each))]
        for name, course in COURSES.items()
        for each in PREDICTED
    ]
    print_table(["true index", "predicted a period", "flagged", "bounds hold", "warned", "miss with no warning"], rows)
