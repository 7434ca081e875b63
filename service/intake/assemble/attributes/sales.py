"""The attributes of sales that reach the claims: by a column that both have, or by serial number."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from service.base.notices import Notices
from service.core.numerics.arrays import Array
from service.intake.assemble.attributes.columns import Place, by_header, is_attribute, open_columns
from service.intake.assemble.attributes.factor import Factor
from service.intake.assemble.attributes.levels import UNKNOWN, Levels, pick, remark_on_column, searchable_levels
from service.intake.assemble.attributes.serials import days_of, find_serials, of_claims, of_sales
from service.intake.read.pieces import Piece

_LEAST_BY_HEADER, _LEAST_BY_VALUES = 0.5, 0.8  # of the claims with a value, whose value some sale has


def sales_factors(
    pieces: list[Piece], sales: pd.DataFrame, returns: pd.DataFrame, taken: set[str], notices: Notices
) -> Iterator[Factor]:
    """`taken` has the headers' words of the attributes that the claims have from build records."""
    columns = [each for each in _attributes(pieces, sales) if each[0].profile.words not in taken]
    if not columns:
        return
    of_returns, sold = _attributes(pieces, returns), np.full(len(returns), UNKNOWN)
    if "serial" in sales and "serial" in returns:
        sold = find_serials(of_claims(returns), of_sales(sales))
    is_by_serial = (sold != UNKNOWN).mean() >= 0.5
    headers = {each[0].profile.words for each in columns}
    for places in columns:
        named = [each for each in of_returns if _is_named_alike(places[0], each[0], headers)]
        others = [each for each in of_returns if each[0].profile.words not in headers and each not in named]
        alike = [each for each in others if _may_share_values(places[0], each[0])]
        if not (named or alike or is_by_serial) or _tells_outcome(places[0], sales, returns):
            continue
        if (levels := searchable_levels(places, sales, notices if named or is_by_serial else Notices())) is None:
            continue
        claims, used = pick(levels.codes, sold), list(places)
        for partner in named + alike:
            own = Levels.of(partner, returns)
            codes, least = own.codes_among(levels), _LEAST_BY_HEADER if partner in named else _LEAST_BY_VALUES
            is_new = (claims == UNKNOWN) & (codes != UNKNOWN)
            if is_new.any() and (codes != UNKNOWN).sum() >= least * (own.codes != UNKNOWN).sum():
                claims = np.where(is_new, codes, claims)
                used += partner
        if len(used) > len(places) or is_by_serial:
            yield Factor(used, levels, claims)
        elif named:
            remark_on_column(named[0][0], "has values that most sales do not have", notices)


def _attributes(pieces: list[Piece], rows: pd.DataFrame) -> list[list[Place]]:
    places = (each for i in sorted(rows["table"].unique().tolist()) for each in open_columns(pieces, i))
    return by_header(list(filter(is_attribute, places)))


def _is_named_alike(sale: Place, claim: Place, headers: set[str]) -> bool:
    if sale.profile.words == claim.profile.words:
        return bool(sale.profile.words) or (sale.piece, sale.title) == (claim.piece, claim.title)
    return sale.role == claim.role == "customer" and claim.profile.words not in headers


def _may_share_values(sale: Place, claim: Place) -> bool:
    """By the samples alone. Flags and small numbers are alike in any two columns."""
    shared = sale.profile.keys & claim.profile.keys
    is_telling = any(len(key) > 3 or not key.isdigit() for key in shared) and not claim.profile.is_flags
    return sale.piece != claim.piece and len(shared) > 1 and is_telling


def _tells_outcome(place: Place, sales: pd.DataFrame, returns: pd.DataFrame) -> bool:
    """In a list of all units, a column that is filled in when one comes back would be blamed for every return."""
    if place.table.layout != "units":
        return False
    cells = place.table.source.column(place.profile.index).places
    sold, back = (rows["row"][rows["table"] == place.piece].to_numpy() for rows in (sales, returns))
    return bool(len(back) and np.isin(cells[back], cells[np.setdiff1d(sold, back)]).mean() < 0.5)


def less_credits(sales: pd.DataFrame, alike: Array) -> Array:
    """Each row's units. A credit comes off the latest earlier sales that are `alike`, or else off its product's."""
    units = sales["units"].to_numpy()
    if (units < 0).any():
        order = np.lexsort([units < 0, days_of(sales["period"])])
        ordered = pd.Series(units[order], order)
        for groups in (alike, pd.factorize(sales["product"])[0]):
            ordered = _taken_off(ordered, groups[order])
        units = ordered.sort_index().to_numpy()
    return np.asarray(units.clip(min=0))


def _taken_off(units: pd.Series, groups: Array) -> pd.Series:
    """What a credit cannot take off stays on its row, below 0."""
    running = units.groupby(groups).cumsum()
    unmatched = running.clip(upper=0).groupby(groups).cummin()
    lasting = (running - unmatched).iloc[::-1].groupby(groups[::-1]).cummin().iloc[::-1]
    total = lasting + unmatched
    return total - total.groupby(groups).shift(fill_value=0)
