"""Reserves against real run-off: fleets with a warranty imposed, and insurers' paid claims."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from importlib.util import find_spec
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import trials
from benchmarks.backtests import Score
from benchmarks.catalogue_pooling import Tables, catalogue_request, months_through
from benchmarks.public_data import DATA, drive_fleets
from benchmarks.timing import print_table
from examples.synthetic import Table
from schemas.common import Estimate

SQUARES, FIRST_YEAR, YEARS = 100, 1998, 10
KNOWN = np.add.outer(np.arange(YEARS), np.arange(YEARS)) < YEARS  # a square's upper triangle
NO_RESERVE = Estimate(value=0, lower=0, upper=0)


@dataclass(frozen=True)
class Study:
    name: str
    file: str
    observed_to: str
    cover: int  # in months
    first_close: str
    last_close: str
    step: int  # months between closes


STUDIES = [
    Study("disk drives", "backblaze-to-2016-03", "2016-03", 12, "2014-03", "2015-03", 3),
    Study("disk drives", "backblaze-returns-to-2024-03", "2018-03", 24, "2014-03", "2016-03", 3),
    Study("compute nodes", "lanl-nodes-to-2005-08", "2005-08", 12, "2002-08", "2004-05", 3),
    Study("ocean floats", "argo-programmes-to-2011-12", "2011-12", 24, "2003-12", "2009-12", 6),
    Study("gifts", "online-retail-to-2011-11", "2011-11", 3, "2011-03", "2011-08", 1),
]


class Outcome(NamedTuple):
    reserve: Estimate
    chain_ladder: float
    actual: float


class Square(NamedTuple):
    """In thousands of dollars, by accident year."""

    premiums: np.ndarray
    paid: np.ndarray  # cumulative, with a column for each year of development

    @property
    def paid_later(self) -> float:
        latest = np.fliplr(self.paid).diagonal()
        return float(self.paid[:, -1].sum() - latest.sum())


def under_cover(table: Table, cover: int, random: np.random.Generator) -> Table:
    """Only the claims. Units enter service evenly through their month, so the last lag is covered half of the time."""
    months = np.arange(len(table.units))
    lags = months - months[:, None]
    chance = np.clip(cover + 0.5 - lags, 0, 1)
    return table.with_returns(random.binomial(table.returned, chance))


def shipped_by(table: Table, close: str) -> Table:
    """Only the units shipped by the close, with all that became of them."""
    shipped = np.arange(len(table.units)) < months_through(table, close)
    rows = shipped[:, None]
    return replace(table, units=table.units * shipped, returned=table.returned * rows, removed=table.removed * rows)


def claims_by_lag(table: Table, close: str, cover: int) -> np.ndarray:
    """The claims known at the close, with a row for each shipping month, latest first."""
    months = months_through(table, close)
    claims = np.zeros((months, cover + 1))
    for age, cohort in enumerate(reversed(range(months))):
        known = table.returned[cohort, cohort:months][: cover + 1]
        claims[age, : len(known)] = known
    return claims


def added_up(triangles: Sequence[np.ndarray]) -> np.ndarray:
    total = np.zeros_like(max(triangles, key=len))
    for each in triangles:
        total[: len(each)] += each
    return total


def chain_ladder(claims: np.ndarray) -> float:
    """Volume-weighted factors, or 1 with no claims to grow. Past the oldest lag, claims go on level."""
    cumulative = claims.cumsum(1)
    ultimate = cumulative[:, -1].copy()
    cover = claims.shape[1] - 1
    oldest = min(len(claims) - 1, cover)
    monthly_share = 2.0  # of the claims so far, which in the first lag took half a month
    for lag in range(1, oldest + 1):
        before = cumulative[lag:, lag - 1].sum()
        factor = cumulative[lag:, lag].sum() / before if before else 1.0
        ultimate[:lag] *= factor
        monthly_share = 1 - 1 / factor
    tail = 1 + monthly_share * max(cover - 0.5 - oldest, 0)
    return float(ultimate.sum() * tail - claims.sum())


def close_books(tables: Tables, close: str, cover: int) -> tuple[Outcome, list[Outcome]]:
    """The catalogue's outcome, and those of the products that have had a claim and still have units under cover."""
    sold = {name: shipped_by(table, close) for name, table in tables.items() if table.month(0) <= close}
    body = catalogue_request(sold, close) | {"warranty": cover, "horizon": 1}
    answer = trials.run("/predict-catalogue", body)
    reserves = {each.product: each.reserve.claims for each in answer.products}
    triangles, products, total = [], [], 0.0
    for name, table in sold.items():
        months = months_through(table, close)
        claims = claims_by_lag(table, close, cover)
        actual = float(table.returned[:, months:].sum())
        triangles.append(claims)
        total += actual
        if claims.any() and table.units[:months][-cover:].any():
            products.append(Outcome(reserves.get(name, NO_RESERVE), chain_ladder(claims), actual))
    return Outcome(answer.reserve.claims, chain_ladder(added_up(triangles)), total), products


def run_study(study: Study) -> tuple[list[Outcome], list[Outcome]]:
    random = np.random.default_rng(2026)
    fleets = drive_fleets(study.file, study.observed_to, least_returns=0)
    tables = {name: under_cover(table, study.cover, random) for name, table in fleets.items()}
    closes = pd.period_range(study.first_close, study.last_close, freq="M")[:: study.step]
    assert str(closes[-1] + study.cover) <= study.observed_to, "the last close's run-off must be complete"
    totals, products = [], []
    for close in closes:
        total, own = close_books(tables, str(close), study.cover)
        totals.append(total)
        products += own
    return totals, products


