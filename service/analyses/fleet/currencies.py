"""Amounts in the currency of the answer."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Currencies:
    """The answer's currency, and the worth in it of one unit of each that has a rate. Names are in capitals."""

    own: str | None
    rates: dict[str, float]

    @classmethod
    def of(cls, request: FieldData) -> "Currencies":
        """Where no option names the answer's, it is the one that the costs are in, or else the revenue."""
        own, given = request.rates_of_exchange or (None, {})
        rates = {name.upper(): rate for name, rate in given.items()}
        for rows, field in ((request.returns, "cost"), (request.shipments, "revenue")):
            if not own:
                named = {(row.get("currency") or "").upper() for row in rows if row.get(field)} - rates.keys() - {""}
                own = named.pop() if len(named) == 1 else None
        own = own.upper() if own else None
        return cls(own, rates | {"": 1.0, own or "": 1.0})

    def key(self, name: str | None) -> str:
        """Empty for the answer's own."""
        key = (name or "").upper()
        return "" if key == self.own else key
