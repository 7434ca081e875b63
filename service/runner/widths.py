"""The width that a chart is laid out for."""

import re

from service.core.errors import Refusal

NARROWEST, WIDEST = 300, 2000
WIDTH_DESCRIPTION = f"For svg and png: the width to lay the chart out for, in CSS pixels, from {NARROWEST} to {WIDEST}."


def choose_width(asked: str | None) -> int | None:
    if asked is None:
        return None
    if not re.fullmatch(r"[0-9]{1,9}", asked) or not NARROWEST <= int(asked) <= WIDEST:
        raise Refusal("invalid_request", "width", f"Give a whole number of pixels from {NARROWEST} to {WIDEST}.")
    return int(asked)
