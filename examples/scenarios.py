"""Synthetic fleets with the troubles that real ones have. Each takes a generator, and gives a table and its options."""

from typing import Any

import numpy as np
from scipy.special import expit

from examples.synthetic import Life, Table, life_from_hazard, simulate_fleet, weibull_life

MONTHS = 54
Scenario = tuple[Table, dict[str, Any]]


def _launch(random: np.random.Generator, units: float, longest: int = 40) -> np.ndarray:
    """Sales rise, fall and stop."""
    months, length = np.arange(MONTHS) + 0.5, random.integers(10, longest)
    curve = np.sin(np.pi * np.minimum(months / length, 1)) ** 1.5 * random.lognormal(0, 0.3, MONTHS)
    return np.asarray(np.rint(units * curve / curve.sum()))


def _jitter(random: np.random.Generator, deviation: float) -> np.ndarray:
    return random.lognormal(0, deviation, MONTHS)


def tidy(random: np.random.Generator) -> Scenario:
    shape = random.uniform(0.6, 2.5)
    return simulate_fleet(
        random, _launch(random, 10 ** random.uniform(4, 5.5)), weibull_life(shape, 36 * 25 ** (1 / shape))
    ), {}


def hump(random: np.random.Generator) -> Scenario:
    peak, height = random.uniform(8, 26), random.uniform(1.5, 5)
    life = life_from_hazard(lambda age: 1e-3 * (1 + height * np.exp(-0.5 * ((age - peak) / (0.3 * peak)) ** 2)))
    return simulate_fleet(random, _launch(random, 2e5), life, calendar=_jitter(random, 0.08)), {}


def _consumer(random: np.random.Generator) -> Table:
    climb, left = random.uniform(6, 14), random.uniform(0.05, 0.3)
    life = life_from_hazard(
        lambda age: 8e-3 * (0.15 + np.minimum(age / climb, 1)) * (left + (1 - left) * expit((25 - age) / 0.9))
    )
    vintage = np.exp(np.cumsum(random.normal(0, 0.1, MONTHS)))
    calendar = np.exp(np.cumsum(random.normal(0, 0.04, MONTHS))) * _jitter(random, 0.1)
    return simulate_fleet(random, _launch(random, 1e6), life, vintage=vintage, calendar=calendar)


def warranty_cliff(random: np.random.Generator) -> Scenario:
    return _consumer(random), {"warranty": 24, "returns_after_warranty": True}


def undeclared_cliff(random: np.random.Generator) -> Scenario:
    return _consumer(random), {}


def bad_vintage(random: np.random.Generator) -> Scenario:
    vintage, first = _jitter(random, 0.1), random.integers(2, 24)
    vintage[first : first + random.integers(1, 6)] *= random.uniform(2, 6)
    return simulate_fleet(random, _launch(random, 1e5), weibull_life(0.9, 1200), vintage=vintage), {}


def seasons(random: np.random.Generator) -> Scenario:
    wave = np.sin(2 * np.pi * (np.arange(MONTHS) / 12 + random.random())) * random.uniform(0.15, 0.5)
    calendar = np.exp(wave) * _jitter(random, 0.05)
    return simulate_fleet(random, _launch(random, 2e5), weibull_life(1.1, 700), calendar=calendar), {}


def epidemic(random: np.random.Generator) -> Scenario:
    """A quiet fleet, nearly all installed at once, whose rate rises ten- to twentyfold."""
    onset, pace, factor = random.uniform(22, 36), random.uniform(0.7, 3), random.uniform(10, 20)
    calendar = (1 + (factor - 1) * expit((np.arange(MONTHS) - onset) / pace)) * _jitter(random, 0.2)
    units = np.r_[15000, 3000, random.poisson(120, MONTHS - 2)]
    return simulate_fleet(random, units, weibull_life(1, 1200), calendar=calendar), {}


def dying_away(random: np.random.Generator) -> Scenario:
    """Sold for a year or two. Owners discard their units at Weibull ages, and nobody records it."""
    shape, kept, sharpness = random.uniform(0.8, 1.5), random.uniform(16, 34), random.uniform(1.2, 2.5)
    life = life_from_hazard(lambda age: 3e-3 * ((age + 0.5) / 12) ** (shape - 1) * np.exp(-((age / kept) ** sharpness)))
    units = _launch(random, 10 ** random.uniform(4.5, 5.5), longest=24)
    return simulate_fleet(random, units, life, vintage=_jitter(random, 0.1), calendar=_jitter(random, 0.08)), {}


SCENARIOS = [tidy, hump, warranty_cliff, undeclared_cliff, bad_vintage, seasons, epidemic, dying_away]


def two_phases(change: float, ratio: float) -> Life:
    """Early failures, then a constant rate that is `ratio` times theirs at the change."""
    early = weibull_life(0.715, 75_000)
    rate = ratio * 0.715 * early(np.array(change)) / change
    return lambda age: early(np.minimum(age, change)) + rate * np.maximum(age - change, 0)


def within_warranty(life: Life, months: float) -> Life:
    return lambda age: life(np.minimum(age, months))


def circuit_boards(seed: int) -> dict[str, Any]:
    """Like the boards of Comert et al.: 54 months, a 36-month warranty, and a change at 14 months.

    Many early failures of the first 18 months' boards were never recorded, and three rows are wrong.
    """
    random = np.random.default_rng(seed)
    table = simulate_fleet(random, [20_000] * MONTHS, within_warranty(two_phases(14, 2), 36))
    ages = np.arange(MONTHS) - np.arange(MONTHS)[:, None]
    recorded = np.where(np.arange(MONTHS)[:, None] < 18, np.clip(ages / 16, 0.05, 1), 1)
    body = table.with_returns(random.binomial(table.returned, recorded)).request()
    slips = [("2023-04", "2022-04"), ("2012-06", "2023-01"), ("2021-02", "2025-03")]
    body["returns"] += [{"shipped": shipped, "period": period, "count": 1} for shipped, period in slips]
    return body | {"warranty": 36}


def catalogue(seed: int, products: int, customers: int) -> dict[str, Any]:
    """QMP records for six months. Returns run at 0.7 times the prediction, but at 3 times for every 12th product."""
    random, records = np.random.default_rng(seed), []
    for product in range(products):
        rate, index = int(random.integers(5, 90)) * 100, 3 if product % 12 == 5 else 0.7
        for customer in range(customers):
            units = int(10 ** random.uniform(1.3, 3.3))
            labels = {"product": f"Pack {product + 1}", "customer": f"Customer {customer + 1}"}
            for month, returns in enumerate(random.poisson(index * rate * 730e-9 * units * 1.5, 6).tolist(), 1):
                records.append(
                    labels
                    | {"period": f"2025-{month:02d}", "returns": returns, "units": units, "failure_rate_fit": rate}
                )
    return {"records": records}
