"""A request's build records, sales and claims, as the study that the search takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.catalogue import CatalogueRequest
from schemas.drivers import LEAST_UNITS_A_LEVEL, MOST_FACTORS, MOST_LEVELS, UnitColumns
from service.analyses.catalogue.products import Product
from service.analyses.common.labels import MISSING, Labels, factorise
from service.analyses.fleet.terms import read_terms
from service.analyses.forecast.claims import claim_counts
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.catalogue.alerts.table import tabulate
from service.core.catalogue.drivers.shipping import populate, wait_shares
from service.core.catalogue.drivers.study import UNKNOWN, Cells, Claims, Factor, Study
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.core.periods import Resolution

UNSEEN_SHELF_MONTHS = 3.0  # that some customers may hold units for, where no claim says when its cover began

Column = Sequence[float | str | None]


@dataclass(frozen=True)
class UnitTable:
    """Rows of units, read once for all closes."""

    is_of_sales: bool
    product_names: list[str]
    product: Array
    period: Array
    units: Array
    levels: dict[str, tuple[list[str], Array]]  # by factor: its levels in order of name, and each row's


@dataclass(frozen=True)
class Attributes:
    study: Study
    products: Sequence[Product]
    names: list[tuple[str, list[str]]]  # each factor's, with its levels'
    first_cohorts: Array  # by product, and one past the last
    claim_rows: Array  # each claim's place in the request

    def spans_of(self, product: int) -> tuple[slice, slice]:
        """Its cohorts and its cells, among the study's."""
        first, past = self.first_cohorts[product : product + 2]
        return slice(first, past), slice(*np.searchsorted(self.study.cells.cohort, [first, past]))


def read_unit_tables(request: CatalogueRequest, resolution: Resolution, notices: Notices) -> list[UnitTable]:
    given = {"builds": request.builds, "sales": request.sales}
    tables = [_read_columns(name, columns, resolution) for name, columns in given.items() if columns]
    if request.sales is None and (names := sorted({name for row in request.shipments for name in _factors(row)})):
        rows = request.shipments
        factors = {name: [_factors(row).get(name) for row in rows] for name in names}
        products = [row["product"] for row in rows]
        periods = [row["period"] for row in rows]
        units = [row["units"] for row in rows]
        tables.append(_table("shipments", products, periods, units, factors, resolution))
    return _within_limits(tables, notices)


def _factors(row: Mapping[str, object]) -> Mapping[str, float | str]:
    return row.get("factors") or {}  # type: ignore[return-value]


def _read_columns(name: str, columns: UnitColumns, resolution: Resolution) -> UnitTable:
    lengths = {"period": len(columns.period), "units": len(columns.units or columns.product)}
    lengths |= {f"factors.{factor}": len(each) for factor, each in columns.factors.items()}
    for field, length in lengths.items():
        if length != len(columns.product):
            message = f"It has {length:,} entries, and product has {len(columns.product):,}. Give one for each row."
            raise Refusal("invalid_request", f"{name}.{field}", message)
    return _table(name, columns.product, columns.period, columns.units, columns.factors, resolution)


def _table(
    name: str,
    products: Sequence[str],
    periods: Sequence[str],
    units: Sequence[int],
    factors: Mapping[str, Column],
    resolution: Resolution,
) -> UnitTable:
    numbers = Labels.read(periods, f"{name}.period[{{}}]").numbers(resolution)
    counts = np.array(units, dtype=float) if units else np.ones(len(products))
    levels = {factor: _levels(factors[factor]) for factor in sorted(factors)}
    return UnitTable(name != "builds", *factorise(products), numbers, counts, levels)


def _level_name(value: float | str | None) -> str:
    return f"{value:.15g}" if isinstance(value, float) else (value or "")


def _levels(column: Column) -> tuple[list[str], Array]:
    names = sorted(set(map(_level_name, set(column))) - {""})
    return names, _numbers_among(names, column)


def _numbers_among(names: Sequence[str], column: Column) -> Array:
    place = {name: i for i, name in enumerate(names)}
    numbers = {value: place.get(_level_name(value), UNKNOWN) for value in set(column)}
    return np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))


def _within_limits(tables: list[UnitTable], notices: Notices) -> list[UnitTable]:
    """An attribute that both tables have is searched in the first."""
    taken: list[str] = []
    for table in tables:
        for name, (levels, _) in list(table.levels.items()):
            if len(levels) > min(MOST_LEVELS, table.units.sum() / LEAST_UNITS_A_LEVEL):
                reason = f"It has {len(levels):,} values for {table.units.sum():,.0f} units, so it is no factor."
                notices.add(Warn.FACTOR_NOT_SEARCHED, f"{name!r} is not searched. {reason}")
            elif len(taken) == MOST_FACTORS:
                notices.add(Warn.FACTOR_NOT_SEARCHED, f"{name!r} is not searched: the limit is {MOST_FACTORS} factors.")
            elif len(levels) > 1 and name not in taken:
                taken.append(name)
                continue
            del table.levels[name]
    return [table for table in tables if table.levels]


