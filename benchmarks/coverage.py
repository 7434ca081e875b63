"""How often each kind of 90% interval holds the truth, on simulated data."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import gamma, sqrt
from statistics import NormalDist
from typing import Any

import numpy as np

from benchmarks import trials
from benchmarks.qmp import COURSES
from benchmarks.timing import print_table
from examples.scenarios import SCENARIOS, two_phases
from examples.synthetic import Table, simulate_fleet, simulate_lives, weibull_life
from service.core.errors import Refusal

Random = np.random.Generator
Outcomes = dict[str, bool | None]  # by kind of interval: whether it held, or None where none was given

SEED = 2027
WEIBULL = {"distributions": ["weibull"]}
DISTRIBUTION = {"method": "distribution"}
FIT_A_MONTH = 1e9 / 730  # a rate of one a month, per 10⁹ hours


def held(estimate: Any, truth: float) -> bool | None:
    """An interval that lacks a bound counts as not given, so that it cannot flatter the share."""
    if estimate is None or estimate.lower is None or estimate.upper is None:
        return None
    return trials.holds(estimate, truth)


def weibull_fit(answer: Any, shape: float, scale: float, named: bool) -> Outcomes:
    point = answer.curve[0]
    level = (point.age / scale) ** shape
    outcomes = {
        "B10": held(answer.b_lives[0].age, scale * (-np.log(0.9)) ** (1 / shape)),
        "mean life": held(answer.mean_life, scale * gamma(1 + 1 / shape)),
        "curve: failed share": held(point.failed_share, -np.expm1(-level)),
        "curve: hazard": held(point.hazard, shape * level / point.age),
    }
    truths = {"shape": shape, "scale": scale}
    return outcomes | {each.name: held(each, truths[each.name]) for each in answer.parameters if named}


def life_fit(random: Random, named: bool) -> Outcomes:
    body: dict[str, Any] = simulate_lives(random, 42, 1.5, 100) | {"time_unit": "month"}
    answer = trials.run("/fit-distribution", body | {"ages": [50]} | (WEIBULL if named else {}))
    oldest = max(row["time"] for row in body["observations"])
    rate = (oldest / 100) ** 1.5 / oldest * FIT_A_MONTH
    return weibull_fit(answer, 1.5, 100, named) | {"average rate": held(answer.average_rate_fit, rate)}


def lognormal_fit(random: Random) -> Outcomes:
    """The first 20 failures of 200 units, in a family other than the Weibull."""
    ages = np.sort(random.lognormal(5, 1, 200))[:20].tolist()
    rows = [{"time": age, "failed": True} for age in ages] + [{"time": ages[-1], "failed": False, "count": 180}]
    answer = trials.run("/fit-distribution", {"observations": rows, "b_lives": [10, 50], "ages": [50]})
    return {f"B{b.percent:.0f}": held(b.age, np.exp(NormalDist(5, 1).inv_cdf(b.percent / 100))) for b in answer.b_lives}


def young_fleet(random: Random) -> Table:
    """About 20 returns in the first 12 months."""
    return simulate_fleet(random, [100] * 12 + [0] * 12, weibull_life(1.5, 100))


def field_fit(random: Random, named: bool) -> Outcomes:
    body = young_fleet(random).request(12) | {"ages": [6]} | (WEIBULL if named else {})
    return weibull_fit(trials.run("/fit-distribution", body), 1.5, 100, named)


def forecast_outcomes(
    table: Table, known: int, horizon: int, options: dict[str, Any], totals: bool = False
) -> Outcomes:
    body = table.request(known, totals=totals) | options | {"horizon": horizon, "spares": {"turnaround": 3}}
    answer, future = trials.run("/predict-returns", body), table.returned[:, known : known + horizon]
    cohort = answer.cohorts[len(answer.cohorts) // 4]
    row = [table.month(i) for i in range(len(table.units))].index(cohort.shipped)
    return {
        "total, and its cost": held(answer.total, future.sum()),
        "third period": held(answer.forecast[2].returns, future[:, 2].sum()),
        "one cohort": held(cohort.returns, future[row].sum()),
        "spares last (aim 95%)": future[:, :3].sum() <= answer.spares[0].stock,
    }


def young_forecast(random: Random, options: dict[str, Any]) -> Outcomes:
    return forecast_outcomes(young_fleet(random), 12, 12, options)


def steady_forecast(random: Random, options: dict[str, Any], totals: bool = False) -> Outcomes:
    return forecast_outcomes(simulate_fleet(random, [3000] * 24, weibull_life(1.3, 150)), 18, 6, options, totals)


def troubled_forecast(random: Random) -> Outcomes:
    table, options = SCENARIOS[random.integers(1, len(SCENARIOS))](random)
    return forecast_outcomes(table, int(random.integers(12, 48)), 6, options)


def effects(random: Random) -> Outcomes:
    """Effects are stated against the fleet's own averages, so the truth is too."""
    vintage, calendar = random.normal(0, 0.2, (2, 24))
    table = simulate_fleet(
        random, [8000] * 24, weibull_life(1, 800), vintage=np.exp(vintage), calendar=np.exp(calendar)
    )
    found = trials.run("/predict-returns", table.request() | {"horizon": 1}).effects
    service = np.triu(np.ones((24, 24))) - np.eye(24) / 2
    usual_vintage, usual_period = (
        np.average(e, weights=service.sum(axis)) for e, axis in [(vintage, 1), (calendar, 0)]
    )
    at = random.integers(24)
    return {
        "age effect": held(found.age[at].rate_fit, np.exp(usual_vintage + usual_period) / 800 * FIT_A_MONTH),
        "vintage effect": held(found.vintage[at].ratio, np.exp(vintage[at] - usual_vintage)),
        "calendar effect": held(found.calendar[at].ratio, np.exp(calendar[at] - usual_period)),
    }


