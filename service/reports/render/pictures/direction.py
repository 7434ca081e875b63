"""Keeps a chart's own words and figures in order around a name that is written from right to left."""

import re

_MARK = "\u200e"  # has no width, and counts as a letter that runs from left to right
_CONTROLS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
# The words of one name. A comma ends it, so that a list of names keeps its order.
_RUN = re.compile(f"{_LETTER}(?:[-./'\"\u200c\u200d 0-9]*{_LETTER})*")


def left_to_right(text: str) -> str:
    """Each line takes its direction from its first letter, so this comes after the text is broken into lines."""
    text = _CONTROLS.sub("", text)
    return _RUN.sub(lambda run: _MARK + run[0] + _MARK, text)
