"""Synthetic products that can fail in several ways, with known truth. Nothing here uses the service."""

from typing import Any

import numpy as np

Modes = dict[str | None, tuple[float, float]]  # each code's Weibull shape and scale

POWER_SUPPLY: Modes = {"solder": (0.6, 7000), "fan": (2.5, 100), "surge": (1, 300_000)}  # in months


def first_failures(rng: np.random.Generator, units: int, modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's life, and the place of the mode that ends it."""
    lives = np.array([scale * rng.weibull(shape, units) for shape, scale in modes.values()])
    return lives.min(0), lives.argmin(0)


def lives_with_modes(seed: int, units: int, modes: Modes, end: float) -> dict[str, Any]:
    """A test that stops at the age `end`."""
    lives, places = first_failures(np.random.default_rng(seed), units, modes)
    codes, failed = list(modes), lives < end
    rows = [
        {"time": life, "failed": True, "code": codes[place]}
        for life, place in zip(lives[failed].tolist(), places[failed], strict=True)
    ]
    return {"observations": [*rows, {"time": end, "failed": False, "count": units - len(rows)}]}


def fleet_with_modes(seed: int, units: int = 1500, months: int = 24, modes: Modes = POWER_SUPPLY) -> dict[str, Any]:
    """So many units a month, and their returns by shipping month, month and code."""
    rng, codes = np.random.default_rng(seed), list(modes)
    labels = [f"{2024 + month // 12}-{month % 12 + 1:02d}" for month in range(months)]
    shipped = np.repeat(np.arange(months), units)
    lives, places = first_failures(rng, len(shipped), modes)
    back = (shipped + rng.random(len(shipped)) + lives.clip(max=months)).astype(int)
    cells, counts = np.unique(np.c_[shipped, back, places][back < months], axis=0, return_counts=True)
    return {
        "shipments": [{"period": label, "units": units} for label in labels],
        "returns": [
            {"shipped": labels[cohort], "period": labels[month], "code": codes[place], "count": count}
            for (cohort, month, place), count in zip(cells.tolist(), counts.tolist(), strict=True)
        ],
    }