def age_change(random: Random) -> Outcomes:
    age = random.uniform(6, 20)
    life = two_phases(age, 2)
    body = simulate_fleet(random, [30_000] * 36, life).request() | WEIBULL | {"max_change_points": 1}
    answer = trials.run("/changepoint", body)
    point = answer.curve[random.integers(len(answer.curve))]
    return {
        "age of the change": held(answer.change_points[0].age, age) if answer.change_points else None,
        "curve: failed share": held(point.failed_share, float(-np.expm1(-life(np.array(point.age))))),
    }


def step(random: Random, axis: str, factor: str) -> Outcomes:
    levels: dict[str, Any] = {factor: np.where(np.arange(36) >= 20, 1.5, 1)}
    table = simulate_fleet(random, [8000] * 36, weibull_life(0.7, 9000), **levels)
    points = trials.run("/changepoint", table.request() | {"axis": axis, "max_change_points": 1}).change_points
    return {
        "period of the step": points[0].earliest <= table.month(20) <= points[0].latest if points else None,
        "ratio": held(points[0].ratio, 1.5) if points else None,
    }


def screening(random: Random) -> Outcomes:
    answer = trials.run("/screen-data", simulate_fleet(random, [3000] * 18, weibull_life(0.8, 3000)).request())
    return {"shape of a window": held(answer.separate[0].shape, 0.8), "scale": held(answer.before.scale, 3000)}


def qmp(random: Random, course: str) -> Outcomes:
    indices = COURSES[course]
    counts = random.poisson(5 * np.array(indices)).tolist()
    periods = [{"period": f"2025-{month:02d}", "returns": n, "predicted": 5} for month, n in enumerate(counts, 1)]
    answer = trials.run("/qmp-index", {"periods": periods})
    inside = held(answer.periods[-1].best_measure, indices[-1])
    warned = any(warning.code == "sudden_change" for warning in answer.warnings)
    return {"best measure": inside, "held, or `sudden_change` raised": inside or warned}


def customer_difference(random: Random) -> Outcomes:
    records = [
        {"product": "A", "customer": name, "period": f"2025-{month:02d}", "returns": int(n), "predicted": predicted}
        for name, index, predicted in [("X", 3, 3), ("Y", 1, 10), ("Z", 1, 10)]
        for month, n in enumerate(random.poisson(index * predicted, 6), 1)
    ]
    found = [d for d in trials.run("/qmp-ranking", {"records": records}).differences if d.group["customer"] == "X"]
    return {"ratio to the rest": held(found[0].ratio, 3) if found else None}


def vintages(random: Random) -> Outcomes:
    yearly = 1.3 ** -np.arange(4.0)
    body = simulate_fleet(random, [1000] * 48, weibull_life(1, 1000), vintage=np.repeat(yearly, 12)).request()
    body["returns"] = [
        row | {"code": code, "count": int(count)}
        for row in body["returns"]
        for code, count in zip(("NFF", "PSU"), random.multinomial(row["count"], [0.3, 0.7]), strict=True)
    ]
    answer = trials.run("/cohort-analysis", body)
    band, rate = answer.vintages[1].ages[1], yearly[1] / 1000
    return {
        "improvement factor": held(answer.improvement_factor, 1.3),
        "rate in a band of age": held(band.rate_fit, rate * FIT_A_MONTH),
        "accumulated share": held(band.accumulated_share, -np.expm1(-rate * band.age)),
        "share of a code": held(answer.no_fault_share, 0.3),
    }


