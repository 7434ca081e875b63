"""Names in any script are drawn, and leave a chart's own words alone."""

from unittest.mock import patch

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import findfont, fontManager, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from service.reports.render.pictures import fonts
from service.reports.render.pictures.layout import Picture
from service.reports.render.pictures.lettering import wrapped
from service.runner.rendering import render
from tests.reports.catalogues import month_end
from tests.reports.legibility import draw_chart
from tests.reports.test_charts import ranking

NAMES = ["ปั๊มน้ำ", "पंप", "펌프"]
BACKWARDS = ["משאבה גדולה", "مضخة", "Pump\u202e", "\u2067Pump"]


def as_seen(text):
    """The glyphs that are drawn, from left to right, without the blank ones."""
    placed, shapes, _ = text_to_path.get_glyphs_with_font(get_font(findfont("DejaVu Sans")), text)
    return [glyph for glyph, *_ in sorted(placed, key=lambda each: each[1]) if len(shapes[glyph][0]) > 1]


@pytest.mark.parametrize("name", BACKWARDS)
@pytest.mark.parametrize("room", [0.6, 10])
def test_words_and_figures_keep_their_order_after_a_name(name, room):
    lines = wrapped(f"{name}: 12 to 34 units", room).split("\n")
    seen = [glyph for line in lines for glyph in as_seen(line)]
    own = as_seen(": 12 to 34 units")
    assert seen[-len(own) :] == own


def test_a_name_itself_still_runs_from_right_to_left():
    assert as_seen(wrapped("אב גד", 10)) == as_seen("אב גד")


def test_no_line_of_a_month_end_starts_from_the_right():
    texts = [each.get_text() for each in draw_chart(month_end(BACKWARDS, 4), 390).findobj(Text)]
    lines = "\n".join(texts).split("\n")
    assert any("مضخة" in line for line in lines)
    assert not any(line.startswith(("מ", "ג", "م")) or "\u202e" in line for line in lines)


@pytest.fixture
def installed(monkeypatch):
    """The system's font files, which are none until a test adds one."""
    paths = []
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: paths)
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    fonts._installed.cache_clear()
    yield paths
    fonts._installed.cache_clear()


def write_font(path, letters):
    """A synthetic font, in which each letter of these letters' script is a triangle."""
    script = [ord(letter) // 128 * 128 + i for letter in letters for i in range(128)]  # shaping swaps some for others
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((250, 700))
    pen.lineTo((500, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(script, "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (600, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def saved_picture(names, kind):
    with patch.object(Picture, "savefig", autospec=True, side_effect=Picture.savefig) as save:
        render(ranking(names), kind)
    return save.call_args.args[0]


def says_boxes(picture):
    return any("show as boxes" in each.get_text() for each in picture.texts)


@pytest.mark.parametrize("name", NAMES)
def test_a_png_says_when_no_font_has_a_name(installed, name):
    assert says_boxes(saved_picture([name, "B"], "png"))


def test_no_other_picture_says_so(installed):
    assert not says_boxes(saved_picture(NAMES, "svg"))
    assert not says_boxes(saved_picture(["Größe", "Насос", *BACKWARDS], "png"))


@pytest.mark.filterwarnings("error:Glyph")
def test_a_png_takes_each_script_from_a_font_that_has_it(installed, tmp_path):
    installed += [write_font(tmp_path / f"Script{i}.ttf", name) for i, name in enumerate(NAMES)]
    (tmp_path / "damaged.ttf").write_bytes(b"not a font")
    installed.append(str(tmp_path / "damaged.ttf"))
    picture = saved_picture(NAMES, "png")
    assert not says_boxes(picture)
    picture.savefig(tmp_path / "again.png")  # matplotlib warns of each letter that it cannot draw
