"""Six-month totals with 90% intervals: products forecast as a catalogue, and each alone. Then simulated reserves."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benchmarks import trials
from benchmarks.backtests import HORIZON, Score
from benchmarks.public_data import DATA, drive_fleets
from benchmarks.timing import print_table
from examples.synthetic import Table, life_from_hazard, simulate_fleet, weibull_life
from schemas.common import Estimate
from service.core.errors import Refusal

SEEN, CATALOGUES = 24, 10
COVER, CLOSES = 18, 60
Tables = Mapping[str, Table]
Origin = tuple[Tables, str]  # with the last month that is known


@dataclass(frozen=True)
class Kind:
    like: bool = True  # one curve by age with a hump, at levels near each other; or else each its own Weibull
    shared: float = 0.0  # the monthly step of a random walk in the log rate, which all products follow
    own: float = 0.0  # and of each one's own
    totals: bool = False


KINDS = {
    "like": Kind(),
    "like, totals only": Kind(totals=True),
    "like, drifting together": Kind(shared=0.08),
    "unlike": Kind(like=False),
    "unlike, drifting apart": Kind(like=False, own=0.08),
}


def simulate_catalogue(
    seed: int | list[int], products: int, kind: Kind, seen: int = SEEN, later: int = HORIZON
) -> dict[str, Table]:
    """Synthetic. A third of the products ship from the first month, and the rest are launched later."""
    random, months = np.random.default_rng(seed), seen + later
    peak, shared = random.uniform(8, 16), random.normal(0, kind.shared, months).cumsum()
    humped = life_from_hazard(lambda age: 0.001 * (1 + np.exp(-age) + 2 * np.exp(-(((age - peak) / 4) ** 2))), months)
    tables = {}
    for i in range(products):
        units = random.poisson(np.exp(random.uniform(np.log(100), np.log(2000))), months)
        units[: random.integers(1, seen - 2) if i % 3 else 0] = 0
        shape = random.uniform(0.5, 2.2)
        life = humped if kind.like else weibull_life(shape, 12 / 0.02 ** (1 / shape))
        level = random.lognormal(0, 0.3 if kind.like else 1.0)
        calendar = np.exp(shared + random.normal(0, kind.own, months).cumsum())
        tables[f"P{i:04d}"] = simulate_fleet(random, units, life, vintage=level, calendar=calendar)
    return tables


def catalogue_request(tables: Tables, as_of: str, *, totals: bool = False) -> dict[str, Any]:
    """The returns through `as_of`. Later shipments and removals are the plan."""
    body: dict[str, Any] = {"shipments": [], "returns": [], "removals": []}
    for name, table in tables.items():
        own = table.request(totals=totals)
        own["returns"] = [row for row in own["returns"] if row["period"] <= as_of]
        for key, rows in body.items():
            rows += [row | {"product": name} for row in own.get(key, [])]
    return body | {"as_of": as_of}


def under_cover(table: Table, seen: int, cover: int) -> Table:
    """Nothing ships after the close, and no return is on record past the cover."""
    cohorts, periods = np.indices(table.returned.shape)
    lags = periods - cohorts
    # Units enter service through their month, so about half are still covered in the last lag.
    kept = np.where(lags < cover, 1, 0.5 * (lags == cover)) * (cohorts < seen)
    returned = np.random.default_rng(table.units).binomial(table.returned, kept)
    return replace(table, units=table.units * (cohorts[:, 0] < seen), returned=returned)


def months_through(table: Table, as_of: str) -> int:
    return sum(table.month(i) <= as_of for i in range(len(table.units)))


def compare(origins: Iterable[Origin], totals: bool = False) -> tuple[list[Score], list[Score], float]:
    """The products' and the totals' scores, together and alone, and the mean pooled weight."""
    products, sums, weights = [], [], []
    for tables, as_of in origins:
        seen = {name: months_through(table, as_of) for name, table in tables.items()}
        alone = {}
        for name, table in tables.items():
            if table.units[: seen[name]].any():
                with suppress(Refusal):  # then neither side has it
                    body = table.request(seen[name], totals=totals) | {"horizon": HORIZON}
                    alone[name] = trials.run("/predict-returns", body).total
        body = catalogue_request({name: tables[name] for name in alone}, as_of, totals=totals)
        answer = trials.run("/predict-catalogue", body | {"horizon": HORIZON})
        actual = {name: tables[name].returned[:, seen[name] :][:, :HORIZON].sum() for name in alone}
        # A product with no return yet would flatter pooling: alone, it has only a vague guess.
        scored = [each for each in answer.products if each.returns]
        products += [(each.total, alone[each.product], actual[each.product]) for each in scored]
        weights += [each.pooled_weight for each in scored]
        added = {
            key: sum(getattr(alone[each.product], key) for each in answer.products) for key in Estimate.model_fields
        }
        sums.append((answer.total, Estimate(**added), sum(actual[each.product] for each in answer.products)))

    def scores(cases: list[Any]) -> list[Score]:
        return [Score.of([(case[side], case[2]) for case in cases]) for side in (0, 1)]

    return scores(products), scores(sums), float(np.mean(weights))


def _real(name: str, last: str, since: str, step: int) -> list[Origin]:
    tables = drive_fleets(name, last, least_returns=0)
    oldest = max(tables.values(), key=lambda table: len(table.units))
    dates = map(oldest.month, range(len(oldest.units) - 1 - HORIZON, 0, -step))
    return [(tables, as_of) for as_of in dates if as_of >= since]


def _cases() -> Iterator[tuple[str, list[Origin], bool]]:
    if DATA.is_dir():
        yield "disk drives to 2016-03", _real("backblaze-to-2016-03", "2016-03", "2014-03", 3), False
        yield "disk drives to 2018-03", _real("backblaze-returns-to-2024-03", "2018-03", "2016-03", 6), False
        yield "compute nodes", _real("lanl-nodes-to-2005-08", "2005-08", "2002-08", 3), False
        yield "ocean floats", _real("argo-programmes-to-2011-12", "2011-12", "2004-06", 12), False
        yield "gifts", _real("online-retail-to-2011-11", "2011-11", "2011-02", 1), False
    for number, (name, kind) in enumerate(KINDS.items()):
        catalogues = [simulate_catalogue([2026, number, i], 16, kind) for i in range(CATALOGUES)]
        yield f"simulated: {name}", [(each, each["P0000"].month(SEEN - 1)) for each in catalogues], kind.totals


def _reserves(number: int, kind: Kind) -> list[object]:
    products, totals = [], []
    for i in range(CLOSES):
        tables = simulate_catalogue([2027, number, i], 16, kind, SEEN, COVER)
        tables = {name: under_cover(table, SEEN, COVER) for name, table in tables.items()}
        body = catalogue_request(tables, tables["P0000"].month(SEEN - 1), totals=kind.totals)
        answer = trials.run("/predict-catalogue", body | {"horizon": 1, "warranty": COVER})
        actual = {name: float(table.returned[:, SEEN:].sum()) for name, table in tables.items()}
        products += [(each.reserve.claims, actual[each.product]) for each in answer.products]
        totals.append((answer.reserve.claims, sum(actual.values())))
    low, high = np.median([(each.lower / each.value - 1, each.upper / each.value - 1) for each, _ in totals], axis=0)
    bias = sum(each.value for each, _ in totals) / sum(actual for _, actual in totals) - 1
    held = [f"{Score.of(cases).held:.0%}" for cases in (products, totals)]
    return [*held, f"{low:+.0%} to {high:+.0%}", f"{bias:+.0%}"]


def _pairs(ours: Score, alone: Score) -> list[object]:
    held, error = f"{ours.held:.0%} / {alone.held:.0%}", f"{ours.error:.2f} / {alone.error:.2f}"
    return [ours.forecasts, held, error, f"{ours.interval:.2f} / {alone.interval:.2f}"]


def run() -> None:
    results = {name: compare(origins, totals) for name, origins, totals in _cases()}
    header = ["catalogue", "forecasts", "interval held", "error", "interval score"]
    print("Each pair is as a catalogue / alone. Products:\n")
    rows = [[name, *_pairs(*products), f"{weight:.2f}"] for name, (products, _, weight) in results.items()]
    print_table([*header, "pooled weight"], rows)
    print("\nThe total, which alone is the sum of the products' values and of their bounds:\n")
    print_table(header, [[name, *_pairs(*sums)] for name, (_, sums, _) in results.items()])
    print(f"\nThe reserves of {CLOSES} simulated catalogues of each kind:\n")
    rows = [[name, *_reserves(number, kind)] for number, (name, kind) in enumerate(KINDS.items())]
    print_table(["catalogue", "products held", "total held", "the total's usual range", "bias"], rows)
