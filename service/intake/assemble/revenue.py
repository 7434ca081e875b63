"""The sales' revenue. It only gives the rate to accrue, so what cannot be used is left out, with a warning."""

from typing import Any

import numpy as np
import pandas as pd

from service.base.notices import Notices, listed, plural
from service.base.warnings import Warn
from service.intake.assemble.currencies import spelled_as_given
from service.intake.cells.dates import end_of
from service.intake.cells.money import distinct_currencies, iso_code
from service.intake.read.pieces import Piece


def settle_revenue(
    sales: pd.DataFrame, of_costs: set[str], pieces: list[Piece], given: dict[str, Any], notices: Notices
) -> pd.DataFrame:
    """`of_costs` has the currencies of the costs, as `in_one_currency` left them."""
    if "revenue" not in sales:
        return sales
    is_read = sales["revenue"].notna()
    if len(unread := sales[~is_read & (sales["units"] > 0)]):
        what = f"The revenue of {plural(len(unread), 'sale')} is missing, or is not plainly an amount"
        _remark(what, unread, "Fill it in or correct it", pieces, notices)
    signs = set(sales["currency"][is_read].unique())
    names = spelled_as_given(signs, given)
    unrated = signs - names.keys()
    if not given.get("currency"):  # the answer is then in the costs' currency, or else in the sales' only one
        own = distinct_currencies(of_costs) or distinct_currencies(unrated)
        alike = {sign for sign in unrated if len(own) == 1 == len(distinct_currencies({sign, *own}))}
        names |= dict.fromkeys(alike, iso_code({*alike, *own}))
    currency = sales["currency"].map(names).astype(object)
    if len(lacking := sales[is_read & currency.isna()]):
        what = f"The revenue in {listed(sorted(signs - names.keys()))} has no exchange rate"
        _remark(what, lacking, "Give currency and exchange_rates", pieces, notices)
    is_used = is_read & currency.notna()
    return _with_corrections(
        sales.assign(revenue=sales["revenue"].where(is_used), currency=currency.where(is_used, ""))
    )


def _remark(what: str, rows: pd.DataFrame, remedy: str, pieces: list[Piece], notices: Notices) -> None:
    table = pieces[rows["table"].iat[0]].table
    place = table.source.place(rows["row"].iat[0], table.find("revenue"))
    message = f"{what}, so it is not used. The first is at {place}. {remedy}. The units count all the same."
    notices.add(Warn.REVENUE_NOT_READ, message)


def _with_corrections(sales: pd.DataFrame) -> pd.DataFrame:
    """A line with an amount and no units, such as a rebate, goes to the product's latest sale in its currency."""
    is_correction = (sales["units"] == 0) & sales["revenue"].notna()
    if not is_correction.any():
        return sales
    rows = sales[sales["revenue"].notna() & (sales["units"] >= 0)]
    days = rows["period"].map({label: end_of(label) for label in rows["period"].unique()})
    rows = rows.iloc[np.lexsort([rows["units"] == 0, days])]
    own = rows.index.to_series().where(rows["units"] > 0)
    latest = own.groupby([rows["product"], rows["currency"]]).ffill().dropna().astype(int)
    revenue = rows["revenue"][latest.index].groupby(latest).sum().reindex(sales.index)
    revenue = revenue.where(sales["units"] >= 0, sales["revenue"])
    return sales.assign(revenue=revenue, currency=sales["currency"].where(~is_correction, ""))


def less_credits(sales: pd.DataFrame, taken: list[tuple[int, int, float]]) -> pd.DataFrame:
    """`taken` has the places of a credit and a sale, and the units taken off that sale."""
    if "revenue" not in sales:
        return sales
    revenue, units, currency = (sales[name].to_numpy() for name in ("revenue", "units", "currency"))
    net = revenue.copy()
    for credit, sale, count in taken:
        is_priced = currency[credit] == currency[sale] and not np.isnan(revenue[credit])
        priced = credit if is_priced else sale
        net[sale] -= count * revenue[priced] / units[priced] if count else 0
    return sales.assign(revenue=net)


def with_summed_revenue(sales: pd.DataFrame, fields: list[str]) -> pd.DataFrame:
    """Each row gets the sum of all that are like it in `fields`, so that they then add up to one."""
    if "revenue" not in sales:
        return sales
    is_read = sales["revenue"].notna()
    keys = [sales[name] for name in (*fields, "currency") if name in sales]
    sums = sales["revenue"].groupby([*keys, is_read], sort=False, dropna=False).transform("sum")
    return sales.assign(revenue=sums.round(4).clip(lower=0).where(is_read))
