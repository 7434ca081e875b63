"""What a month-end or a backtest will cost, so that one that cannot finish is refused before any fit.

The method: count the fits and the simulated steps that each stage makes, from each product's shipping periods, history,
cover and horizon, and price them. The prices are CPU seconds on a busy machine, fitted by least squares to thirteen
synthetic month-ends of 2 to 1,500 products. The estimate was from 26% under to 40% over their times. The sizes in bytes
are round figures that lie above their peaks. `python -m benchmarks limits` shows how the largest fare. Drivers, notes
and the answer's format are not counted: the worker's own limits stop what the estimate lets through.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schemas.catalogue import CatalogueBacktestRequest, CatalogueOptions, CatalogueRequest, Item
from schemas.forecast import ForecastOptions
from service.analyses.common.labels import read_period
from service.analyses.fleet.field_rows import FieldRows
from service.base.limits import check_limit, is_set
from service.base.notices import plural
from service.base.settings import settings
from service.core.catalogue.blending import ENOUGH_CELLS, MOST_TRIED, TRIAL_MONTHS
from service.core.catalogue.peer_model import MOST_SAMPLED
from service.core.catalogue.teachers import LEAST_IN_LINE
from service.core.errors import Refusal
from service.core.periods import HOURS, Period

# In seconds.
PRODUCT, ROW = 6.8e-4, 2.6e-5
FIT, FIT_KNOT, FIT_CELL = 3.5e-4, 1.7e-5, 4.5e-7
TEACH, TEACH_KNOT, TEACH_CELL = 1.5e-3, 1.5e-4, 2.5e-7
STEP, STEP_COHORT = 2.2e-4, 2.6e-7
MOST_KNOTS = 60  # a longer history gets wider knots, not more
ALONE = 3  # a backtest also forecasts each product by itself, with more fits and paths; set from one of 800 products
FURTHER_JOB = 0.9  # of a core: the rest goes on handing over the work
MARGIN = 1.15  # for a slower machine; with much more, two cores would refuse 1,200 products with ten years

# In bytes.
IDLE_BYTES, ROW_BYTES, PRODUCT_BYTES = 250e6, 400, 50e3
KEPT_CELL_BYTES, WORKING_CELL_BYTES = 30, 200

LARGE_CATALOGUE = 100  # products, from which other processes are worth their start
DEFAULT_ORIGINS = 6
DEFAULT_FORECASTS = 1500  # products × origins, in a backtest that names none
WORK_OF_POOLING = 100  # at each origin, in products' forecasts


@dataclass(frozen=True)
class Size:
    """One product's, in periods."""

    line: str | None
    rows: int
    cohorts: int
    periods: int
    cover: int
    reach: int

    @property
    def cells(self) -> int:
        return self.cohorts * self.periods

    def earlier(self, ago: int) -> "Size":
        return replace(self, periods=max(self.periods - ago, 0))

    def coarser(self, ratio: float) -> "Size":
        periods, cover, reach = (math.ceil(each * ratio) for each in (self.periods, self.cover, self.reach))
        return replace(self, cohorts=min(self.cohorts, periods), periods=periods, cover=cover, reach=reach)


@dataclass(frozen=True)
class Job:
    sizes: Sequence[Size]
    as_of: Period
    refits: bool = False  # the last close, since no `previous` says what was booked
    origins: Sequence[int] = ()  # of a backtest: how many periods ago
    processes: int = 1


def size_of(item: Item, options: ForecastOptions, rows: FieldRows, as_of: Period) -> Size | None:
    """None for a product that is past a limit by itself, as by a mistyped year. It is left out, and costs nothing."""
    cohorts, limits = rows.cohorts[0], settings()
    first = Period(rows.resolution, int(cohorts[0])).span(as_of.resolution)[0]
    last = Period(rows.resolution, int(cohorts[-1])).span(as_of.resolution)[1]
    span = max(last, as_of.number) + 1 - first
    own_covers = np.zeros(0) if rows.covers is None else np.nan_to_num(rows.covers)
    cover = own_covers.max(initial=options.warranty or 0)
    size = Size(
        line=item.product_line,
        rows=len(options.shipments) + len(options.returns) + len(options.removals),
        cohorts=min(len(cohorts), span),
        periods=max(as_of.number + 1 - first, 0),
        cover=math.ceil(cover) if cover <= limits.max_horizon else 0,  # a longer one has no reserve
        reach=options.reach,
    )
    years = int(span * HOURS[as_of.resolution] / HOURS["year"])
    is_too_long = years > limits.max_years or span > limits.max_periods or options.horizon > limits.max_horizon
    is_too_large = max(size.cells, 4 * size.cohorts * size.reach) > limits.max_cells
    return None if is_too_long or is_too_large or size.reach > 2 * limits.max_horizon else size


