"""Synthetic life tests with known effects of temperature and supplier."""

from typing import Any

import numpy as np

ENERGY = 0.7  # in eV
SUPPLIER_B = 0.6  # its life ÷ supplier A's
SHAPE = 2.0


def true_scale(celsius: Any, is_b: Any = False) -> Any:
    """The Weibull scale in hours: 2,000 for supplier A at 105 °C."""
    return 2000 * np.exp(ENERGY * 11_605 * (1 / (celsius + 273.15) - 1 / 378.15)) * SUPPLIER_B**is_b


def simulate_oven_test(seed: int, units: int = 120, *, continuous: bool = False, hours: float = 3000) -> dict[str, Any]:
    """Two suppliers' units at 85, 105 and 125 °C, or anywhere between."""
    rng, is_b = np.random.default_rng(seed), np.arange(units) % 2
    celsius = rng.uniform(85, 125, units) if continuous else 85 + 20 * (np.arange(units) % 3)
    lives = np.maximum(true_scale(celsius, is_b) * rng.weibull(SHAPE, units), 0.1).round(1)
    return {
        "time_unit": "hour",
        "relations": {"celsius": "arrhenius", "supplier": "category"},
        "at": {"celsius": 70, "supplier": "A"},
        "observations": [
            {"time": min(life, hours), "failed": life < hours, "factors": {"celsius": degrees, "supplier": "AB"[b]}}
            for life, degrees, b in zip(lives.tolist(), celsius.tolist(), is_b.tolist(), strict=True)
        ],
    }
