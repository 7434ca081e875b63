"""A month-end's rows, with `builds`, `sales`, and each return's `built` and `factors`."""

import numpy as np
import pandas as pd

from schemas.drivers import MOST_FACTORS
from service.base.notices import listed, plural
from service.base.settings import settings
from service.base.warnings import Warn
from service.core.numerics.arrays import Array
from service.core.periods import Resolution
from service.intake.assemble.as_of import Timeline
from service.intake.assemble.attributes.builds import read_builds
from service.intake.assemble.attributes.columns import by_header
from service.intake.assemble.attributes.factor import Factor, like_rows, unit_columns
from service.intake.assemble.attributes.levels import UNKNOWN, pick, remark_on_column, searchable_levels
from service.intake.assemble.attributes.sales import less_credits, sales_factors
from service.intake.assemble.attributes.serials import find_serials, of_claims
from service.intake.assemble.catalogue import put_catalogue_rows
from service.intake.assemble.claim_dates import by_period
from service.intake.assemble.joining import Frames
from service.intake.assemble.requests import Upload
from service.intake.wanted import FACTOR


def put_rows_with_attributes(
    upload: Upload, frames: Frames, all_sales: pd.DataFrame | None, whole: Timeline, resolution: Resolution
) -> None:
    """`all_sales` also has the products that are not chosen, and `resolution` is that of the request's sales."""
    sales, returns = upload.before_credits, frames.get("returns")
    if all_sales is None or sales is None or returns is None or sales.empty or returns.empty:
        put_catalogue_rows(upload, frames, resolution)
        return
    builds, attributes = read_builds(upload.pieces, all_sales, list(sales["product"].unique()), whole, upload.notices)
    of_builds, records = [], np.full(len(returns), UNKNOWN)
    if len(builds) and ((records := _records(upload, returns, builds)) != UNKNOWN).any():
        for places in by_header(attributes):
            if levels := searchable_levels(places, builds, upload.notices):
                of_builds.append(Factor(places, levels, pick(levels.codes, records)))
    taken = {each.places[0].profile.words for each in of_builds}
    of_sales = list(sales_factors(upload.pieces, sales, returns, taken, upload.notices))
    factors = _within_limit(upload, of_builds + of_sales)
    of_builds, of_sales = ([each for each in own if each in factors] for own in (of_builds, of_sales))

    added = {FACTOR + each.name: each.levels.texts(each.claims, "") for each in factors}
    if of_builds:
        added["built"] = np.where(records == UNKNOWN, "", builds["period"].to_numpy()[records])
    put_catalogue_rows(upload, frames | {"returns": returns.assign(**added)}, resolution)
    if factors and sum(len(upload.request.get(name, ())) for name in frames) > settings().max_rows:
        _remark_on_limit(upload, factors, f"With their attributes, the rows pass the limit of {settings().max_rows:,}")
        put_catalogue_rows(upload, frames, resolution)
        return
    if of_builds:
        upload.request["builds"] = unit_columns(builds, of_builds)
    if of_sales:
        sales = sales.assign(units=less_credits(sales, like_rows([sales["product"]], of_sales)))
        upload.request["sales"] = unit_columns(by_period(sales, "period", resolution), of_sales)
    for factor in factors:
        for place in factor.places:
            place.show_as(f"factors.{factor.name}")


def _records(upload: Upload, returns: pd.DataFrame, builds: pd.DataFrame) -> Array:
    """Each claim's build record."""
    records = find_serials(of_claims(returns), builds)
    name, found = upload.pieces[builds["table"].iloc[0]].table.name, int((records != UNKNOWN).sum())
    if "serial" not in returns:
        message = f"The claims have no serial numbers, so {name} is not searched for drivers. Add them to the claims."
        upload.notices.add(Warn.FACTOR_NOT_SEARCHED, message)
    elif found < len(records) / 2:
        outcome = "the search for drivers may miss a fault" if found else "it is not searched for drivers"
        message = (
            f"{name} has the serial and product of {found:,} of {plural(len(records), 'claim')}, so {outcome}. Check "
            "that both files write serials alike, and that the build records go back far enough."
        )
        upload.notices.add(Warn.BUILDS_UNMATCHED, message)
    return records


def _within_limit(upload: Upload, factors: list[Factor]) -> list[Factor]:
    by_name: dict[str, Factor] = {}
    for each in factors:
        if by_name.setdefault(each.name, each) is not each:
            remark_on_column(each.places[0], "comes again under the same header", upload.notices)
    factors = list(by_name.values())
    if len(factors) > MOST_FACTORS:
        why = f"The limit is {MOST_FACTORS} attributes, and columns can leave others out"
        _remark_on_limit(upload, factors[MOST_FACTORS:], why)
    return factors[:MOST_FACTORS]


def _remark_on_limit(upload: Upload, factors: list[Factor], why: str) -> None:
    message = f"{why}. The search for drivers leaves out {listed([each.name for each in factors])}."
    upload.notices.add(Warn.FACTOR_NOT_SEARCHED, message)
