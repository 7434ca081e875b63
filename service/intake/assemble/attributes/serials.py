"""Finding a unit's record by its serial number."""

import numpy as np
import pandas as pd

from service.core.numerics.arrays import Array
from service.core.periods import parse_period
from service.intake.assemble.attributes.levels import UNKNOWN
from service.intake.cells.cell import BLANKS, DASHES

NO_SERIAL = {spell(text) for text in (*BLANKS, *DASHES, "#n/a", "unknown") for spell in (str, str.upper, str.title)}


def days_of(labels: pd.Series) -> Array:
    """The last day of each period; 0 for none."""
    places, distinct = pd.factorize(labels)
    days = [period.last_day.toordinal() if (period := parse_period(label)) else 0 for label in distinct]
    return np.asarray(np.array(days, dtype=np.int64)[places])


def of_claims(returns: pd.DataFrame) -> pd.DataFrame:
    """A claim is about the unit as it was shipped, or else as it was when it came back."""
    days = days_of(returns["period"])
    if "shipped" in returns:
        shipped = days_of(returns["shipped"])
        days = np.where(shipped > 0, shipped, days)
    return returns.reindex(columns=["serial", "product"], fill_value="").assign(day=days)


def of_sales(sales: pd.DataFrame) -> pd.DataFrame:
    """Each serial that was sold, indexed by its row's place. A line of several units may list them all."""
    sales = sales.reset_index(drop=True)
    sales = sales[(sales["serial"] != "") & (sales["units"] > 0)]
    known = sales[["serial", "product"]].assign(day=days_of(sales["period"]))
    if (sales["units"] > 1).any():
        known = known.assign(serial=known["serial"].str.split(r"\s*[\n,;]\s*", regex=True)).explode("serial")
    return known


def find_serials(asked: pd.DataFrame, known: pd.DataFrame) -> Array:
    """For each asked row, the index of its serial's latest record up to its `day`, or else of the first; or UNKNOWN.

    Where the asked rows have a `product`, the record is of that product."""
    found = np.full(len(asked), UNKNOWN)
    asked = asked.assign(place=np.arange(len(asked)))[~asked["serial"].isin(NO_SERIAL)]
    known = known[["serial", "product", "day"]].assign(record=known.index)
    _fill(found, asked, known[known["serial"].isin(asked["serial"])])
    if len(asked := asked[found[asked["place"]] == UNKNOWN]):
        asked, bare = asked.assign(serial=_bare(asked["serial"])), _bare(known["serial"])
        near = known.assign(spelled=known["serial"], serial=bare)[bare.isin(asked["serial"]).to_numpy()]
        is_clear = near.groupby(["serial", "product"])["spelled"].transform("nunique") == 1
        _fill(found, asked, near[is_clear.to_numpy()])
    return found


def _bare(serials: pd.Series) -> pd.Series:
    joined = "\n" + "\n".join(serials.tolist())
    if " " not in joined and "\n0" not in joined and joined == joined.upper():
        return serials  # a million serials seldom need it, and one search shows that
    texts = [text.replace(" ", "").upper().lstrip("0") for text in serials.tolist()]
    return pd.Series(texts, serials.index, dtype=object)


def _fill(found: Array, asked: pd.DataFrame, known: pd.DataFrame) -> None:
    if asked.empty or known.empty:
        return
    keys = ["serial", "product"] if "product" in asked else ["serial"]
    asked, known = (
        each.astype(dict.fromkeys(keys, object)).sort_values("day", kind="stable") for each in (asked, known)
    )
    for direction in ("forward", "backward"):  # the second overrules the first
        matches = pd.merge_asof(asked, known, on="day", by=keys, direction=direction).dropna(subset="record")
        found[matches["place"].to_numpy()] = matches["record"].to_numpy()