def bias_and_error(values: Sequence[float], actual: Sequence[float]) -> str:
    misses = np.subtract(values, actual) / sum(actual)
    return f"{misses.sum():+.0%}, {abs(misses).sum():.0%}"


def fleet_scores(outcomes: Sequence[Outcome]) -> list[object]:
    actual = [each.actual for each in outcomes]
    held = np.mean([trials.holds(each.reserve, each.actual) for each in outcomes])
    ours = bias_and_error([each.reserve.value for each in outcomes], actual)
    theirs = bias_and_error([each.chain_ladder for each in outcomes], actual)
    return [len(outcomes), f"{held:.0%}", ours, theirs]


def fleet_rows() -> Iterator[list[object]]:
    for study in STUDIES:
        totals, products = run_study(study)
        name = f"{study.name}, {study.cover} months"
        yield [name, "total", *fleet_scores(totals)]
        yield [name, "products", *fleet_scores(products)]


def read_squares() -> list[Square]:
    """Evenly spaced, by line of business and company code, among the full squares whose amounts are all positive."""
    with (files("chainladder") / "utils" / "data" / "clrd2025.csv").open() as file:
        rows = pd.read_csv(file).sort_values(["AccidentYear", "DevelopmentLag"])
    squares = []
    for _, own in rows.groupby(["LOB", "GRCODE"]):
        if len(own) != YEARS * YEARS:
            continue
        premiums = own["EarnedPremNet"].to_numpy()[::YEARS]
        paid = own["CumPaidLoss"].to_numpy().reshape(YEARS, YEARS)
        square = Square(premiums, paid)
        if premiums.min() > 0 and paid.min() > 0 and square.paid_later > 0:
            squares.append(square)
    return [squares[i * len(squares) // SQUARES] for i in range(SQUARES)]


def square_request(square: Square) -> dict[str, Any]:
    """The upper triangle. Development year k is age k, and a recovery is taken off the payments before it."""
    shipments, returns = [], []
    for i, premium in enumerate(square.premiums):
        year = FIRST_YEAR + i
        known = square.paid[i, KNOWN[i]]
        rising = np.minimum.accumulate(known[::-1])[::-1]
        shipments.append({"period": str(year), "units": int(premium)})
        for age, amount in enumerate(np.diff(rising, prepend=0), start=1):
            if amount:
                returns.append({"shipped": str(year), "period": str(year + age), "count": int(amount)})
    options = {"timing": "interval", "warranty": YEARS, "repairable": True, "horizon": 1}
    return {"shipments": shipments, "returns": returns, "as_of": str(FIRST_YEAR + YEARS)} | options


def our_reserve(square: Square) -> Estimate:
    reserve: Estimate = trials.run("/predict-returns", square_request(square)).reserve.claims
    return reserve


def mack_reserve(square: Square) -> Estimate:
    """With a lognormal range of Mack's mean and standard error. A mean below zero counts as no reserve."""
    import chainladder

    years, lags = np.nonzero(KNOWN)
    origins = FIRST_YEAR + years
    cells = pd.DataFrame({"origin": origins, "valued": origins + lags, "paid": square.paid[KNOWN]})
    triangle = chainladder.Triangle(cells, origin="origin", development="valued", columns="paid", cumulative=True)
    fitted = chainladder.MackChainladder().fit(triangle)
    mean = float(np.nansum(fitted.ibnr_.values))
    if mean <= 0:
        return NO_RESERVE
    error = float(fitted.total_mack_std_err_.to_numpy().item())
    sigma = np.sqrt(np.log1p((error / mean) ** 2))
    median = mean * np.exp(-(sigma**2) / 2)
    spread = np.exp(NormalDist().inv_cdf(0.95) * sigma)
    return Estimate(value=mean, lower=median / spread, upper=median * spread)


def square_scores(reserves: Sequence[Estimate], actual: Sequence[float]) -> list[object]:
    score = Score.of(list(zip(reserves, actual, strict=True)))
    values = np.array([each.value for each in reserves])
    misses = values / actual - 1
    summed = values.sum() / sum(actual) - 1
    biases = [f"{np.median(misses):+.0%}", f"{summed:+.0%}"]
    return [score.forecasts, f"{score.held:.0%}", *biases, f"{np.median(abs(misses)):.0%}", f"{score.interval:.2f}"]


def square_rows() -> Iterator[list[object]]:
    squares = read_squares()
    actual = [square.paid_later for square in squares]
    for name, method in (("fieldcast", our_reserve), ("Mack's chain ladder", mack_reserve)):
        reserves = [method(square) for square in squares]
        yield [name, *square_scores(reserves, actual)]


def run() -> None:
    if (DATA / "fleets").is_dir():
        header = ["fleet, cover", "reserve of", "closes", "held", "bias, error", "chain ladder: bias, error"]
        print_table(header, fleet_rows())
    else:
        print(f"The real fleets are skipped: there is no {DATA / 'fleets'}.")
    print()
    if find_spec("chainladder"):
        header = ["method", "squares", "held", "median bias", "bias of the sum", "median error", "interval score"]
        print_table(header, square_rows())
    else:
        print("The insurers' squares are skipped: chainladder is not installed. `make benchmark` installs it.")
