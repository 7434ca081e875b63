"""Costs in several currencies are converted, or else cannot be averaged or added."""

from typing import Any

import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.cells.money import currency_code, distinct_currencies, may_stand_for
from service.intake.read.pieces import Piece


def in_one_currency(rows: pd.DataFrame, field: str, pieces: list[Piece], given: dict[str, Any]) -> pd.DataFrame:
    """By the options, which are not yet validated. A cost that names no currency is in the answer's."""
    rates, currency = given.get("exchange_rates") or {}, given.get("currency")
    if "currency" not in rows or not isinstance(rates, dict):
        return rows
    own = currency_code(currency) if isinstance(currency, str) else ""
    usable = {name: rate for name, rate in rates.items() if isinstance(rate, int | float) and 0 < rate < 1e18}
    worth = {own: 1.0} | {currency_code(name): rate for name, rate in usable.items() if currency_code(name) != own}
    by_sign = {
        sign: next((rate for code, rate in worth.items() if not sign or may_stand_for(sign, code)), None)
        for sign in rows["currency"].unique()
    }
    factors = rows["currency"].map(by_sign).astype(float)
    if own and len(usable) == len(rates) and len(lacking := rows[factors.isna() & (rows[field] > 0)]):
        first = lacking.iloc[0]
        message = f"{first['currency']!r} has no rate. Give the worth of one in {own}, in exchange_rates."
        raise Refusal("invalid_request", pieces[first["table"]].table.source.place(first["row"]), message)
    converted = rows.assign(**{field: rows[field] * factors.fillna(1)})
    return converted.assign(currency=rows["currency"].where(factors.isna(), own))


def without_mixed_costs(rows: pd.DataFrame, field: str, pieces: list[Piece], notices: Notices) -> pd.DataFrame:
    """Only the rows that are left count, so a product that is priced in one currency keeps its costs."""
    if "currency" not in rows:
        return rows
    priced = rows[rows[field] > 0]
    if len(found := distinct_currencies(priced["currency"].unique().tolist())) < 2:
        return rows
    tables = [pieces[i].table for i in priced["table"].unique()[:6]]
    names = [f"{t.source.title(t.find('cost', 'cost_per_return') or 0)!r} in {t.name}" for t in tables]
    message = (
        f"The costs of {' and '.join(names)} are in several currencies ({', '.join(found[:8])}), so none is read. "
        "Give currency and exchange_rates, or convert them to one and name it in the header, as in 'Cost (USD)'."
    )
    notices.add(Warn.CURRENCIES_MIXED, message)
    return rows.drop(columns=field)
