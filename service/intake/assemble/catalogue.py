"""An upload as a catalogue: a product on every row, and what is known of each product."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from service.base.needs import Needs
from service.base.notices import Notices, listed
from service.base.settings import settings
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.periods import Resolution
from service.intake.assemble.as_of import Timeline
from service.intake.assemble.claim_dates import CLAIM_FIELDS, by_period
from service.intake.assemble.credits import apply_credits
from service.intake.assemble.currencies import as_paid, priced_in, without_mixed_costs
from service.intake.assemble.items import item_facts, remark_on_overruled
from service.intake.assemble.joining import Frames, choose_product, drop_rows, remark_on_unsold
from service.intake.assemble.left_out import (
    drop_returns_of_earlier_sales,
    never_sold,
    over_credited,
    with_bad_cells,
    with_stray_dates,
)
from service.intake.assemble.requests import Upload
from service.intake.assemble.revenue import settle_revenue, with_summed_revenue
from service.intake.assemble.terms import WARRANTY_BOUNDS
from service.intake.cells.cell import as_text, is_error
from service.intake.read.pieces import Piece
from service.intake.roles import fields_of

UNNAMED = "Product"
_LONGEST_DESCRIPTION = 1000


def put_products(
    upload: Upload,
    frames: Frames,
    items: pd.DataFrame | None,
    wanted: list[str],
    whole: Timeline,
    needs: Needs,
    given: dict[str, Any],
) -> None:
    """It gives the request its `products`, and leaves in `frames` the rows of those that are chosen and sound."""
    pieces, notices = upload.pieces, upload.notices
    in_list = set() if items is None else set(items["product"])
    known = in_list | _names(frames)
    lines = _lines_on_rows(frames, pieces, notices) | _lines_of_items(items) | _lines_of_option(given)
    products = _choose(frames, pieces, _members(wanted, _names(frames), lines), in_list)
    facts = pd.DataFrame()
    if items is not None:
        overruled = [name for name in ("warranty", "cost_per_return") if given.get(name) is not None]
        overruled += [name for name in ("cost_per_return",) if name not in needs.facts]
        items = items.drop(columns=["currency"] * ("cost_per_return" in overruled), errors="ignore")
        facts = item_facts(items, products, pieces, whole.resolution, notices)
        remark_on_overruled(facts, given, notices)
        facts = facts.drop(columns=overruled, errors="ignore")
    products = _name_rows(frames, products or list(facts.index) or [UNNAMED])

    found = with_bad_cells(pieces, products, known, is_chosen=bool(wanted))
    found += [*never_sold(frames, pieces), *over_credited(frames, pieces)]
    found += with_stray_dates(frames, pieces, whole) if given.get("as_of") is None else []
    left_out = {each.product: each for each in reversed(found)}  # a bad cell may be the cause of the rest
    upload.left_out, products = list(left_out.values()), [name for name in products if name not in left_out]
    if found and not products:
        raise Refusal(found[0].code, found[0].location, found[0].reason)
    remark_on_unsold(frames, products, notices)
    for name, frame in frames.items() if left_out else ():
        frames[name] = drop_rows(frame, frame["product"].isin(list(left_out)), pieces, "left_out")

    drop_returns_of_earlier_sales(frames, pieces, whole, notices)
    listed_items = None if items is None else items[items["product"].isin(products)]
    upload.cost_currencies = priced_in(frames.get("returns"), "cost") or priced_in(listed_items, "cost_per_return")
    if "shipments" in frames:
        frames["shipments"] = settle_revenue(frames["shipments"], upload.cost_currencies, pieces, given, notices)
    upload.before_credits = frames.get("shipments")
    apply_credits(frames, pieces, whole.resolution, notices)
    if "returns" in frames:
        frames["returns"] = as_paid(without_mixed_costs(frames["returns"], "cost", pieces, notices), given)
    rows = _item_rows(facts, sorted(_names(frames)), lines)
    upload.request["products"] = merged = _under_option(rows, given.get("products"), left_out)
    if "warranty" in facts and "warranty" not in frames.get("shipments", ()):
        _remark_on_no_warranty(merged, set(facts.index), notices)


def _names(frames: Frames) -> set[str]:
    return {name for frame in frames.values() if "product" in frame for name in frame["product"].unique()} - {""}


def _members(wanted: list[str], products: set[str], lines: dict[str, str]) -> list[str]:
    """A name that is no product's may be a line's."""
    by_line: dict[str, list[str]] = {}
    for product in sorted(products & lines.keys()):
        by_line.setdefault(lines[product], []).append(product)
    return sorted({each for name in wanted for each in ([name] if name in products else by_line.get(name, [name]))})


def _choose(frames: Frames, pieces: list[Piece], wanted: list[str], in_list: set[str]) -> list[str]:
    if len(products := sorted(_names(frames))) > 1:
        for name, frame in frames.items():
            if "product" not in frame and len(frame):
                message = "It does not say which product each row is. Name its product column with columns, or add one."
                raise Refusal("ambiguous_file", pieces[frame["table"].iloc[0]].table.name, message)
            frames[name] = frame if "product" in frame else frame.assign(product="")
    chosen = choose_product(frames, pieces, wanted or products, False, in_list)
    if len(products) < 2 and len(chosen) > 1:
        message = "The rows do not say which product they are. Choose one, or name their product column with columns."
        raise Refusal("ambiguous_file", "product", message)
    return chosen


def _name_rows(frames: Frames, products: list[str]) -> list[str]:
    """Files of one product need not name it."""
    for name, frame in frames.items() if len(products) == 1 else ():
        frames[name] = frame.assign(product=products[0])
    return products


def _lines_on_rows(frames: Frames, pieces: list[Piece], notices: Notices) -> dict[str, str]:
    """The line that most of a product's rows give."""
    found = []
    for i, piece in enumerate(pieces):
        if (index := piece.table.find("product_line")) is not None:
            column = piece.table.source.column(index)
            texts = column.spread(["" if is_error(cell) else as_text(cell) for cell in column.distinct])
            for own in (frame[frame["table"] == i] for frame in frames.values() if "product" in frame):
                found.append(pd.DataFrame({"product": own["product"], "line": texts[own["row"].to_numpy()]}))
    if not found:
        return {}
    rows = pd.concat(found)
    counts = rows[rows["line"] != ""].groupby(["product", "line"]).size().sort_values(kind="stable").reset_index()
    if several := sorted(set(counts["product"][counts.duplicated("product")])):
        message = (
            f"The rows put {listed(several)} in several product lines. The item list's is taken, or the commonest."
        )
        notices.add(Warn.LAYOUT_ASSUMED, message)
    return dict(zip(counts["product"], counts["line"], strict=True))


