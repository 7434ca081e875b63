"""Putting the tables' rows together: by serial number, and for one product."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.read.pieces import Piece
from service.intake.wanted import factor_columns

Frames = dict[str, pd.DataFrame]


def stack(pieces: list[Piece]) -> Frames:
    """One frame for each of a request's lists. `table` is the piece that a row came from."""
    named: dict[str, list[pd.DataFrame]] = {}
    for i, piece in enumerate(pieces):
        for name, frame in piece.frames:
            frame["table"] = i
            named.setdefault(name, []).append(frame)
    stacked = {}
    for name, frames in named.items():
        texts = {column for frame in frames for column in frame if frame[column].dtype == object}
        whole = (
            [frame.assign(**dict.fromkeys(texts - set(frame), "")) for frame in frames] if len(frames) > 1 else frames
        )
        stacked[name] = pd.concat(whole, ignore_index=True) if len(frames) > 1 else frames[0]
    return stacked


def drop_rows(
    frame: pd.DataFrame, unwanted: pd.Series, pieces: list[Piece], reason: str, role: str = ""
) -> pd.DataFrame:
    """With a role, the rows are bad, and `reason` says why."""
    for i, rows in frame[unwanted].groupby("table")["row"]:
        table = pieces[i].table
        marked = np.zeros(len(table.live), dtype=bool)
        marked[rows.to_numpy()] = True
        if role:
            table.reject(marked, table.roles.get(role), reason)
        else:
            table.skip(reason, marked)
    return frame[~unwanted]


def remark_on_unsold(frames: Frames, wanted: list[str], notices: Notices) -> None:
    """Returns under a code that no shipment has may be the chosen product's, under another name."""
    if wanted and all("product" in frames.get(name, ()) for name in ("shipments", "returns")):
        sold, back = (set(frames[name]["product"].unique()) - {""} for name in ("shipments", "returns"))
        if (unsold := sorted(back - sold - set(wanted))) and set(wanted) - back:
            message = (
                f"No return is of {min(set(wanted) - back)!r}, and no shipment of {', '.join(map(repr, unsold[:5]))}. "
                "If they are one product, give it one code in all the tables."
            )
            notices.add(Warn.PRODUCTS_UNMATCHED, message)


def join_by_serial(frames: Frames, pieces: list[Piece]) -> None:
    """A return with no shipping date gets that of its serial's latest shipment before it; and so with factors."""
    shipments = frames.get("shipments")
    for name in ("returns", "removals"):
        events = frames.get(name)
        if shipments is None or events is None or "serial" not in shipments or "serial" not in events:
            continue
        factors = factor_columns(list(shipments))
        lacks = (events.reindex(columns=["shipped", *factors], fill_value="") == "").any(axis=1)
        if not (open_rows := lacks & (events["serial"] != "")).any():
            continue
        asked, known = (
            events.loc[open_rows, ["serial", "period"]],
            shipments[(shipments["serial"] != "") & (shipments["units"] > 0)],
        )
        if not asked["serial"].isin(known["serial"]).all():  # a line of several units may list them all
            known = known.assign(serial=known["serial"].str.split(r"\s*[\n,;]\s*", regex=True)).explode("serial")
        if not asked["serial"].isin(known["serial"]).all():  # a spreadsheet may have taken one side's leading zeros
            bare = known["serial"].str.lstrip("0").str.upper()
            if bare.nunique() == known["serial"].nunique():
                asked, known = (
                    asked.assign(serial=asked["serial"].str.lstrip("0").str.upper()),
                    known.assign(serial=bare),
                )
        carried = [column for column in ("product", "customer", "process", *factors) if column in known]
        matches = asked.reset_index().merge(
            known[["serial", "period", *carried]].rename(columns={"period": "shipped"}).drop_duplicates(), on="serial"
        )
        matches["in_time"] = matches["shipped"].str[:7] <= matches["period"].str[:7]
        matches["in_time"] &= (matches["shipped"] <= matches["period"]) | (matches["period"].str.len() < 10)
        best = matches.sort_values(["in_time", "shipped"]).drop_duplicates("index", keep="last").set_index("index")
        for column in ("shipped", *carried):
            if column not in events:
                events[column] = pd.Series("", events.index, dtype=object)
            blank = best.index[events.loc[best.index, column] == ""]
            events.loc[blank, column] = best.loc[blank, column]
        message = "No shipment has the serial {}. Add it to the shipments, or correct it."
        frames[name] = drop_rows(events, open_rows & (events["shipped"] == ""), pieces, message, "serial")


def choose_product(
    frames: Frames,
    pieces: list[Piece],
    wanted: list[str],
    takes_many: bool,
    listed_items: Collection[str] = (),
    instead: str = "",
) -> list[str]:
    """Keeps the rows of the products wanted, and gives the names of those that are left."""
    labelled = {name: frame for name, frame in frames.items() if "product" in frame}
    products = sorted({product for frame in labelled.values() for product in frame["product"].unique()} - {""})
    listed = ", ".join(map(repr, products[:12])) + (", …" if len(products) > 12 else "")
    if unknown := [product for product in wanted if product not in (products or listed_items)]:
        message = f"No row has the product {unknown[0]!r}. " + (
            f"Choose from {listed}." if products else "No column holds products: name it with columns."
        )
        raise Refusal.of("invalid_request", [Fault("product", message, "product", products[:1000])])
    if len(products) < 2 or (takes_many and not wanted):
        return products or wanted
    where = next(piece.table.name for piece in pieces if "product" in piece.table.roles)
    if not wanted:
        message = f"It holds {len(products):,} products: {listed}. Choose with product; repeat it to pool several."
        message += f" For all of them in one call, use {instead}." if instead else ""
        raise Refusal.of("ambiguous_file", [Fault(where, message, "product", products[:1000])])
    for name, frame in frames.items():
        if name not in labelled and len(frame) and set(wanted) != set(products):
            message = f"It does not say which product each row is, and {where} holds several. "
            message += "Name its product column with columns, or add one."
            raise Refusal("ambiguous_file", pieces[frame["table"].iloc[0]].table.name, message)
        if name in labelled:
            frame = _without_unnamed(frame, pieces)
            frames[name] = drop_rows(frame, ~frame["product"].isin(wanted), pieces, "other_product")
    return wanted


def _without_unnamed(frame: pd.DataFrame, pieces: list[Piece]) -> pd.DataFrame:
    """Sales with no product may be charges, which only the user can say."""
    is_unnamed = frame["product"] == ""
    if not is_unnamed.any():
        return frame
    for i, rows in frame[is_unnamed].groupby("table")["row"]:
        table = pieces[i].table
        if table.layout in ("shipments", "returns") and "product" in table.roles:
            index = table.roles["product"]
            message = "The product is missing. Fill it in, or leave such rows out in values."
            concern = table.source.concern(np.isin(np.arange(len(table.live)), rows), "")
            option = f"values.{table.name}!{table.source.title(index).removeprefix('column ')}"
            if not table.wanted.needs.bad_rows:
                place = table.source.place(int(rows.iloc[0]), index)
                raise Refusal.of("bad_cell", [Fault(place, message, option, ["left_out"], [concern])])
    return drop_rows(frame, is_unnamed, pieces, "The product is missing. Fill it in.", "product")
