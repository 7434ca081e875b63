"""Costs in several currencies are converted, or else cannot be averaged or added."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.cells.money import currency_code, distinct_currencies, iso_code, may_stand_for
from service.intake.read.pieces import Piece


def _own_code(given: dict[str, Any]) -> str:
    return currency_code(given["currency"]) if isinstance(given.get("currency"), str) else ""


def _usable_rates(given: dict[str, Any]) -> dict[str, float]:
    rates = given["exchange_rates"] if isinstance(given.get("exchange_rates"), dict) else {}
    return {name: rate for name, rate in rates.items() if isinstance(rate, int | float) and 0 < rate < 1e18}


def spelled_as_given(signs: Collection[str], given: dict[str, Any]) -> dict[str, str]:
    """The options' name for each currency of the files that they have. A blank stays blank."""
    own = _own_code(given)
    names = {own: given["currency"] if own else ""}
    names |= {currency_code(name): name for name in _usable_rates(given) if currency_code(name) != own}
    found = {sign: [name for code, name in names.items() if may_stand_for(sign, code)] for sign in signs}
    return {sign: fitting[0] for sign, fitting in found.items() if fitting} | {"": ""}


def in_one_currency(rows: pd.DataFrame, field: str, pieces: list[Piece], given: dict[str, Any]) -> pd.DataFrame:
    """By the options, which are not yet validated. A cost that names no currency is in the answer's."""
    rates = given.get("exchange_rates") or {}
    if "currency" not in rows or not isinstance(rates, dict):
        return rows
    own, worth = _own_code(given), _usable_rates(given)
    names = spelled_as_given(rows["currency"].unique().tolist(), given)
    by_sign = {sign: 1.0 if currency_code(name) in ("", own) else worth[name] for sign, name in names.items()}
    factors = rows["currency"].map(by_sign).astype(float)
    if own and len(worth) == len(rates) and len(lacking := rows[factors.isna() & (rows[field].abs() > 0)]):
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


def priced_in(rows: pd.DataFrame | None, field: str) -> set[str]:
    if rows is None or field not in rows or "currency" not in rows:
        return set()
    return set(rows["currency"][rows[field] > 0].unique()) - {""}


def keeping_as_paid(returns: pd.DataFrame) -> pd.DataFrame:
    """For `as_paid`, before the costs are converted."""
    if "currency" not in returns:
        return returns
    return returns.assign(paid=returns["cost"], paid_in=returns["currency"])


def as_paid(returns: pd.DataFrame, given: dict[str, Any]) -> pd.DataFrame:
    """The month-end converts costs itself, and keeps them by currency, so that a new rate does not restate the past."""
    if "paid" not in returns or "cost" not in returns:
        return returns.drop(columns="currency", errors="ignore")
    signs = set(returns["paid_in"][returns["paid"] > 0].unique())
    names = spelled_as_given(signs, given)
    names |= dict.fromkeys(unrated := signs - names.keys(), iso_code(unrated))
    currency = returns["paid_in"].map(names).astype(object).where(returns["paid"] > 0, "")
    return returns.assign(cost=returns["paid"], currency=currency)
