"""A view's picture: its analysis's own drawing, or else the view's charts as they stand."""

import io
import warnings
from collections.abc import Callable
from typing import Any, get_type_hints

from matplotlib import rc_context

from schemas.common import Response
from schemas.views import View
from service.reports.render.pictures.catalogue import catalogue_backtest_chart, catalogue_chart
from service.reports.render.pictures.cause import factors_chart, modes_chart, repairs_chart
from service.reports.render.pictures.fonts import OWN_FONT, choose_fonts
from service.reports.render.pictures.forecast import backtest_chart, forecast_chart
from service.reports.render.pictures.layout import Picture, Words
from service.reports.render.pictures.life import change_point_chart, fit_chart, screening_chart
from service.reports.render.pictures.monitoring import cohort_chart, metrics_chart, qmp_index_chart, qmp_ranking_chart
from service.reports.render.pictures.plain import draw_view_chart
from service.reports.render.pictures.prelaunch import handbook_chart, matrix_chart, yield_chart
from service.reports.render.pictures.style import shown

_DRAWERS: list[Callable[[Picture, Any], None]] = [
    forecast_chart,
    backtest_chart,
    fit_chart,
    screening_chart,
    change_point_chart,
    qmp_index_chart,
    qmp_ranking_chart,
    cohort_chart,
    metrics_chart,
    yield_chart,
    handbook_chart,
    matrix_chart,
    catalogue_chart,
    catalogue_backtest_chart,
    modes_chart,
    factors_chart,
    repairs_chart,
]
_OWN = {get_type_hints(draw)["response"]: draw for draw in _DRAWERS}

USUAL_WIDTH, LEAST_WIDTH = 864, 280  # CSS pixels
_PIXELS_AN_INCH = 96
_NO_FONT = (
    "Some letters show as boxes, since no installed font has them. "
    "Ask for the chart as SVG, or install a font for their script, such as Noto Sans."
)


def draw_picture(view: View, response: Response, width: int | None = None, remark: str = "") -> Picture:
    titles = "; ".join(each.label for each in view.warnings)
    picture = Picture(shown(view.sentence.removesuffix(".")), titles and shown(f"Warnings: {titles}"))
    if draw := _OWN.get(type(response)):
        draw(picture, response)
    else:
        for chart in view.charts:
            draw_view_chart(picture.panel(), chart)
    if remark:
        picture.blocks.append(Words(remark))
    picture.lay_out(max(width or USUAL_WIDTH, LEAST_WIDTH) / _PIXELS_AN_INCH)
    return picture


def as_picture(view: View, response: Response, kind: str, width: int | None = None) -> bytes:
    """Laid out to be read at `width` CSS pixels. A PNG then has two pixels to each, for sharp screens."""
    out, unsigned = io.BytesIO(), dict.fromkeys(["Date", "Creator"] if kind == "svg" else ["Software"])
    with warnings.catch_warnings():
        # A viewer's fonts draw an SVG's text, and a PNG itself says where a font is missing.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        picture = draw_picture(view, response, width)
        fonts, boxes = choose_fonts(picture.letters()) if kind == "png" else ([], set())
        with rc_context({"font.family": [OWN_FONT, *fonts, "sans-serif"]}):
            if fonts or boxes:
                picture = draw_picture(view, response, width, _NO_FONT if boxes else "")
            picture.savefig(out, format=kind, dpi=2 * _PIXELS_AN_INCH if width else 140, metadata=unsigned)
    return out.getvalue()[out.getvalue().index(b"<svg") :] if kind == "svg" else out.getvalue()
