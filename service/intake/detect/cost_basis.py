"""Whether a claim's cost is that of its whole row (`cost`) or of one unit (`cost_per_return`)."""

import numpy as np
import pandas as pd

from service.base.warnings import Warn
from service.core.numerics.arrays import Array, thin
from service.intake.cells import vocabulary as v
from service.intake.cells.numbers import read_number, weigh_marks
from service.intake.detect.questions import Asker
from service.intake.source import SourceTable

_MOST_ROWS = 1000  # with one unit, and as many with several
_PLAIN_ODDS = 100
_SAYS = {"cost": "the cost of its whole row", "cost_per_return": "the cost of one unit"}


def basis_by_header(words: str) -> str | None:
    return "cost_per_return" if v.has("<per_unit>", words) else "cost" if v.has("<per_row>", words) else None


def settle_basis(table: SourceTable, roles: dict[int, str], column: int, fixed: str | None, asker: Asker) -> str:
    """The column's role. One that the header or a saved mapping has `fixed` stands, whatever the cells say."""
    rows = _priced_rows(table, roles, column)
    if not (rows["count"] > 1).any():
        return fixed or "cost"
    shown, title = _basis_by_cells(rows), table.title(column)
    role = fixed or shown or "cost"
    if fixed and shown not in (None, fixed):
        why = f"though it {'grows' if shown == 'cost' else 'does not grow'} with the quantity"
    elif not fixed and shown != "cost":  # a flat fee for each claim does not grow either
        why = "as it does not grow with the quantity" if shown else "though neither its header nor its cells say so"
    else:
        return role
    [other] = _SAYS.keys() - {role}
    message = (
        f"{title!r} is read as {_SAYS[role]}, {why}. If it is {_SAYS[other]}, say so with "
        f'columns, as in {{"{title}": "{other}"}}, and with no mapping.'
    )
    asker.doubt_role(Warn.COST_BASIS_ASSUMED, table, column, [role, other], message)
    return role


def _numbers(table: SourceTable, index: int, rows: Array) -> Array:
    column = table.column(index)
    used, places = np.unique(column.places[rows], return_inverse=True)
    cells = [column.distinct[i] for i in used]
    votes = weigh_marks(cells)[0]
    return np.array([read_number(cell, max(votes, key=votes.__getitem__)) for cell in cells], dtype=float)[places]


def _priced_rows(table: SourceTable, roles: dict[int, str], column: int) -> pd.DataFrame:
    """Rows of several units may be rare, so they are sought in the whole table. A totals row has no date."""
    places = {role: i for i, role in roles.items()}
    if (count := places.get("count", places.get("returns"))) is None:
        return pd.DataFrame({"count": []})
    dates = table.column(next(places[role] for role in ("returned", "shipped", "removed") if role in places))
    is_dated = dates.spread([not isinstance(c, str) or any(map(str.isdigit, c)) for c in dates.distinct], bool)
    counts = np.abs(_numbers(table, count, np.arange(table.height)))
    kinds = [np.flatnonzero(each & is_dated) for each in (counts == 1, counts > 1)]
    rows = np.concatenate([each[thin(len(each), _MOST_ROWS)] for each in kinds if len(each)] or kinds)
    products = table.column(places["product"]).places[rows] if "product" in places else 0
    frame = pd.DataFrame({"count": counts[rows], "cost": _numbers(table, column, rows), "product": products})
    return frame[frame["cost"] > 0]


def _basis_by_cells(rows: pd.DataFrame) -> str | None:
    """Within a product, log cost has a slope of 1 on log quantity if it is the row's, and of 0 if it is a unit's."""
    logs = rows[["count", "cost"]].apply(np.log)
    counts, costs = (logs - logs.groupby(rows["product"]).transform("mean")).to_numpy().T
    if (freedom := len(rows) - rows["product"].nunique()) < 2:
        return None
    as_unit, as_row = (float(np.sum(each**2)) + 1e-9 for each in (costs, costs - counts))
    log_odds = freedom / 2 * np.log(as_unit / as_row)  # of a slope of 1 against 0, with normal scatter
    if abs(log_odds) < np.log(_PLAIN_ODDS):
        return None
    if log_odds > 0:
        return "cost"
    # A fee for the claim plus a little for each unit grows slowly, and is still the row's.
    return "cost_per_return" if counts @ costs < 0.25 * (counts @ counts) else None
