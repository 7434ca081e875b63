"""A synthetic maker, simulated unit by unit, whose faults and their future claims are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

COST, COVER, LOTS_A_MONTH = 100, 24, 3
YEARLY = 0.02  # the typical product's claims in its first year
FACTORS = ["Lot", "Version", "Plant"]


@dataclass(frozen=True)
class Fault:
    """One more way to fail, in the units of one level."""

    factor: str
    level: str
    share: float  # expected claims of one unit in `COVER` months
    shape: float = 1.0


@dataclass(frozen=True)
class Maker:
    products: int = 6
    months: int = 30
    monthly: int = 400  # the typical product's units
    covers: tuple[int, ...] = (COVER,) * 4  # by customer
    shelves: tuple[float, ...] = (0,) * 4  # each customer's mean wait before service and cover begin
    starts_known: bool = False  # claims give the start of cover
    lot_scatter: float = 0.0  # standard deviation of log rates
    drift: float = 0.0  # change in the log rate from the first month of building to the last
    shock: float = 1.0  # multiplies all rates in the three months that end two before the last
    repairable: bool = False
    fault: Fault | None = None


def month(time: float) -> str:
    years, months = divmod(int(np.floor(time)), 12)
    return f"{2022 + years}-{months + 1:02d}"


def simulate_units(random: np.random.Generator, maker: Maker) -> pd.DataFrame:
    """Times are in months. Lots overlap in time, and each version takes over from the last in the course of a month."""
    sizes = maker.monthly * maker.months * random.lognormal(0, 0.4, maker.products)
    product = np.repeat(np.arange(maker.products), sizes.astype(int))
    count = len(product)
    built = random.uniform(0, maker.months, count)
    lot = (built * LOTS_A_MONTH + random.uniform(0, LOTS_A_MONTH, count)).astype(int)
    version = ((built + random.uniform(0, 1, count)) / 6).astype(int)
    customer = random.integers(len(maker.covers), size=count)
    shipped = built + random.gamma(2, 0.4, count)
    rate = YEARLY * random.lognormal(0, 0.4, maker.products)[product]
    rate *= random.lognormal(0, maker.lot_scatter, lot.max() + 1)[lot]
    rate *= np.exp(maker.drift * (built / maker.months - 0.5))
    return pd.DataFrame(
        {
            "product": np.char.add("P", product.astype(str)),
            "built": built,
            "shipped": shipped,
            "start": shipped + random.gamma(3, 1 / 3, count) * np.array(maker.shelves)[customer],
            "cover": np.array(maker.covers)[customer],
            "rate": rate,
            "shape": random.uniform(0.7, 1.2, maker.products)[product],
            "Lot": np.char.add("L", lot.astype(str)),
            "Version": np.char.add("V", version.astype(str)),
            "Plant": random.choice(["North", "South", "West"], count, p=[0.5, 0.3, 0.2]),
            "Customer": np.char.add("C", customer.astype(str)),
        }
    )


def _events(random: np.random.Generator, units: pd.DataFrame, yearly: Any, shape: Any) -> pd.DataFrame:
    """A Poisson process under cover, whose expected count at an age is `yearly` × (age ÷ 12) ** `shape`."""
    counts = random.poisson(yearly * (units["cover"] / 12) ** shape)
    events = units.assign(shape=shape).loc[units.index.repeat(counts)]
    age = events["cover"] * random.random(len(events)) ** (1 / events["shape"])
    return events.assign(time=events["start"] + age)


def simulate_claims(random: np.random.Generator, maker: Maker, units: pd.DataFrame) -> pd.DataFrame:
    """Every claim to the end of cover, those of the future included."""
    usual = _events(random, units, units["rate"] * maker.shock, units["shape"])
    shocked = usual["time"].between(maker.months - 5, maker.months - 2)
    claims = usual[shocked | (random.random(len(usual)) < 1 / maker.shock)].assign(faulty=False)
    if fault := maker.fault:
        yearly = fault.share * (12 / COVER) ** fault.shape
        extra = _events(random, units[units[fault.factor] == fault.level], yearly, fault.shape)
        claims = pd.concat([claims, extra.assign(faulty=True)])
    claims = claims.sort_values("time")
    return claims if maker.repairable else claims[~claims.index.duplicated()]


def _counted(units: pd.DataFrame, date: str, columns: list[str]) -> pd.DataFrame:
    counts = units.groupby(["product", units[date].astype(int), *columns]).size().reset_index(name="units")
    return counts.assign(period=counts[date].map(month))


def request(maker: Maker, units: pd.DataFrame, claims: pd.DataFrame, months: int) -> dict[str, Any]:
    """What is on record after so many months. The build records hold the unshipped stock too."""
    sales = _counted(units[units["shipped"] < months], "shipped", ["Customer", "cover"])
    builds = _counted(units[units["built"] < months], "built", FACTORS)
    shipments = [
        {"product": row["product"], "period": row["period"], "units": row["units"], "warranty": row["cover"]}
        | {"factors": {"Customer": row["Customer"]}}
        for row in sales.to_dict("records")
    ]
    returns = [
        {"product": row["product"], "period": month(row["time"]), "shipped": month(row["shipped"])}
        | {"built": month(row["built"]), "factors": {name: row[name] for name in [*FACTORS, "Customer"]}}
        | ({"in_service": month(row["start"])} if maker.starts_known else {})
        for row in claims[claims["time"] < months].to_dict("records")
    ]
    return {
        "shipments": shipments,
        "returns": returns,
        "builds": builds[["product", "period", "units"]].to_dict("list") | {"factors": builds[FACTORS].to_dict("list")},
        "as_of": month(months - 1),
        "warranty": COVER,
        "cost_per_return": COST,
        "repairable": maker.repairable,
    }


def cost_to_come(claims: pd.DataFrame, months: int) -> float:
    """What the fault will still cost on the units shipped so far."""
    return COST * float((claims["faulty"] & (claims["shipped"] < months) & (claims["time"] >= months)).sum())
