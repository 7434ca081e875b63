"""Synthetic lots whose lives differ, with known truth. Nothing here uses the service."""

from typing import Any

import numpy as np

SHAPE = 1.5
SCALE = 100.0  # of the typical lot, in months


def lot_name(place: int) -> str:
    return f"L{place:04d}"


def lives_by_lot(rng: np.random.Generator, effects: np.ndarray, units: int, end: float) -> dict[str, Any]:
    """So many units of each lot, run to the age `end`. `effects` add to the lots' log lives."""
    rows = []
    for place, effect in enumerate(effects):
        lives = SCALE * np.exp(effect) * rng.weibull(SHAPE, units)
        own = [{"time": life, "failed": True} for life in lives[lives < end].tolist()]
        own.append({"time": end, "failed": False, "count": units - len(own)})
        rows += [row | {"factors": {"lot": lot_name(place)}} for row in own]
    return {"observations": rows, "time_unit": "month"}


def fleet_by_lot(rng: np.random.Generator, effects: np.ndarray, units: int, months: int = 24) -> dict[str, Any]:
    """Each lot is shipped in one month."""
    labels = [f"{2024 + month // 12}-{month % 12 + 1:02d}" for month in range(months)]
    shipments, returns = [], []
    for place, effect in enumerate(effects):
        shipped, factors = place % months, {"lot": lot_name(place)}
        back = (shipped + rng.random(units) + SCALE * np.exp(effect) * rng.weibull(SHAPE, units)).astype(int)
        shipments.append({"period": labels[shipped], "units": units, "factors": factors})
        for month, count in zip(*np.unique(back[back < months], return_counts=True), strict=True):
            returns.append(
                {"shipped": labels[shipped], "period": labels[month], "count": int(count), "factors": factors}
            )
    return {"shipments": shipments, "returns": returns}
