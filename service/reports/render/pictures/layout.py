"""Lays any chart out for a width. Text keeps its size and plots their height, so a narrow chart grows taller.

Lengths are in inches.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import offset_copy

from service.reports.render.pictures.direction import left_to_right
from service.reports.render.pictures.lettering import SIZE, height_of, width_of, wrapped
from service.reports.render.pictures.named_rows import NamedRows
from service.reports.words import clipped

_EDGE, _GAP, _RIGHT, _TICK = 0.08, 0.2, 0.22, 0.11
_NARROWEST_PANEL, _MOST_ACROSS = 2.95, 3
_PERIOD_STEPS = (1, 2, 3, 4, 6, 12, 24, 36, 60)


@dataclass
class Words:
    text: str
    size: float = SIZE
    bold: bool = False
    color: str = "black"


@dataclass
class Panel:
    axes: Axes
    height: float  # of the plot alone
    title: str = ""
    periods: Sequence[str] = ()
    rows: NamedRows | None = None
    left: float = field(init=False)
    width: float = field(init=False)


class Picture(Figure):
    """Words and groups of panels, from the top down. Nothing has a place until `lay_out`."""

    def __init__(self, headline: str, footnote: str) -> None:
        super().__init__(figsize=(1, 1), dpi=140)
        self.headline, self.footnote = headline, footnote
        self.blocks: list[Words | list[Panel]] = []
        self.panel_of: dict[Axes, Panel] = {}

    def panels(self, count: int, height: float) -> list[Axes]:
        """They stand side by side where there is room, and else one below another."""
        group = [Panel(self.add_axes((0, 0, 1, 1)), height) for _ in range(count)]
        self.blocks.append(group)
        self.panel_of |= {each.axes: each for each in group}
        return [each.axes for each in group]

    def panel(self, height: float = 3.2) -> Axes:
        return self.panels(1, height)[0]

    def letters(self) -> set[str]:
        """Those of all its text, once it is laid out."""
        texts = [each.get_text() for each in self.findobj(Text)]
        periods = [label for panel in self.panel_of.values() for label in panel.periods]
        return set("".join(texts + periods))

    def lay_out(self, width: float) -> None:
        self.set_size_inches(width, 1)  # until the height is known, a share of it is an inch
        most = min(max(int(width / _NARROWEST_PANEL), 1), _MOST_ACROSS)
        headline = Words(self.headline, 12 if most > 1 else 10.5, bold=True)
        depth, texts, plots = _EDGE, [], []
        for block in [headline, *self.blocks, *[Words(self.footnote, 8.5, color="#555555")] * bool(self.footnote)]:
            if isinstance(block, Words):
                lines = wrapped(block.text, width - 2 * _EDGE, block.size, bold=block.bold)
                texts.append((depth, lines, block))
                depth += height_of(lines, block.size) + _GAP / 2
                continue
            across = min(len(block), most)
            for first in range(0, len(block), max(across, 1)):
                row, cell = block[first : first + across], (width - _EDGE) / across
                margins = [_fit(self, each, _EDGE + i * cell, cell - _EDGE) for i, each in enumerate(row)]
                above, below = np.max(margins, axis=0)
                depth += above + max(each.height for each in row)
                plots += [(depth, each) for each in row]
                depth += below + _GAP
        self.set_size_inches(width, depth)
        for top, lines, words in texts:
            weight = "bold" if words.bold else "normal"
            self.text(_EDGE / width, 1 - top / depth, lines, va="top", size=words.size, weight=weight, c=words.color)
        for bottom, each in plots:
            each.axes.set_position((each.left / width, 1 - bottom / depth, each.width / width, each.height / depth))


def _fit(chart: Picture, panel: Panel, start: float, room: float) -> tuple[float, float]:
    """Fits a panel and its text between `start` and `start + room`. Gives what it needs above and below its plot."""
    axes, above = panel.axes, 0.08
    if panel.rows:
        margin, above, panel.height = panel.rows.draw(axes, room - _RIGHT)
    else:
        axes.set_position((0, 0, 1, panel.height))  # the number of ticks goes by the height
        axes.set_ylabel(wrapped(axes.get_ylabel(), panel.height))
        margin = max(map(width_of, _ticks(axes.yaxis)[1]), default=0) + _TICK + height_of(axes.get_ylabel()) + 0.06
        margin = max(margin, 0.62)  # so that most plots line up
    panel.left, panel.width = start + margin, room - margin - _RIGHT
    axes.set_position((panel.left / chart.get_figwidth(), 0, panel.width / chart.get_figwidth(), panel.height))
    if axes.axison:
        _thin_ticks(panel, margin)
    indent = margin if room > 2 * _NARROWEST_PANEL and margin < 1 else 0
    edge = (indent - margin) / panel.width
    title = wrapped(panel.title, room - indent, 9.5)
    axes.set_title(title, x=edge, y=1, pad=72 * above + 2, size=9.5)
    axes.set_xlabel(wrapped(axes.get_xlabel(), panel.width))
    below = _TICK + height_of("0") + height_of(axes.get_xlabel()) + 0.06 * bool(axes.get_xlabel())
    return above + height_of(title, 9.5) + 0.03, below + _add_legend(chart, axes, edge, below + 0.05, room - indent)


def _ticks(axis: Axis) -> tuple[list[float], list[str]]:
    low, high = sorted(axis.get_view_interval())
    places, slack = list(axis.get_majorticklocs()), 1e-10 * (high - low) * (axis.get_scale() == "linear")
    labels = axis.get_major_formatter().format_ticks(places)
    seen = [i for i, place in enumerate(places) if low - slack <= place <= high + slack]
    return [places[i] for i in seen], [labels[i] for i in seen]


def _thin_ticks(panel: Panel, margin: float) -> None:
    """Keeps every nth tick, with the least n at which the labels stand clear of each other."""
    axes, count = panel.axes, len(panel.periods)
    places, labels = (list(map(float, range(count))), list(panel.periods)) if count else _ticks(axes.xaxis)
    labels = [left_to_right(clipped(each, 16)) for each in labels] if count else labels
    scaled = axes.xaxis.get_transform().transform(np.array([*axes.get_xlim(), *places]))
    at = panel.width * (scaled[2:] - scaled[0]) / (scaled[1] - scaled[0])
    reach, kept = [width_of(each) / 2 for each in labels], []
    for step in [*_PERIOD_STEPS, *range(120, count + 120, 60)]:
        kept = [i for i in range(0, len(at), step) if reach[i] - margin <= at[i] <= panel.width + _RIGHT - reach[i]]
        if all(at[j] - at[i] > reach[i] + reach[j] + 0.12 for i, j in pairwise(kept)):
            break
    axes.xaxis.set_major_locator(FixedLocator([places[i] for i in kept]))
    axes.xaxis.set_major_formatter(FixedFormatter([labels[i] for i in kept]))


def _add_legend(chart: Picture, axes: Axes, edge: float, drop: float, room: float) -> float:
    """It stands below the axis, where it can cover nothing, in as many columns as fit. Gives its height."""
    handles, labels = axes.get_legend_handles_labels()
    if not handles:
        return 0
    key = (2 + 0.6 + 1.2) * SIZE / 72  # the mark, and the spaces on each side of the label
    labels = [wrapped(each, room - key) for each in labels]
    widths = np.array([key + width_of(each) for each in labels])
    fitting = [n for n in range(1, len(labels) + 1) if sum(map(max, np.array_split(widths, n))) <= room + 0.1]
    legend = axes.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(edge, 0),
        bbox_transform=offset_copy(axes.transAxes, chart, y=-drop),
        ncols=max(fitting, default=1),
        borderaxespad=0,
        borderpad=0,
        handletextpad=0.6,
        columnspacing=1.2,
    )
    return legend.get_window_extent().height / chart.dpi + 0.05
