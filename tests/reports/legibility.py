from itertools import combinations
from unittest.mock import patch

from matplotlib.text import Text
from pytest import approx

from service.reports.render.pictures.drawing import USUAL_WIDTH, draw_picture
from service.runner.rendering import view_of


def draw_chart(response, width=None):
    return draw_picture(view_of(response), response, width)


def assert_legible(response, width=None):
    """No text of its chart overlaps another, is cut off or is under 11 CSS pixels, and no plot is squeezed."""
    figure, boxes, draw = draw_chart(response, width), [], Text.draw
    assert figure.get_figwidth() * 96 == approx(width or USUAL_WIDTH)
    assert all(axes.bbox.width / figure.dpi * 96 > 150 for axes in figure.axes)

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            assert text.get_fontsize() * 96 / 72 >= 11
            boxes.append((text.get_text(), Text.get_window_extent(text, renderer).padded(-1)))

    with patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    assert len(boxes) > (3 if figure.axes else 1)
    cut = [name for name, box in boxes if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max))]
    assert not cut, cut
    overlapping = [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
    assert not overlapping, overlapping