def read_attributes(
    request: CatalogueRequest, products: Sequence[Product], tables: Sequence[UnitTable], notices: Notices
) -> Attributes | None:
    """None where nothing can be searched."""
    products = [each for each in products if each.fleet.periods and not each.options.usage]
    if not tables or not any(each.fleet.actual.any() for each in products):
        return None
    fleets = [each.fleet for each in products]
    firsts = np.r_[0, np.cumsum([len(each.units) for each in fleets])]
    cells = Cells.joined([Cells.of(fleet, first) for fleet, first in zip(fleets, firsts.tolist(), strict=False)])
    if not len(cells.cohort):
        return None
    dated = _read_claims(request, products, cells)
    factors, names, unmatched = [], [], []
    for table in tables:
        for name, factor in _factors_of(table, products, dated, request):
            if factor is None:
                unmatched.append(name)
            elif factor.records_outcome(dated.claims.count):
                reason = "Nearly all the units of one of its values came back, so it seems to record the outcome."
                notices.add(Warn.FACTOR_NOT_SEARCHED, f"{name!r} is not searched. {reason}")
            else:
                factors.append(factor)
                names.append((name, table.levels[name][0]))
    if unmatched:
        message = (
            f"Not searched: {listed(unmatched)}. No claim has both one of its values and a date of shipping or "
            "building, so units cannot be compared at equal age."
        )
        notices.add(Warn.FACTOR_NOT_SEARCHED, message)
    if not factors:
        return None
    study = Study(
        lines=factorise([each.item.product_line for each in products])[1],
        cohort_product=np.repeat(np.arange(len(products)), np.diff(firsts)),
        cohort_units=np.concatenate([each.units for each in fleets]),
        cells=cells,
        claims=dated.claims,
        factors=factors,
        dispersion=_dispersion(products),
        shelf_months=_shelf_months(products[0]),
    )
    return Attributes(study, products, names, firsts, dated.rows)


@dataclass(frozen=True)
class _DatedClaims:
    claims: Claims
    rows: Array  # their places in the request
    shipped: Array
    built: Array
    waits: Array  # shares, by periods from building to shipping


def _read_claims(request: CatalogueRequest, products: Sequence[Product], cells: Cells) -> _DatedClaims:
    """One with no shipping period is taken to have shipped the typical wait after it was built."""
    fleets = [each.fleet for each in products]
    rows = np.concatenate([each.places["returns"] for each in products]).astype(int)
    owners = np.repeat(np.arange(len(products)), [len(each.places["returns"]) for each in products])
    counts = np.concatenate([claim_counts(each.rows, each.fleet) for each in products])
    periods = np.concatenate([each.rows.returns.period for each in products])
    shipped = np.concatenate([each.rows.returns.shipped for each in products])
    labels = Labels.read([row.get("built") for row in request.returns], "returns[{}].built")
    built = labels.numbers(fleets[0].start.resolution)[rows]
    has_both = (built != MISSING) & (shipped != MISSING)
    waits = wait_shares((shipped - built)[has_both], counts[has_both], fleets[0].period_months)
    inferred = np.where(built == MISSING, MISSING, np.minimum(built + np.searchsorted(waits.cumsum(), 0.5), periods))
    places = cells.holding(fleets, owners, np.where(shipped == MISSING, inferred, shipped), periods)
    own_waits = np.where(has_both, (shipped - built) * fleets[0].period_months, np.nan)
    return _DatedClaims(Claims(owners, places, counts, own_waits), rows, shipped, built, waits)


def _factors_of(
    table: UnitTable, products: Sequence[Product], dated: _DatedClaims, request: CatalogueRequest
) -> Iterator[tuple[str, Factor | None]]:
    """By name; None for one that no claim can be matched to."""
    places, claims = {each.name: i for i, each in enumerate(products)}, dated.claims
    row_products = np.array([places.get(name, UNKNOWN) for name in table.product_names], dtype=int)[table.product]
    if not (kept := (row_products != UNKNOWN) & (table.units > 0)).any():
        yield from ((name, None) for name in table.levels)
        return
    population = populate(
        [each.fleet for each in products],
        (row_products[kept], table.period[kept], table.units[kept]),
        (claims.product, dated.shipped if table.is_of_sales else dated.built),
        None if table.is_of_sales else dated.waits,
    )
    given = [_factors(request.returns[row]) for row in dated.rows.tolist()]
    for name, (levels, of_rows) in table.levels.items():
        of_claims = _numbers_among(levels, [each.get(name) for each in given])
        is_matched = claims.count[(of_claims != UNKNOWN) & (claims.cell != UNKNOWN)].any()
        factor = Factor(population, len(levels), of_rows[kept], of_claims, claims.product, len(products))
        yield name, factor if is_matched else None


def _shelf_months(product: Product) -> float:
    habits = product.rows.habits
    if habits is None or (habits.dates.in_service == MISSING).all():
        return UNSEEN_SHELF_MONTHS
    waits = read_terms(product.rows, product.fleet.as_of, Notices()).waits
    return max(int(np.searchsorted(waits.cumsum(), 0.9)), product.options.install_delay) * product.fleet.period_months


def _dispersion(products: Sequence[Product]) -> float:
    """Claims that come in lumps say less. The largest products show it."""
    largest = sorted(products, key=lambda each: -each.fleet.returns.sum())[:50]
    tables = [table for each in largest if (table := tabulate(each.fleet)).is_traced]
    return (
        float(np.average([each.dispersion for each in tables], weights=[each.total for each in tables]))
        if tables
        else 1.0
    )
