"""False drivers, months to detection, the cost to come and the search's speed, on a synthetic maker."""

import json
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.maker import COST, COVER, Fault, Maker, cost_to_come, request, simulate_claims, simulate_units
from benchmarks.timing import print_table
from benchmarks.trials import holds
from service.base.tuning import tune_process
from service.intake.files.file import File
from service.runner.run import run_files, run_json

PATH = "/predict-catalogue"
SOUND = {
    "plain": Maker(),
    "covers of 12 to 36 months": Maker(covers=(12, 24, 24, 36)),
    "shelves of 0 to 6 months, starts known": Maker(shelves=(0, 2, 4, 6), starts_known=True),
    "shelves of 0 to 6 months, starts unknown": Maker(shelves=(0, 2, 4, 6)),
    "lots scatter by 25%": Maker(lot_scatter=0.25),
    "the rate halves over the vintages": Maker(drift=-np.log(2)),
    "three months at twice the rate": Maker(shock=2),
    "six months old": Maker(months=6),
}
# The usual claims under cover are about 4%, so these come back at about 6 and 3 times the usual rate.
FAULTS = {"lot": Fault("Lot", "L56", 0.2), "version": Fault("Version", "V3", 0.08)}
SHAPES = {"constant": 1.0, "early life": 0.5, "wear-out": 2.0}
WATCHED = 12  # months


