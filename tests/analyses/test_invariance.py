"""Changes to a request that must leave its answer alone, or move it in a known way."""

import re
from functools import cache

import numpy as np
import pytest

from examples.scenarios import catalogue, two_phases
from examples.synthetic import simulate_fleet, simulate_lives, weibull_life
from schemas.examples import HANDBOOK, MATRIX, QMP_PERIODS
from service.base.tuning import tune_process
from tests.calibration.trials import run
from tests.support import FAMILIES, WEIBULL, typed_model

DISTRIBUTION = {"method": "distribution"} | WEIBULL
METHODS = {"adaptive": {}, "distribution": DISTRIBUTION}
MONTHS = 18
TABLE = simulate_fleet(1, np.random.default_rng(1).integers(2000, 4000, MONTHS), weibull_life(1.4, 120))
FIELD = TABLE.request()
REMOVALS = [{"shipped": TABLE.month(i), "period": TABLE.month(i + 4), "count": 300} for i in range(MONTHS - 4)]
CODED = [row | {"code": ["NFF", "PSU", "FAN"][i % 3]} for i, row in enumerate(FIELD["returns"])]
FLEETS = {
    "plain": FIELD,
    "totals": TABLE.request(totals=True),
    "warranty": FIELD | {"warranty": 9},
    "removals": FIELD | {"removals": REMOVALS, "install_delay": 0.5},
    "repairable": FIELD | {"repairable": True, "returns": CODED, "exclude_codes": ["FAN"]},
    "late records": FIELD | {"records_from": "2021-07", "exclude_shipped": ["2021-03"]},
    "reporting delay": FIELD | {"reporting_delay": [0.9, 1]},
}
FIELD_ANALYSES = {
    "adaptive": ("/predict-returns", {"horizon": 6, "spares": {"turnaround": 2}}),
    "distribution": ("/predict-returns", DISTRIBUTION),
    "backtest": ("/backtest", {"horizon": 3, "origins": ["2022-01"]}),
    "fit": ("/fit-distribution", WEIBULL),
    "screening": ("/screen-data", {}),
    "age": ("/changepoint", WEIBULL | {"max_change_points": 1}),
    "shipped": ("/changepoint", {"axis": "shipped"}),
    "calendar": ("/changepoint", {"axis": "calendar"}),
    "vintages": ("/cohort-analysis", {"vintage": "quarter"}),
    "metrics": ("/return-metrics", {}),
    "qmp": ("/qmp-index", {"failure_rate_fit": 4000}),
}
NEED_COHORTS = {"screening", "age", "shipped", "vintages"}


def lives(kind):
    """Two of each unit, so that every row can be split."""
    rows = [row | {"count": 2} for row in simulate_lives(2, 40, 1.8, 500)["observations"]]
    if kind == "truncated":
        rows = [row | {"entry": row["time"] / 3} if i % 2 else row for i, row in enumerate(rows)]
    if kind == "inspected":
        rows = [
            row | {"after": row["time"] // 100 * 100, "time": row["time"] // 100 * 100 + 100} if row["failed"] else row
            for row in rows
        ]
    return {"observations": rows, "time_unit": "day"}


def by_product(rows):
    return [
        row | {"product": name}
        for name in "AB"
        for row in rows
        if name == "A" or row.get("shipped", row["period"]) < "2022"
    ]


EARLIER = [
    {"board_test_percent": board, "system_test_percent": system, "base_rate_fit": rate}
    for board, system, rate in [(2, 0.5, 170), (3, 0.9, 280), (5, 1.4, 600), (4, 2, 650)]
]
CASES = {
    f"{name}, {kind}": (path, fleet | options)
    for name, (path, options) in FIELD_ANALYSES.items()
    for kind, fleet in FLEETS.items()
    if kind != "totals" or name not in NEED_COHORTS
} | {
    **{f"fit, {kind} lives": ("/fit-distribution", lives(kind)) for kind in ("exact", "truncated", "inspected")},
    "fit, ranks": ("/fit-distribution", lives("exact") | WEIBULL | {"estimator": "rank_regression"}),
    "age, lives": ("/changepoint", lives("exact") | WEIBULL),
    "age, a change": ("/changepoint", simulate_fleet(3, [60_000] * 24, two_phases(10, 3)).request() | WEIBULL),
    "qmp, periods": ("/qmp-index", {"periods": QMP_PERIODS, "failure_rate_fit": 9627}),
    "ranking, records": ("/qmp-ranking", catalogue(1, 7, 3) | {"cost_per_return": 50}),
    "ranking, shipments": (
        "/qmp-ranking",
        {name: by_product(FIELD[name]) for name in ("shipments", "returns")}
        | {"failure_rate_fit": 4000, "warranty": 12},
    ),
    "yields": (
        "/yield-prediction",
        {"board_test_percent": 3, "system_test_percent": 1, "production": [900, 2000], "earlier_products": EARLIER},
    ),
    "handbook": ("/handbook-prediction", HANDBOOK | {"similar": {"failure_rate_fit": 9000, "field": FIELD}}),
    "matrix": ("/reliability-matrix", MATRIX),
}


@pytest.fixture(scope="module", autouse=True)
def _tuned():
    tune_process()


def leaves(node, place=""):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, f"{place}.{key}")
    else:
        yield place, node


