"""False alarms, and months to detection, on synthetic catalogues."""

import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from benchmarks.timing import print_table
from examples.synthetic import Table, life_from_hazard, simulate_fleet, weibull_life
from schemas.catalogue import Alert, AlertKind, CatalogueRequest
from service.analyses.catalogue.alerts import find_alerts
from service.analyses.catalogue.products import Product, read_catalogue
from service.base.notices import Notices

KINDS = get_args(AlertKind)
MONTHS, ONSET, PRODUCTS = 36, 24, 30
MONTHLY = 0.02 / 12  # the usual rate


@dataclass(frozen=True)
class Noise:
    """Standard deviations of log rates, and how many returns come at once."""

    products: float = 0.2
    cohorts: float = 0.0
    months: float = 0.0
    lump: int = 1
    totals: bool = False


SOUND = {
    "like products": Noise(),
    "unlike products": Noise(products=0.7),
    "uneven cohorts and months": Noise(cohorts=0.25, months=0.25),
    "returns in lumps of 5": Noise(lump=5),
    "totals only": Noise(totals=True),
    "totals only, uneven months": Noise(months=0.25, totals=True),
}


def sound_product(random: np.random.Generator, noise: Noise) -> Table:
    shape, level = random.uniform(0.8, 1.1), 24 * MONTHLY * random.lognormal(0, noise.products)
    units = np.full(MONTHS, int(np.exp(random.uniform(np.log(30), np.log(3000)))) // noise.lump)
    units[: max(random.integers(-30, 30), 0)] = 0  # half are launched later
    table = simulate_fleet(
        random,
        units,
        weibull_life(shape, 24 / level ** (1 / shape)),
        vintage=random.lognormal(0, noise.cohorts, MONTHS),
        calendar=random.lognormal(0, noise.months, MONTHS),
    )
    return replace(table, units=table.units * noise.lump, returned=table.returned * noise.lump)


def faulty_product(random: np.random.Generator, kind: str, units: int) -> Table:
    """Its fault begins in the month `ONSET`."""
    months, usual = np.arange(MONTHS), weibull_life(1, 1 / MONTHLY)
    shipped = np.full(MONTHS, units)
    if kind == "bad_batch":
        vintage = np.where((months >= ONSET) & (months < ONSET + 2), 5, 1)
        return simulate_fleet(random, shipped, usual, vintage=vintage)
    if kind == "rising":
        return simulate_fleet(random, shipped, usual, calendar=np.where(months >= ONSET, 3, 1))
    if kind == "high_rate":
        return simulate_fleet(random, shipped * (months >= ONSET), weibull_life(1, 1 / MONTHLY / 5))
    worn = life_from_hazard(lambda age: MONTHLY * np.maximum(age / 12, 1) ** 3)
    return simulate_fleet(random, shipped * (months >= ONSET - 12), worn)


def request(tables: Mapping[str, Table], totals: bool = False) -> dict[str, Any]:
    body: dict[str, Any] = {"shipments": [], "returns": []}
    for name, table in tables.items():
        own = table.request(totals=totals)
        for rows in ("shipments", "returns"):
            body[rows] += [row | {"product": name} for row in own[rows]]
        body["as_of"] = own["as_of"]
    return body


def read(body: dict[str, Any]) -> list[Product]:
    return read_catalogue(CatalogueRequest.model_validate(body), Notices()).products


def sound_catalogue(random: np.random.Generator, noise: Noise, products: int = PRODUCTS) -> dict[str, Table]:
    return {f"S{i}": sound_product(random, noise) for i in range(products)}


def false_alarms(noise: Noise, catalogues: int) -> list[list[Alert]]:
    random = np.random.default_rng(1)
    bodies = (request(sound_catalogue(random, noise), noise.totals) for _ in range(catalogues))
    return [find_alerts(read(body), {}, 0.9) for body in bodies]


def detections(units: int, catalogues: int) -> dict[str, list[tuple[float, bool]]]:
    """Each catalogue has one fault of each kind. For each: the closes until its first alert, and if that named it."""
    random = np.random.default_rng(2)
    found: dict[str, list[tuple[float, bool]]] = {kind: [] for kind in KINDS}
    for _ in range(catalogues):
        faulty = {kind: faulty_product(random, kind, units) for kind in KINDS}
        whole = request(sound_catalogue(random, Noise(), PRODUCTS - len(KINDS)) | faulty)
        first: dict[str, tuple[float, bool]] = {}
        for closes in range(1, MONTHS - ONSET + 1):
            if first.keys() >= {*KINDS}:
                break
            then = faulty["rising"].month(ONSET + closes - 1)
            known = whole | {"as_of": then, "returns": [row for row in whole["returns"] if row["period"] <= then]}
            for alert in find_alerts(read(known), {}, 0.9):
                first.setdefault(alert.product, (closes, alert.kind == alert.product))
        for kind in KINDS:
            found[kind].append(first.get(kind, (np.inf, False)))
    return found


def _detection_row(kind: str, units: int, trials: list[tuple[float, bool]]) -> list[object]:
    months, named = np.array(trials).T
    median, found = np.median(months), np.isfinite(months).sum()
    shown = f"{median:g}" if np.isfinite(median) else "over 12"
    return [f"`{kind}`", f"{units:,}", f"{found} of {len(trials)}", shown, f"{named.sum():.0f}"]


def run() -> None:
    rows = []
    for name, noise in SOUND.items():
        counts = Counter(alert.kind for alerts in false_alarms(noise, 30) for alert in alerts)
        rows.append([name, *(counts[kind] for kind in KINDS)])
    print_table([f"30 sound catalogues of {PRODUCTS} products", *(f"`{kind}`" for kind in KINDS)], rows)
    print()
    found = {units: detections(units, 10) for units in (100, 500, 2500)}
    print_table(
        ["fault", "units a month", "found in 12 months", "median months", "first alert of the right kind"],
        (_detection_row(kind, units, found[units][kind]) for kind in KINDS for units in found),
    )
    products = read(request(sound_catalogue(np.random.default_rng(3), Noise(), 1200)))
    began = time.process_time()
    alerts = find_alerts(products, {}, 0.9)
    print(f"\n1,200 sound products of {MONTHS} months: {time.process_time() - began:.1f} s, {len(alerts)} alerts")
