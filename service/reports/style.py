"""The charts' one style. Marks differ in shape as well as colour, so that they read in greyscale."""

import io
import logging
import re
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from schemas.common import Response
from service.reports.colours import BLUE, GREY, INK, PALE
from service.reports.headlines import headline

Values = NDArray[np.float64]

WIDTH = 9.0  # inches
_WIDE_FONTS = [
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "PingFang SC",
    "Microsoft YaHei",
]
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # some of these have no bold, which is no news

_STYLE: dict[Any, Any] = {
    "font.family": [
        "DejaVu Sans",
        *[name for name in _WIDE_FONTS if name in fontManager.get_font_names()][:1],
        "sans-serif",
    ],
    "font.size": 9,
    "text.parse_math": False,  # safe here, since every axis has a plain formatter
    "svg.fonttype": "none",
    "svg.hashsalt": "fieldcast",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "grid.color": "#e8e8e8",
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
}
matplotlib.rcParams.update(_STYLE)


def _tick(value: float, _position: object) -> str:
    return f"{value:,.10g}" if 1e-4 <= abs(value) < 1e10 else f"{value:.3g}"


def shown(text: str, width: int = 200) -> str:
    """Users' text, wrapped, with a mark in place of characters that XML cannot hold."""
    text = re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    wide = sum(ord(each) > 0x2E7F for each in text) / max(len(text), 1)
    return text if len(text) * (1 + wide) <= width else textwrap.fill(text, int(width / (1 + wide)))


def values(items: Iterable[float | None]) -> Values:
    return np.array(list(items), dtype=float)


def spread(estimates: Sequence[Any]) -> tuple[Values, Values, Values]:
    """Value, lower and upper; NaN for null."""
    value, lower, upper = (
        values(getattr(each, name, None) for each in estimates) for name in ("value", "lower", "upper")
    )
    return value, lower, upper


def new_figure(response: Response, height: float = 4.6, width: float = WIDTH, aside: str = "") -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(
        shown(headline(response) + aside, int(width * 9.5)), x=0.01, ha="left", fontsize=12, fontweight="bold"
    )
    if response.warnings:
        codes = ", ".join(each.code.replace("_", " ") for each in response.warnings)
        figure.supxlabel(shown(f"Warnings: {codes}", int(width * 15)), x=0.01, ha="left", fontsize=8, color="#555555")
    return figure


def tidy_scales(axes: Axes, *, from_zero: bool) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        if axis.isDefault_majfmt:
            axis.set_major_formatter(FuncFormatter(_tick))
    if from_zero:
        axes.set_ylim(0, max(axes.get_ylim()[1], 1e-12))


def finish(
    axes: Axes, x_label: str, y_label: str, title: str = "", *, from_zero: bool = False, columns: int = 5
) -> None:
    """The legend stands below the axis, where it can cover nothing."""
    axes.set(xlabel=shown(x_label, 50), ylabel=shown(y_label, 40), title=title)
    tidy_scales(axes, from_zero=from_zero)
    if axes.get_legend_handles_labels()[0]:
        below = matplotlib.transforms.offset_copy(axes.transAxes, axes.get_figure(root=True), y=-36, units="points")
        axes.legend(
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=below,
            ncols=columns,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1.2,
        )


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


def use_periods(axes: Axes, labels: Sequence[str], most: int = 9) -> None:
    most = max(most * 7 // max(7, *map(len, labels), 0), 2)
    step = next(
        (each for each in (1, 2, 3, 4, 6, 12, 24, 36, 60) if len(labels) <= each * most), -(-len(labels) // most)
    )
    axes.set_xticks(range(0, len(labels), step), labels[::step])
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


def row_labels(axes: Axes, names: Sequence[str], width: int = 44) -> Values:
    """A row for each name, from the top down, as tall as the name needs. Gives their places."""
    labels = [shown(name, width) for name in names]
    heights = values(row_heights(names, width))
    places = heights.cumsum() - heights / 2
    axes.set_yticks(places, labels)
    axes.set_ylim(heights.sum(), 0)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    return np.asarray(places)


def row_heights(names: Sequence[str], width: int = 44) -> list[float]:
    """In inches."""
    return [0.26 + 0.16 * shown(name, width).count("\n") for name in names]


def save(figure: Figure, kind: str) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support"
        )  # a viewer's fonts draw an SVG's text
        figure.savefig(
            out, format=kind, dpi=140, metadata={"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
        )
    return out.getvalue()[out.getvalue().index(b"<svg") :] if kind == "svg" else out.getvalue()
