from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from service.reports.charts import CHARTS


def assert_legible(response):
    """No text of its chart overlaps another, or is cut off."""
    figure, boxes, draw = CHARTS[type(response)](response), [], Text.draw
    canvas = FigureCanvasAgg(figure)
    canvas.draw()

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes.append((text.get_text(), Text.get_window_extent(text, renderer).padded(-1)))

    with patch.object(Text, "draw", record):
        canvas.draw()
    assert len(boxes) > 3
    cut = [name for name, box in boxes if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max))]
    assert not cut, cut
    overlapping = [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
    assert not overlapping, overlapping
