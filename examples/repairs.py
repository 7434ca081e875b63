"""Synthetic repair histories with a known truth."""

from typing import Any

import numpy as np


def simulate_repairs(
    seed: int | np.random.Generator, units: int, shape: float, scale: float, spread: float = 0.5
) -> dict[str, Any]:
    """A unit has (age ÷ scale)^shape repairs on average, times its own gamma factor of mean 1 and variance `spread`.

    Each is watched for 400 to 1,200 days, and a repair costs 200 on average.
    """
    random = np.random.default_rng(seed)
    ends = random.integers(400, 1201, units)
    own = random.gamma(1 / spread, spread, units) if spread else 1
    owners = np.repeat(np.arange(units), random.poisson(own * (ends / scale) ** shape))
    times, costs = ends[owners] * random.random(len(owners)) ** (1 / shape), random.gamma(4, 50, len(owners))
    rows = sorted(zip(owners.tolist(), times.tolist(), costs.tolist(), strict=True))
    return {
        "time_unit": "day",
        "repairs": [{"serial": f"SYN-{unit:03}", "time": time, "cost": round(cost)} for unit, time, cost in rows],
        "ends": [{"serial": f"SYN-{unit:03}", "time": end} for unit, end in enumerate(ends.tolist())],
    }


def pumps() -> dict[str, Any]:
    """Sixty pumps that wear, with ages in whole days."""
    body = simulate_repairs(1, 60, 1.5, 500)
    return body | {"repairs": [row | {"time": int(np.ceil(row["time"]))} for row in body["repairs"]]}
