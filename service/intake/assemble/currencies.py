"""Costs in several currencies cannot be averaged or added."""

import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells.money import distinct_currencies
from service.intake.read.pieces import Piece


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
        "Convert them to one and name it in the header, as in 'Cost (USD)', or give cost_per_return."
    )
    notices.add(Warn.CURRENCIES_MIXED, message)
    return rows.drop(columns=field)