def answer(path, body):
    """Every value by its place, less what echoes or counts the request's rows."""
    result = run(path, body).model_dump(exclude={"cleaned", "rows", "rejected"})
    return dict(leaves(result | {"warnings": sorted(warning["code"] for warning in result["warnings"])}))


def with_rows(node, change):
    if isinstance(node, dict):
        return {key: with_rows(child, change) for key, child in node.items()}
    return change(node) if isinstance(node, list) and node and isinstance(node[0], dict) else node


def with_dates(node, change):
    if isinstance(node, dict):
        return {key: with_dates(child, change) for key, child in node.items()}
    if isinstance(node, list):
        return [with_dates(child, change) for child in node]
    return change(node) if isinstance(node, str) and re.match(r"20\d\d-", node) else node


def shuffled(rows):
    return [rows[i] for i in np.random.default_rng(4).permutation(len(rows))]


def split(rows):
    """Each row as a third and the rest."""
    pieces = []
    for row in rows:
        amounts = [key for key in ("count", "units", "returns", "quantity") if key in row]
        if amounts and row[amounts[0]] > 1:
            part = {key: -(-row[key] // 3) for key in amounts}
            pieces += [row | part, row | {key: row[key] - part[key] for key in amounts}]
        else:
            pieces.append(row)
    return pieces


def years_on(years):
    return lambda label: f"{int(label[:4]) + years}{label[4:]}"


@pytest.mark.parametrize("case", CASES)
def test_the_order_and_division_of_rows_and_the_year_do_not_matter(case):
    path, body = CASES[case]
    divided = body if case == "matrix" else with_rows(body, split)  # the matrix echoes each row
    changed = with_dates(with_rows(divided, shuffled), years_on(-1))
    assert changed != body
    expected = {
        place: pytest.approx(value, rel=1e-4, abs=1e-9) if isinstance(value, float) else value
        for place, value in answer(path, body).items()
    }
    assert with_dates(answer(path, changed), years_on(1)) == expected


def in_hours(body):
    rows = [
        row | {key: 24 * row[key] for key in ("time", "after", "entry") if key in row} for row in body["observations"]
    ]
    return body | {"observations": rows, "time_unit": "hour"}


def bounds(*estimates):
    return np.array([[each.lower, each.value, each.upper] for each in estimates], dtype=float)


@pytest.mark.parametrize("kind", ["exact", "truncated", "inspected"])
@pytest.mark.parametrize("families", [None, *([name] for name in FAMILIES)], ids=str)
def test_a_fit_is_the_same_in_days_and_in_hours(kind, families):
    body = lives(kind) | {"distributions": families}
    days = run("/fit-distribution", body | {"ages": [100, 400]})
    hours = run("/fit-distribution", in_hours(body) | {"ages": [2400, 9600]})

    def figures(fit, unit):
        ages = bounds(fit.b_lives[0].age, fit.mean_life) / unit
        rates = bounds(fit.average_rate_fit, *(point.hazard_fit for point in fit.curve))
        shares = bounds(*(point.failed_share for point in fit.curve))
        others = [each.weight for each in fit.candidates] + [point.observed for point in fit.curve]
        return [*ages.flat, *rates.flat, *shares.flat, *others, fit.fit_p_value]

    assert figures(hours, 24) == pytest.approx(figures(days, 1), rel=1e-3, nan_ok=True)


def test_a_change_point_is_the_same_in_days_and_in_hours():
    random = np.random.default_rng(5)
    early = random.exponential(1000, 400)
    ages = np.where(early < 200, early, 200 + random.exponential(150, 400))
    body = {"observations": [{"time": age, "failed": True} for age in ages.tolist()], "time_unit": "day"} | WEIBULL
    days, hours = (run("/changepoint", each).change_points for each in (body, in_hours(body)))
    assert days
    assert bounds(*(point.age for point in hours)) / 24 == pytest.approx(bounds(*(p.age for p in days)), rel=1e-3)


@pytest.mark.parametrize("kind", FLEETS)
@pytest.mark.parametrize("family", ["weibull", "gamma", "loglogistic"])
def test_a_model_forecasts_the_same_in_any_unit(kind, family):
    months, hours = (
        run("/predict-returns", FLEETS[kind] | {"model": typed_model(family, unit, shape=1.4, scale=120 * size)}).total
        for unit, size in [("month", 1), ("hour", 730)]
    )
    assert bounds(hours) == pytest.approx(bounds(months), rel=1e-3)


LONG = simulate_fleet(6, [20_000] * 36, weibull_life(1.4, 200))
STEADY_REMOVALS = [{"shipped": LONG.month(i), "period": LONG.month(i + 7), "count": 3000} for i in range(29)]
OPTIONS = {
    "plain": lambda months: {},
    "warranty": lambda months: {"warranty": 18 / months},
    "returns after warranty": lambda months: {"warranty": 18 / months, "returns_after_warranty": True},
    "service life": lambda months: {"service_life": 36 / months},
    "install delay": lambda months: {"install_delay": 0.5 / months},
    "removals": lambda months: {"removals": STEADY_REMOVALS},
    "repairable": lambda months: {"repairable": True},
    "late records": lambda months: {"records_from": "2022-01"},
}


def long_fleet(option, totals):
    table = LONG
    if totals and option == "warranty":  # totals cannot tell which returns were past it
        table = simulate_fleet(6, LONG.units, lambda age: weibull_life(1.4, 200)(np.minimum(age, 18)))
    return table.request(totals=totals)


every_option = pytest.mark.parametrize("option", OPTIONS)
both_kinds = pytest.mark.parametrize("totals", [False, True], ids=["cohorts", "totals"])
both_methods = pytest.mark.parametrize("method", METHODS)


@cache
def monthly_total(option, totals, method):
    return run("/predict-returns", long_fleet(option, totals) | OPTIONS[option](1) | METHODS[method]).total.value


@every_option
@both_kinds
@both_methods
def test_quarters_give_nearly_the_total_of_months(option, totals, method):
    body = long_fleet(option, totals) | OPTIONS[option](3) | METHODS[method] | {"resolution": "quarter", "horizon": 4}
    assert run("/predict-returns", body).total.value == pytest.approx(monthly_total(option, totals, method), rel=0.05)


@every_option
def test_quarters_give_nearly_the_rate_and_the_life_of_months(option):
    def figures(months, resolution):
        body = LONG.request() | OPTIONS[option](months) | {"resolution": resolution}
        first_year = run("/cohort-analysis", body).vintages[1].ages[0]
        b10 = run("/fit-distribution", body | WEIBULL).b_lives[0].age.value * months
        return [b10, first_year.rate_fit.value]

    assert figures(3, "quarter") == pytest.approx(figures(1, "month"), rel=0.05)


@every_option
@both_kinds
@both_methods
def test_twice_the_fleet_gives_nearly_twice_the_forecast(option, totals, method):
    def doubled(rows):
        return [row | {key: 2 * row[key] for key in ("count", "units") if key in row} for row in rows]

    body = with_rows(long_fleet(option, totals) | OPTIONS[option](1), doubled) | METHODS[method]
    total = run("/predict-returns", body).total.value
    assert total == pytest.approx(2 * monthly_total(option, totals, method), rel=0.03)


WORN = simulate_fleet(7, [60] * 12, weibull_life(2.5, 11))
LEFT = [{"shipped": WORN.month(i), "period": WORN.month(i + 1), "count": 5} for i in range(5, 11)]
PLANNED = [{"shipped": WORN.month(i), "period": WORN.month(12), "count": 20} for i in range(8, 12)]
WORN_OPTIONS = {
    "plain": {},
    "removals": {"removals": LEFT},
    "planned removals": {"removals": PLANNED},
    "planned shipments": {"planned_shipments": [{"period": "2022-03", "units": 100}]},
    "late records": {"records_from": "2021-06"},
    "reporting delay": {"reporting_delay": [0.6, 0.9, 1]},
    "excluded": {"exclude_shipped": ["2021-02"], "install_delay": 0.5},
}


@pytest.mark.parametrize("option", WORN_OPTIONS)
@both_kinds
@both_methods
def test_no_forecast_exceeds_the_survivors(option, totals, method):
    """The horizon outlasts every unit, so the forecast presses against the limit."""
    body = WORN.request(totals=totals) | WORN_OPTIONS[option] | METHODS[method]
    result = run("/predict-returns", body | {"horizon": 48, "spares": {"turnaround": 40}})
    survivors = sum(cohort.survivors for cohort in result.cohorts)
    if option != "late records":
        gone = WORN.returned.sum() + (30 if option == "removals" else 0)
        assert survivors <= sum(cohort.units for cohort in result.cohorts) - gone + 1e-6
    assert 0.6 * survivors < result.total.value <= survivors * (1 + 1e-6)
    assert max(result.total.upper, result.spares[0].stock) <= np.ceil(survivors - 1e-6) + 1e-3
    for cohort in result.cohorts:
        assert cohort.returns.value <= cohort.survivors * (1 + 1e-6)
        assert cohort.returns.upper <= np.ceil(cohort.survivors) + 1e-3