def _lines_of_items(items: pd.DataFrame | None) -> dict[str, str]:
    if items is None or "product_line" not in items:
        return {}
    return {product: line for product, line in zip(items["product"], items["product_line"], strict=True) if line}


def _lines_of_option(given: dict[str, Any]) -> dict[str, str]:
    own = filter(_is_item, given["products"]) if isinstance(given.get("products"), list) else ()
    return {each["product"]: each["product_line"] for each in own if isinstance(each.get("product_line"), str)}


def _is_item(entry: object) -> bool:
    return isinstance(entry, dict) and isinstance(entry.get("product"), str)


def _item_rows(facts: pd.DataFrame, products: list[str], lines: dict[str, str]) -> dict[str, dict[str, Any]]:
    if "warranty" in facts:
        facts = facts.assign(warranty=facts["warranty"].astype(float).round(9).clip(*WARRANTY_BOUNDS))
    in_list, rows = facts.to_dict("index"), {}
    for product in products:
        row = {"product": product, **in_list.get(product, {}), "product_line": lines.get(product)}
        rows[product] = {
            name: value[:_LONGEST_DESCRIPTION] if name == "description" else value
            for name, value in row.items()
            if pd.notna(value)
        }
    return rows


def _under_option(rows: dict[str, dict[str, Any]], option: Any, left_out: Collection[str]) -> Any:
    """The option's entries come first, so that an error numbers them as given. What is malformed is passed on."""
    if option is None:
        return list(rows.values())
    if not isinstance(option, list) or not all(map(_is_item, option)):
        return option
    named = {each["product"] for each in option}
    return [
        rows.get(each["product"], {}) | {name: value for name, value in each.items() if value is not None}
        for each in option
        if each["product"] not in left_out
    ] + [row for name, row in rows.items() if name not in named]


def _remark_on_no_warranty(items: Any, in_list: set[str], notices: Notices) -> None:
    own = filter(_is_item, items) if isinstance(items, list) else ()
    if lacking := sorted({each["product"] for each in own if "warranty" not in each} & in_list):
        message = (
            f"The item list's warranty is blank or 0 for {listed(lacking)}, so they get no reserve, and their returns "
            "are forecast at every age. Fill it in if they have cover."
        )
        notices.add(Warn.ITEMS_MISSING, message)


def put_catalogue_rows(upload: Upload, frames: Frames, resolution: Resolution) -> None:
    """A return keeps its days, which show one that is dated before its shipment."""
    for name, frame in frames.items():
        if name == "shipments":
            fields = ["product", "period", "units", "warranty", *fields_of(name)]
            sales = with_summed_revenue(by_period(frame, "period", resolution), [f for f in fields if f != "units"])
            upload.put(name, sales, [*fields, "revenue", "currency"], "units")
        elif name == "planned_shipments" and len(frame):
            upload.put(name, frame, ["product", "period", "units", "warranty"], "units")
        elif name == "returns":
            fields = ["product", "shipped", "period", "count", "cost", "currency", *CLAIM_FIELDS, *fields_of(name)]
            upload.put(name, frame, [*fields, "built"], "count")
        elif len(frame):
            upload.put(name, frame, ["product", "shipped", "period", "count"], "count")
    rows = sum(len(upload.request.get(name, ())) for name in frames)
    if "note" in frames.get("returns", ()) and rows > settings().max_rows:  # like claims add up only without them
        message = f"With their notes, the rows pass the limit of {settings().max_rows:,}, so no note is read."
        upload.notices.add(Warn.NOTES_SHORTENED, message)
        put_catalogue_rows(upload, frames | {"returns": frames["returns"].drop(columns="note")}, resolution)