def simulate(maker: Maker, *seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    random = np.random.default_rng(seed)
    units = simulate_units(random, maker)
    return units, simulate_claims(random, maker, units)


def close(body: dict[str, Any]) -> Any:
    return run_json(PATH, json.dumps(body).encode())


def named(answer: Any, fault: Fault) -> Any:
    return next((each for each in answer.drivers if (each.factor, each.level) == (fault.factor, fault.level)), None)


def false_rows(companies: int) -> Iterator[list[object]]:
    for number, (name, maker) in enumerate(SOUND.items()):
        answers = [close(request(maker, *simulate(maker, 1, number, seed), maker.months)) for seed in range(companies)]
        yield [name, companies, sum(len(each.drivers) for each in answers), sum(len(each.alerts) for each in answers)]


def detection(fault: Fault, seed: int) -> tuple[float, float, int]:
    """Closes from the first shipment until the driver is named, and until any product's alert; and other drivers."""
    maker = Maker(months=31, fault=fault)
    units, claims = simulate(maker, 2, seed)
    first = int(units["shipped"][units[fault.factor] == fault.level].min())
    driver, alert, previous, others = np.inf, np.inf, None, set()
    for closes in range(1, WATCHED + 1):
        answer = close(request(maker, units, claims, first + closes) | {"previous": previous})
        previous = answer.close.model_dump(mode="json")
        others |= {each.level for each in answer.drivers} - {fault.level}
        if named(answer, fault):
            driver = min(driver, closes)
        if answer.alerts:
            alert = min(alert, closes)
        if max(driver, alert) <= closes:
            break
    return driver, alert, len(others)


def _found(months: np.ndarray) -> list[str]:
    median = np.median(months)
    return [f"{np.isfinite(months).sum()} of {len(months)}", f"{median:g}" if median <= WATCHED else f"over {WATCHED}"]


def detection_rows(companies: int) -> Iterator[list[object]]:
    for name, fault in FAULTS.items():
        drivers, alerts, others = np.array([detection(fault, seed) for seed in range(companies)]).T
        yield [name, *_found(drivers), *_found(alerts), int(others.sum())]


def price(shape: float, repairable: bool, seed: int) -> tuple[Any, float]:
    """The estimate for a bad lot about a year after it was built, or None if it was not named; and the truth."""
    fault = Fault("Lot", "L56", 0.3, shape)
    maker = Maker(fault=fault, repairable=repairable)
    units, claims = simulate(maker, 3, repairable, seed)
    driver = named(close(request(maker, units, claims, maker.months)), fault)
    return driver and driver.cost_to_come, cost_to_come(claims, maker.months)


def price_rows(companies: int) -> Iterator[list[object]]:
    for name, shape in SHAPES.items():
        for repairable in (False, True):
            trials = [price(shape, repairable, seed) for seed in range(companies)]
            found = [(estimate, truth) for estimate, truth in trials if estimate]
            held = sum(holds(estimate, truth) for estimate, truth in found)
            bias = sum(estimate.value for estimate, _ in found) / sum(truth for _, truth in found) - 1
            yield [name, "yes" if repairable else "no", f"{len(found)} of {companies}", held, f"{bias:+.0%}"]


def _days(times: pd.Series) -> np.ndarray:
    months = np.datetime64("2022-01") + times.to_numpy().astype(int)
    return (months.astype("datetime64[D]") + (times.to_numpy() % 1 * 28).astype(int)).astype(str)


def write_files(folder: Path, maker: Maker, records: int, further: dict[str, int]) -> None:
    """The ERP's three exports. `further` gives more attributes of the build records, with their numbers of levels."""
    random = np.random.default_rng(4)
    units = simulate_units(random, maker)
    units = units.sample(min(records, len(units)), random_state=random)
    units["Serial number"] = "SN" + units.index.astype(str).str.zfill(8)
    units["Product"] = units["product"]
    claims = simulate_claims(random, maker, units).query("time < @maker.months")
    builds = units[["Serial number", "Product", "Lot", "Version", "Plant"]].assign(**{"Build date": _days(units.built)})
    for name, levels in further.items():
        builds[name] = np.char.add(name[0], random.integers(levels, size=len(units)).astype(str))
    builds.to_csv(folder / "builds.csv", index=False)
    sold = units.query("shipped < @maker.months")
    sales = sold.assign(**{"Ship date": _days(sold.shipped)}).groupby(["Product", "Ship date"]).size()
    sales.rename("Quantity").to_csv(folder / "sales.csv")
    dates = {"Ship date": _days(claims.shipped), "Return date": _days(claims.time)}
    claims[["Serial number", "Product"]].assign(**dates).to_csv(folder / "claims.csv", index=False)


def measure(folder: Path, names: list[str]) -> list[object]:
    """CPU seconds to read the files and to close the month, the process's peak, and what was found."""
    tune_process()
    files = [File(name, (folder / name).read_bytes()) for name in names]
    times = [time.process_time()]
    options = {"warranty": COVER, "cost_per_return": COST}
    answer: Any = run_files(PATH, files, options, lambda *_: times.append(time.process_time()))
    reading, closing = np.diff([*times, time.process_time()])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    found = ", ".join(each.level for each in answer.drivers)
    costs = [f"{reading:.1f} s", f"{closing:.1f} s", f"{peak:,.0f} MB"]
    return [", ".join(names), *costs, len(answer.factors_searched), found]


def speed_rows(records: int) -> Iterator[list[object]]:
    maker = Maker(products=12, monthly=records // 300, fault=FAULTS["lot"])
    further = {"Shift": 3, "Supplier": 8, "Station": 20, "Tester": 50, "Operator": 200, "Board lot": 1000, "Reel": 5000}
    # A fresh process each: a child's peak starts from its parent's.
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        pool.submit(write_files, Path(folder), maker, records, further).result()
        for names in (["sales.csv", "claims.csv"], ["sales.csv", "claims.csv", "builds.csv"]):
            yield pool.submit(measure, Path(folder), names).result()


def run() -> None:
    print_table(["files", "reading", "month-end", "peak memory", "factors", "drivers"], speed_rows(1_000_000))
    print()
    print_table(["sound company", "closes", "false drivers", "false alerts"], false_rows(10))
    print()
    print_table(["fault", "named", "median months", "any alert", "median months", "other drivers"], detection_rows(5))
    print()
    print_table(["fault", "repairable", "named", "90% range held", "bias"], price_rows(10))
