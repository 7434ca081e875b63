"""Synthetic fleets with known truth, for the examples, the tests and the benchmarks. Nothing here uses the service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

Life = Callable[[np.ndarray], np.ndarray]  # the cumulative hazard by age in months


def weibull_life(shape: float, scale: float) -> Life:
    return lambda age: (age / scale) ** shape


def life_from_hazard(hazard: Callable[[np.ndarray], np.ndarray], oldest: int = 400) -> Life:
    edges = np.linspace(0, oldest, 50 * oldest + 1)
    levels = np.r_[0, np.cumsum(hazard((edges[1:] + edges[:-1]) / 2) * np.diff(edges))]
    return lambda age: np.interp(age, edges, levels)


@dataclass(frozen=True)
class Table:
    """A monthly fleet. `returned` and `removed` have a row for each shipping month and a column for each month."""

    units: np.ndarray
    returned: np.ndarray
    removed: np.ndarray
    first_month: int = 2021 * 12

    def month(self, index: int) -> str:
        year, month = divmod(self.first_month + int(index), 12)
        return f"{year}-{month + 1:02d}"

    def with_returns(self, returned: np.ndarray) -> "Table":
        return replace(self, returned=returned)

    def request(self, months: int | None = None, *, totals: bool = False) -> dict[str, Any]:
        """Field data with the returns of the first `months`. Later shipments and removals are the plan."""
        seen = self.returned[:, :months]
        sums = [{"period": self.month(i), "count": int(count)} for i, count in enumerate(seen.sum(0)) if count]
        body = {
            "shipments": [{"period": self.month(i), "units": int(n)} for i, n in enumerate(self.units) if n],
            "returns": sums if totals else self._rows(seen),
            "as_of": self.month(seen.shape[1] - 1),
        }
        return body | {"removals": self._rows(self.removed)} if self.removed.any() and not totals else body

    def _rows(self, table: np.ndarray) -> list[dict[str, Any]]:
        return [
            {"shipped": self.month(row), "period": self.month(column), "count": int(table[row, column])}
            for row, column in np.argwhere(table)
        ]


def simulate_fleet(
    seed: int | np.random.Generator,
    units: Sequence[int] | np.ndarray,
    life: Life,
    *,
    vintage: np.ndarray | float = 1.0,
    calendar: np.ndarray | float = 1.0,
    install_delay: float = 0.0,
    repairable: bool = False,
) -> Table:
    """Units enter service evenly through their month. `vintage` and `calendar` multiply the hazard."""
    random, months = np.random.default_rng(seed), len(units)
    moments = np.linspace(0.001, 0.999, 500)
    levels = life(np.maximum(np.arange(months)[:, None] + moments - install_delay, 0))
    by_lag = np.diff(levels.mean(1) if repairable else -np.log(np.exp(-levels).mean(1)), prepend=0)
    lags = np.arange(months) - np.arange(months)[:, None]
    hazards = by_lag[np.maximum(lags, 0)] * (lags >= 0) * np.reshape(vintage, (-1, 1)) * calendar
    shipped = np.array(units, dtype=np.int64)
    if repairable:
        returned = random.poisson(shipped[:, None] * hazards)
    else:
        failed = -np.expm1(-np.cumsum(hazards, axis=1))
        returned = random.multinomial(shipped, np.diff(failed, prepend=0, append=1))[:, :-1]
    return Table(shipped, returned, np.zeros_like(returned))


def simulate_lives(seed: int | np.random.Generator, units: int, shape: float, scale: float) -> dict[str, Any]:
    """Weibull life data, each unit watched for a random time of up to 1.5 scales."""
    random = np.random.default_rng(seed)
    lives, watched = scale * random.weibull(shape, units), random.uniform(0.1, 1.5, units) * scale
    rows = zip(np.minimum(lives, watched).tolist(), (lives < watched).tolist(), strict=True)
    return {"observations": [{"time": time, "failed": failed} for time, failed in rows]}
