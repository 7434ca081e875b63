"""Synthetic repair notes, with known truth. Nothing here uses the service."""

import csv
import io
from typing import Any

import numpy as np

# Each code's share of the repairs, its usual cost, and the ways in which it is written.
_FAULTS = {
    "Power": (0.35, 60, ["no power", "no power, fuse blown", "fuse blown", "dead, no power light"]),
    "Fan": (0.3, 35, ["fan noisy", "fan rattles", "noisy fan bearing", "fan seized and overheats"]),
    "Screen": (0.2, 140, ["screen cracked", "cracked screen after a drop", "lines on the screen", "screen flickers"]),
    "Keypad": (0.15, 25, ["keypad sticks", "keys stick on the keypad", "keypad worn", "keypad misses presses"]),
}
_NEW_FAULT = ["battery swollen", "swollen battery lifts the cover", "battery swollen and hot"]
_OPENINGS = ["", "", "", "customer says ", "found ", "on arrival "]
_ENDINGS = ["", "", "", ", replaced", ", repaired", ", fixed and tested"]
_PRODUCTS = ["SYN-100", "SYN-200", "SYN-300"]
_DAYS, _LAST_DAYS = 549, 61  # eighteen months to the end of 2025, and the last two of them


def simulate_notes(seed: int, count: int = 900) -> list[dict[str, Any]]:
    """Two in five have no code. In the last two months, one product has a new fault, for which there is none."""
    random, codes = np.random.default_rng(seed), list(_FAULTS)
    shares = [share for share, _, _ in _FAULTS.values()]
    notes = []
    for day in np.sort(random.integers(_DAYS, size=count)):
        code = str(random.choice(codes, p=shares))
        _, cost, wordings = _FAULTS[code]
        product = str(random.choice(_PRODUCTS))
        if random.random() < 0.4:
            code = "Other"
        if day >= _DAYS - _LAST_DAYS and random.random() < 0.25:
            code, cost, wordings, product = "Other", 90, _NEW_FAULT, _PRODUCTS[-1]
        text = "".join(random.choice(each) for each in (_OPENINGS, wordings, _ENDINGS))
        period = str(np.datetime64("2024-07-01") + day)
        cost = round(cost * random.lognormal(0, 0.2))
        notes.append({"period": period, "product": product, "text": text, "code": code, "cost": cost})
    return notes


def as_csv(notes: list[dict[str, Any]]) -> str:
    out = io.StringIO()
    rows = [["Synthetic repair notes"], ["Date", "Product", "Note", "Code", "Cost"], *(each.values() for each in notes)]
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()
