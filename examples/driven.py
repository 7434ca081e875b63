"""A synthetic fleet whose life runs on a meter, simulated unit by unit. Nothing here uses the service."""

from dataclasses import dataclass
from typing import Any

import numpy as np


def month(number: int) -> str:
    return f"{2021 + number // 12}-{number % 12 + 1:02d}"


@dataclass(frozen=True)
class Driven:
    """Life is Weibull in kilometres, and a month's kilometres are lognormal between units."""

    months: int = 24
    units: int = 1000
    shape: float = 1.8
    scale: float = 200_000
    rate_median: float = 1400
    rate_sigma: float = 0.5
    warranty: int = 36
    limit: float = 40_000
    read_share: float = 1.0  # of the returns, whose meter is read

    def simulate(self, seed: int) -> tuple[dict[str, Any], int]:
        """A request with no `usage` option, and the number of claims that were still to come."""
        random, size = np.random.default_rng(seed), self.months * self.units
        start = np.repeat(np.arange(self.months), self.units) + random.random(size)
        life = self.scale * random.weibull(self.shape, size)
        age = life / random.lognormal(np.log(self.rate_median), self.rate_sigma, size)
        covered = (life < self.limit) & (age < self.warranty)
        seen, is_read = covered & (start + age < self.months), random.random(size) < self.read_share
        returns = [
            {"shipped": month(int(start[i])), "period": month(int(start[i] + age[i]))}
            | ({"usage": int(np.ceil(life[i]))} if is_read[i] else {})
            for i in np.flatnonzero(seen)
        ]
        shipments = [{"period": month(i), "units": self.units} for i in range(self.months)]
        return {"shipments": shipments, "returns": returns, "warranty": self.warranty}, int((covered & ~seen).sum())


def scooters() -> dict[str, Any]:
    """The manual's example: cover is 36 months or 40,000 km, and one return in five has no reading."""
    return Driven(read_share=0.8).simulate(1)[0] | {"usage": {"limit": 40_000, "unit": "km"}}
