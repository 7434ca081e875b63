"""A plot with a row for each name: the names stand beside it or, where there is no room, above their marks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from service.reports.render.pictures.lettering import height_of, width_of, wrapped

_MARK, _SPACE = 0.25, 0.12  # inches, as are the rest
_NARROWEST_PLOT, _NARROWEST_NAMES, _WIDEST_NAMES = 2.6, 2.0, 3.2


@dataclass
class NamedRows:
    """The marks of the nth row are at y = n."""

    names: Sequence[str]
    columns: Mapping[str, Sequence[str]]  # figures for each row, by heading
    bold_first: bool

    def draw(self, axes: Axes, room: float) -> tuple[float, float, float]:
        """Gives the room taken to the left of the plot and above it, and the plot's height."""
        headings = [each.replace(" ", "\n") for each in self.columns]
        widths = [
            _SPACE + max(width_of(heading, bold=True), *map(width_of, cells))
            for heading, cells in zip(headings, self.columns.values(), strict=True)
        ]
        spare = min(room - _NARROWEST_PLOT - sum(widths), _WIDEST_NAMES)
        if spare < min(max(map(width_of, self.names)), _NARROWEST_NAMES):
            return 0.1, 0.04, self._draw_above(axes, room - 0.15)
        names = [wrapped(name, spare, bold=self._is_bold(i)) for i, name in enumerate(self.names)]
        margin = max(width_of(name, bold=self._is_bold(i)) for i, name in enumerate(names)) + sum(widths) + _SPACE
        for i, name in enumerate(names):
            _write(axes, name, i, -margin, 0, bold=self._is_bold(i), va="center")
        for j, (heading, cells) in enumerate(zip(headings, self.columns.values(), strict=True)):
            right = -_SPACE - sum(widths[j + 1 :])
            _write(axes, heading, -0.5, right, 0.03, bold=True, ha="right", va="bottom")
            for i, cell in enumerate(cells):
                _write(axes, cell, i, right, 0, ha="right", va="center")
        halves = [(height_of(name) + 0.1) / 2 for name in names]
        return margin, 0.04 + max(map(height_of, headings), default=0), _space_rows(axes, halves, halves)

    def _is_bold(self, row: int) -> bool:
        return self.bold_first and not row

    def _draw_above(self, axes: Axes, room: float) -> float:
        above, backing = [], {"facecolor": "white", "linewidth": 0, "pad": 0.5}
        for i, name in enumerate(self.names):
            figures = " · ".join(
                f"{heading} {cells[i]}".replace(" ", "\xa0")
                for heading, cells in self.columns.items()
                if cells[i] != "–"
            )
            lift = _MARK / 2
            for text, bold, color in ((figures, False, "#555555"), (name, bool(self.columns), "black")):
                if lines := wrapped(text, room, bold=bold):
                    _write(axes, lines, i, 0.05, lift, bold=bold, va="bottom", color=color, bbox=backing)
                    lift += height_of(lines) + 0.02
            above.append(lift + 0.03)
        return _space_rows(axes, above, [_MARK / 2] * len(above))


def _write(axes: Axes, text: str, y: float, right: float, up: float, *, bold: bool = False, **look: Any) -> None:
    place: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
    weight = "bold" if bold else "normal"
    axes.annotate(text, (0, y), (72 * right, 72 * up), annotation_clip=False, weight=weight, **place, **look)


def _space_rows(axes: Axes, above: Sequence[float], below: Sequence[float]) -> float:
    """Stretches the scale, so that each row has this room above and below its marks. Gives the whole height."""
    depths = np.r_[0, np.column_stack([above, below]).cumsum()]
    places = np.arange(len(depths)) / 2 - 0.5
    forward, back = partial(np.interp, xp=places, fp=depths), partial(np.interp, xp=depths, fp=places)
    axes.set_yscale("function", functions=(forward, back))
    axes.set_yticks([])
    axes.set_ylim(places[-1], places[0])
    return float(depths[-1])
