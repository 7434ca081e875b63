"""The charts' one style. Marks differ in shape as well as colour, so that they read in greyscale."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from service.reports.render.colours import BLUE, GREY, INK, PALE
from service.reports.render.pictures.fonts import OWN_FONT
from service.reports.render.pictures.layout import Panel, Picture
from service.reports.render.pictures.lettering import SIZE
from service.reports.render.pictures.named_rows import NamedRows
from service.reports.words import clipped

Values = NDArray[np.float64]

logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # some fonts have no bold, which is no news

_STYLE: dict[Any, Any] = {
    "font.family": [OWN_FONT, "sans-serif"],
    "font.size": SIZE,
    "text.parse_math": False,  # safe here, since every axis has a plain formatter
    "svg.fonttype": "none",
    "svg.hashsalt": "fieldcast",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "grid.color": "#e8e8e8",
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
}
matplotlib.rcParams.update(_STYLE)


def _tick(value: float, _position: object) -> str:
    if 1e-6 <= abs(value) < 1e-4:  # so that 0.00005 and 0.0001 look alike
        return f"{value:.12f}".rstrip("0")
    return f"{value:,.10g}" if 1e-4 <= abs(value) < 1e10 else f"{value:.3g}"


def shown(text: str) -> str:
    """Users' text, with a mark in place of characters that XML cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def values(items: Iterable[float | None]) -> Values:
    return np.array(list(items), dtype=float)


def spread(estimates: Sequence[Any]) -> tuple[Values, Values, Values]:
    """Value, lower and upper; NaN for null."""
    value, lower, upper = (
        values(getattr(each, name, None) for each in estimates) for name in ("value", "lower", "upper")
    )
    return value, lower, upper


def _panel(axes: Axes) -> Panel:
    return cast("Picture", axes.figure).panel_of[axes]


def finish(axes: Axes, x_label: str, y_label: str, title: str = "", *, from_zero: bool = False) -> None:
    axes.set(xlabel=shown(clipped(x_label, 80)), ylabel=shown(clipped(y_label, 60)))
    _panel(axes).title = title
    for axis in (axes.xaxis, axes.yaxis):
        if axis.isDefault_majfmt:
            axis.set_major_formatter(FuncFormatter(_tick))
    if from_zero:
        axes.set_ylim(0, max(axes.get_ylim()[1], 1e-12))


def use_log(axes: Axes, which: str, *series: Values) -> None:
    """Scaled to the series given, so that a far bound does not flatten them."""
    known = np.concatenate([np.ravel(each) for each in series])
    known = known[(known > 1e-30) & (known < 1e30)]
    low, high = (known.min() / 1.5, known.max() * 1.5) if len(known) else (0.1, 10)
    axes.set(**{f"{which}scale": "log"})
    axes.set(**{f"{which}lim": (low, high)})
    axis: Axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if high / low < (200 if which == "y" else 60) else (1,), numticks=7)
    )
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())


def use_periods(axes: Axes, labels: Sequence[str]) -> None:
    _panel(axes).periods = list(map(shown, labels))
    axes.set_xlim(-0.7, len(labels) - 0.3)


def band(
    axes: Axes, x: Values, estimates: Sequence[Any], label: str = "", band_label: str = "", factor: float = 1
) -> None:
    value, lower, upper = (each * factor for each in spread(estimates))
    if len(x) < 3:
        axes.vlines(x, lower, upper, color=PALE, linewidth=10, label=band_label)
    else:
        axes.fill_between(x, lower, upper, color=PALE, linewidth=0, label=band_label)
    axes.plot(x, value, color=BLUE, marker="o" if len(x) < 3 else "", label=label)


def i_bars(
    axes: Axes, at: Values, estimates: Sequence[Any], label: str = "", *, across: bool = False, color: str = BLUE
) -> None:
    value, lower, upper = spread(estimates)
    reach = np.maximum([value - lower, upper - value], 0)
    place: dict[str, Any] = {"x": value, "y": at, "xerr": reach} if across else {"x": at, "y": value, "yerr": reach}
    if np.isfinite(value).any():
        axes.errorbar(
            **place,
            fmt="none",
            ecolor=color,
            elinewidth=1 if len(at) < 70 else 0.5,
            capsize=3 if len(at) < 70 else 0,
            label=label,
        )


def dots(axes: Axes, x: Values, y: Values, label: str = "", marker: str = "o", color: str = INK, **more: Any) -> None:
    look: dict[str, Any] = {"linestyle": "", "marker": marker, "color": color, "markersize": 4 if len(x) < 70 else 2.5}
    axes.plot(x, y, label=label, **look | more)


def row_labels(
    axes: Axes, names: Sequence[str], columns: Mapping[str, Sequence[str]] | None = None, *, bold_first: bool = False
) -> Values:
    """A row for each name, from the top down, with any columns of figures. Gives the rows' places."""
    _panel(axes).rows = NamedRows([shown(clipped(name, 120)) for name in names], columns or {}, bold_first)
    return values(range(len(names)))