def return_rates(random: Random) -> Outcomes:
    answer = trials.run("/return-metrics", simulate_fleet(random, [1000] * 12, weibull_life(1, 1000)).request())
    return {
        "overall rate, and MTBF": held(answer.rate_fit, FIT_A_MONTH / 1000),
        "one month's rate": held(answer.periods[-1].rate_fit, FIT_A_MONTH / 1000),
    }


def handbook(random: Random) -> Outcomes:
    """The handbook is four times too high for both products."""
    similar = {"failure_rate_fit": 4000, "field": {"failures": int(random.poisson(20)), "unit_hours": 2e7}}
    body = {"new": {"failure_rate_fit": 2000}, "similar": similar}
    alone = trials.run("/handbook-prediction", body)
    tested = trials.run(
        "/handbook-prediction", body | {"tests": [{"failures": int(random.poisson(5)), "unit_hours": 1e7}]}
    )
    return {
        "corrected rate, K and MTBF": held(alone.corrected_fit, 500),
        "corrected rate with a life test": held(tested.corrected_fit, 500),
    }


def yields(random: Random) -> Outcomes:
    """The truth is PredIT's own curve, so this measures the counting alone."""
    body = {"base_rate_fit": 100, "production": [300, 600, 600]}
    expected = [year.upper.returns for year in trials.run("/yield-prediction", body).years]
    answer = trials.run("/yield-prediction", body | {"actual_returns": random.poisson(expected).tolist()})
    return {"fitted base rate": held(answer.fitted_base_rate_fit, 100)}


@dataclass(frozen=True)
class Study:
    name: str
    trial: Callable[[Random], Outcomes]
    trials: int


STUDIES = [
    Study("Fit: 20 failures, family named", partial(life_fit, named=True), 300),
    Study("Fit: 20 failures, family chosen", partial(life_fit, named=False), 150),
    Study("Fit: lognormal lives, family chosen", lognormal_fit, 100),
    Study("Fit: young fleet, family named", partial(field_fit, named=True), 150),
    Study("Fit: young fleet, family chosen", partial(field_fit, named=False), 100),
    Study("Adaptive forecast: young fleet", partial(young_forecast, options={}), 150),
    Study("Adaptive forecast: steady fleet", partial(steady_forecast, options={}), 150),
    Study("Adaptive forecast: steady fleet, totals", partial(steady_forecast, options={}, totals=True), 100),
    Study("Adaptive forecast: troubled fleets", troubled_forecast, 150),
    Study("Adaptive forecast: scattered fleet", effects, 150),
    Study(
        "Distribution forecast: young fleet, family named", partial(young_forecast, options=DISTRIBUTION | WEIBULL), 150
    ),
    Study("Distribution forecast: young fleet, family chosen", partial(young_forecast, options=DISTRIBUTION), 100),
    Study("Distribution forecast: steady fleet, family chosen", partial(steady_forecast, options=DISTRIBUTION), 100),
    Study("Change point: age", age_change, 100),
    Study("Change point: shipped", partial(step, axis="shipped", factor="vintage"), 100),
    Study("Change point: calendar", partial(step, axis="calendar", factor="calendar"), 100),
    Study("Screening", screening, 100),
    Study("QMP: steady", partial(qmp, course="steady at 1"), 1000),
    Study("QMP: just after a jump", partial(qmp, course="jumps from 1 to 3"), 1000),
    Study("QMP: a customer that differs", customer_difference, 400),
    Study("Vintages", vintages, 200),
    Study("Return rates", return_rates, 500),
    Study("Handbook", handbook, 1000),
    Study("Yields", yields, 500),
]


def measure(study: Study) -> dict[str, list[bool]]:
    """The outcomes of the intervals that were given. A refused request gives none."""
    given: dict[str, list[bool]] = defaultdict(list)
    for number in range(study.trials):
        try:
            outcomes = study.trial(np.random.default_rng([SEED, number]))
        except Refusal:
            continue
        for kind, outcome in outcomes.items():
            given[kind] += [] if outcome is None else [outcome]
    return given or {"all refused": []}


def _rows(study: Study) -> Iterator[list[object]]:
    for i, (kind, outcomes) in enumerate(measure(study).items()):
        count, shown = len(outcomes), ["", ""]
        if count:
            share = sum(outcomes) / count
            shown = [f"{share:.0%}", f"{100 * sqrt(share * (1 - share) / count):.1f}"]
        yield ["" if i else study.name, kind, *shown, count if count == study.trials else f"{count} of {study.trials}"]


def run() -> None:
    print_table(["study", "interval", "held", "±", "trials"], (row for study in STUDIES for row in _rows(study)))
