"""Finds installed fonts for the letters that the charts' own font lacks."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager, get_font

OWN_FONT = "DejaVu Sans"
_PREFERRED = ("Noto Sans", "WenQuanYi", "Droid Sans", "PingFang", "Microsoft YaHei")
_UNSEEN = ("Cc", "Cf")  # Unicode's classes of line ends, joiners and the like


def choose_fonts(letters: Iterable[str]) -> tuple[list[str], set[str]]:
    """The fonts to add to the charts' own, and the letters that no font has."""
    visible = {each for each in letters if unicodedata.category(each) not in _UNSEEN}
    lacking = _lacking(OWN_FONT, visible)
    if not lacking:
        return [], lacking
    chosen = []
    for family in _installed():
        rest = _lacking(family, lacking)
        if rest != lacking:
            chosen.append(family)
        if not rest:
            return chosen, rest
        lacking = rest
    return chosen, lacking


def _lacking(family: str, letters: set[str]) -> set[str]:
    font = get_font(findfont(FontProperties(family=[family])))
    return {each for each in letters if not font.get_char_index(ord(each))}


@cache
def _installed() -> list[str]:
    """Their names, the best first. matplotlib's saved list lacks any that were installed after its first use."""
    paths = set(findSystemFonts())
    for path in sorted(paths - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or made of bitmaps
            fontManager.addfont(path)
    names = {font.name for font in fontManager.ttflist if font.fname in paths}
    # A font of last resort has a box for every letter.
    names = {name for name in names if "lastresort" not in name.lower().replace(" ", "")}
    return sorted(names, key=lambda name: (not name.startswith(_PREFERRED), name))
