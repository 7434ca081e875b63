"""The axis of a probability plot, on which a family is a straight line."""

import numpy as np
from matplotlib.axes import Axes

from service.core.distributions.paper import on_paper
from service.reports.render.pictures.style import Values, values

_PERCENTS = values([*(10.0**power for power in range(-10, -1)), 0.03, 0.1, 0.3, 1, 2, 5, 10, 20, 50, 80, 95, 99, 99.9])


def use_paper(axes: Axes, family: str, heights: Values) -> None:
    """Scaled to these heights on the family's paper, and marked in percent."""
    heights = heights[np.isfinite(heights)]
    low, high, ticks = heights.min() - 0.6, heights.max() + 0.6, list[float]()
    for percent in _PERCENTS:
        if low <= (place := on_paper(family, percent / 100)) <= high and (
            not ticks or place - on_paper(family, values(ticks)[-1] / 100) > (high - low) / 14
        ):
            ticks.append(percent)
    axes.set_yticks(on_paper(family, values(ticks) / 100), [f"{percent:g}" for percent in ticks])
    axes.set_ylim(low, high)
