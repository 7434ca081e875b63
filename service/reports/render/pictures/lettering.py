"""How much room a chart's text takes, in inches, and how it is wrapped to fit."""

import re
from functools import lru_cache

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags

from service.reports.render.pictures.direction import left_to_right

SIZE = 9.0  # points, which is 12 CSS pixels


@lru_cache(4096)
def _ems(character: str, *, bold: bool) -> float:
    """In DejaVu Sans, which is wider than the fonts that a viewer would put in its place."""
    font = get_font(findfont(FontProperties(family=["DejaVu Sans"], weight="bold" if bold else "normal")))
    if not font.get_char_index(ord(character)):
        return 1.15  # the box that stands for a missing glyph, and more than a Chinese character
    font.set_size(100, 72)
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def width_of(text: str, size: float = SIZE, *, bold: bool = False) -> float:
    ems = max(sum(_ems(each, bold=bold) for each in line) for line in text.split("\n"))
    return 1.04 * ems * size / 72  # hinting widens a PNG's text a little


def height_of(text: str, size: float = SIZE) -> float:
    return (text.count("\n") + 1) * 1.25 * size / 72 if text else 0


def wrapped(text: str, room: float, size: float = SIZE, *, bold: bool = False) -> str:
    """Broken at spaces, and within a word only where the word is longer than a line."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in re.findall(" *[^ ]+", paragraph):
            for piece in [word] if width_of(word, size, bold=bold) <= room else word:
                if line and width_of(line + piece, size, bold=bold) > room:
                    lines.append(line)
                    line = piece.lstrip(" ")
                else:
                    line += piece
        lines.append(line)
    return left_to_right("\n".join(lines))
