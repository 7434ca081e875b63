"""Amounts in the currency of the answer."""

import numpy as np

from schemas.field_data import FieldData
from service.analyses.common.columns import Columns
from service.core.errors import Refusal
from service.core.numerics.arrays import Array


def converted(table: Columns, field: str, request: FieldData) -> Array:
    """An amount that names no currency is in the answer's."""
    amounts = table.numbers(field)
    if "currency" not in table.fields or request.rates_of_exchange is None:
        return amounts
    currency, given = request.rates_of_exchange
    names, places = table.names("currency")
    rates = {name.upper(): rate for name, rate in given.items()}
    priced = {(names[place] or "").upper() for place in np.unique(places[amounts > 0]).tolist()}
    own = {currency.upper()} if currency else priced - rates.keys() - {""}
    rates |= dict.fromkeys(["", *own] if len(own) == 1 else [""], 1.0)
    worth = np.array([rates.get((name or "").upper(), np.nan) for name in names])[places]
    if len(lacking := np.flatnonzero(np.isnan(worth) & (amounts > 0))):
        name = names[places[lacking[0]]]
        message = f"{name!r} has no rate. Give the answer's currency, and the worth of one {name} in exchange_rates."
        raise Refusal("invalid_request", f"{table.name}[{lacking[0]}].currency", message)
    return np.asarray(amounts * np.nan_to_num(worth))