def default_origins(products: int) -> int:
    """Not from the estimate, so that the answer is the same on any number of cores."""
    forecasts = settings().max_products if is_set("max_products") else DEFAULT_FORECASTS
    return min(max(forecasts // (products + WORK_OF_POOLING), 1), DEFAULT_ORIGINS)


def check_products(count: int) -> None:
    remedy = "Send fewer in each request, or use the command, which has no such limit."
    if is_set("max_products"):  # then the command may have it too
        remedy = "Send fewer in each request, or raise the limit."
    check_limit("max_products", count, "products", "products", remedy)


def check_work(request: CatalogueOptions, sizes: Sequence[Size], as_of: Period) -> None:
    if not sizes:
        return
    job = _job(request, sizes, as_of)
    if len(sizes) >= LARGE_CATALOGUE and _limit_passed(job):  # else the processes need not be counted
        job = replace(job, processes=_processes())
    if not (passed := _limit_passed(job)):
        return
    setting, amount = passed
    lines = len({each.line for each in sizes})
    parts = [
        f"{plural(len(sizes), 'product')} in {plural(lines, 'line')}",
        f"up to {plural(max(each.periods for each in sizes), as_of.resolution)} of history",
    ]
    if job.origins:
        parts.append(plural(len(job.origins), "origin"))
    elif cover := max(each.cover for each in sizes):
        parts.append(f"{cover:,} of cover")
    message = (
        f"With {', '.join(parts)} and a horizon of {max(each.reach for each in sizes):,}, this would take {amount}, "
        f"which is past the limit of {getattr(settings(), setting):,.10g} (FIELDCAST_{setting.upper()}). "
        f"{' '.join(_remedies(job, setting))}"
    )
    raise Refusal("limit_exceeded", "shipments" if setting == "max_cells" else "products", message)


def _job(request: CatalogueOptions, sizes: Sequence[Size], as_of: Period) -> Job:
    if isinstance(request, CatalogueBacktestRequest):
        longest = max(each.periods for each in sizes)
        return Job(sizes, as_of, origins=_periods_ago(request, as_of, longest, default_origins(len(sizes))))
    previous = request.previous if isinstance(request, CatalogueRequest) else None
    has_cost = (
        request.cost_per_return is not None
        or any(item.cost_per_return is not None for item in request.products)
        or any(row.get("cost") is not None for row in request.returns)
    )
    has_reserve = has_cost and any(each.cover for each in sizes)
    return Job(sizes, as_of, refits=has_reserve and (previous is None or previous.reserve is None))


def _periods_ago(request: CatalogueBacktestRequest, as_of: Period, longest: int, usual: int) -> list[int]:
    if request.origins is None:
        return sorted({round(each) for each in np.linspace(request.horizon, max(longest, request.horizon), usual)})
    named = [read_period(label, f"origins[{i}]") for i, label in enumerate(request.origins)]
    return sorted({max(as_of.number - each.span(as_of.resolution)[1], 0) for each in named})


def _limit_passed(job: Job) -> tuple[str, str] | None:
    """The setting, and what the job would take of it."""
    limits = settings()
    if is_set("max_cells") and (cells := sum(each.cells for each in job.sizes)) > limits.max_cells:
        return "max_cells", f"{cells:,} for products × shipping periods × periods"
    if (taken := MARGIN * seconds(job)) > limits.max_seconds:
        return "max_seconds", f"about {math.ceil(taken):,} seconds"
    if (held := memory(job)) > limits.max_memory_bytes:
        return "max_memory_bytes", f"about {math.ceil(held / 1e6) * 10**6:,} bytes of memory"
    return None


def _processes() -> int:
    """Those that a large catalogue would be spread over. Their libraries are slow to load."""
    if address := settings().cluster:
        from service.base.cores.cluster import Cluster

        with closing(Cluster(address)) as cluster:
            return cluster.size
    from service.base.cores.pool import usable_cores

    return settings().jobs or usable_cores()


def seconds(job: Job) -> float:
    sizes = job.sizes
    speed = 1 + FURTHER_JOB * (job.processes - 1) if len(sizes) >= LARGE_CATALOGUE else 1
    taken = sum(PRODUCT + ROW * each.rows for each in sizes)  # this is not spread
    for ago in job.origins:
        then = [each.earlier(ago) for each in sizes]
        forecasts = sum(_fit(each) + ALONE * (_teach(each) + _steps(each.reach, each.cohorts)) for each in then)
        taken += PRODUCT * len(sizes) + _learning(then, job.as_of, speed) + forecasts / speed
    if job.origins:
        return taken
    horizons = sum(_steps(each.reach, each.cohorts) for each in sizes)
    reserves = sum(_fit(each) + _steps(each.cover, min(each.cohorts, each.cover)) for each in sizes)
    return taken + horizons / speed + (1 + job.refits) * (_learning(sizes, job.as_of, speed) + reserves / speed)


def _learning(sizes: Sequence[Size], as_of: Period, speed: float) -> float:
    """The blend's trials are one task, and each pool is another."""
    if len(sizes) < 2:
        return 0.0
    lines = [line for line in _by_line(sizes) if line[0].line and len(line) >= LEAST_IN_LINE]
    groups = lines if sum(map(len, lines)) == len(sizes) else [*lines, sizes]
    tasks = [min(len(group), MOST_SAMPLED) * _mean(map(_teach, group)) for group in groups]
    horizon = round(TRIAL_MONTHS * HOURS["month"] / HOURS[as_of.resolution])
    trial = _mean(_teach(each) + _fit(each) + _steps(min(horizon, each.periods // 3), each.cohorts) for each in sizes)
    affordable = max(ENOUGH_CELLS / _mean(1 + each.cells for each in sizes), max(map(len, groups)))
    tasks.append(trial * min(3 * len(sizes), MOST_TRIED, affordable))  # a small catalogue is tried at three dates
    return max(sum(tasks) / speed, *tasks)


def _fit(size: Size) -> float:
    return FIT + FIT_KNOT * min(size.periods, MOST_KNOTS) + FIT_CELL * size.cells


def _teach(size: Size) -> float:
    return TEACH + TEACH_KNOT * min(size.periods, MOST_KNOTS) + TEACH_CELL * size.cells


def _steps(periods: int, cohorts: int) -> float:
    return periods * (STEP + STEP_COHORT * cohorts)


def memory(job: Job) -> float:
    """In bytes, of the process that holds the whole catalogue."""
    copies = 2 if job.refits or job.origins else 1  # as it is, and as it was
    kept = sum(ROW_BYTES * each.rows + PRODUCT_BYTES + copies * KEPT_CELL_BYTES * each.cells for each in job.sizes)
    return IDLE_BYTES + kept + WORKING_CELL_BYTES * max(each.cells for each in job.sizes)


def _by_line(sizes: Sequence[Size]) -> list[Sequence[Size]]:
    lines = defaultdict(list)
    for each in sizes:
        lines[each.line].append(each)
    return list(lines.values())


def _mean(values: Iterable[float]) -> float:
    return float(np.mean(list(values)))


def _remedies(job: Job, setting: str) -> list[str]:
    """Only those that the estimate says are enough."""
    sizes, remedies = job.sizes, []

    def fits(**changes: Any) -> bool:
        return _limit_passed(replace(job, **changes)) is None

    if most := _most(len(job.origins), lambda count: fits(origins=job.origins[:count])):
        remedies.append(f"Name at most {plural(most, 'date')} in origins.")
    if job.refits and fits(refits=False):
        remedies.append("Give the last month-end as previous, which saves fitting it again.")
    if most := _most(max(each.reach for each in sizes), lambda n: fits(sizes=[replace(s, reach=n) for s in sizes])):
        remedies.append(f"Shorten the horizon to {most:,}.")
    if job.as_of.resolution in ("day", "week"):
        ratio, month = HOURS[job.as_of.resolution] / HOURS["month"], Period.holding(job.as_of.first_day, "month")
        origins = [round(ago * ratio) for ago in job.origins]
        if fits(sizes=[each.coarser(ratio) for each in sizes], as_of=month, origins=origins):
            remedies.append('Set resolution to "month", and give the warranty and the horizon in months.')
    lines, largest = _by_line(sizes), sorted(sizes, key=lambda each: each.cells + each.rows, reverse=True)
    if len(lines) > 1 and all(line[0].line and fits(sizes=line) for line in lines):
        remedies.append("Send each product line in a request of its own; with files, name the line in product.")
    elif most := _most(len(sizes), lambda count: fits(sizes=largest[:count])):
        remedies.append(f"Send at most {plural(most, 'product')} in a request.")
    remedies.append("Raise the limit." if is_set(setting) else "Use the command, which has no such limit.")
    return [remedies[0], *(f"Or {each[0].lower()}{each[1:]}" for each in remedies[1:])]


def _most(count: int, fits: Callable[[int], bool]) -> int:
    """The largest number below `count` that fits, or 0."""
    return bisect_left(range(1, count), True, key=lambda each: not fits(each))
