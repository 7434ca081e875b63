"""What an item list says of each product. An option that the request gives overrules it."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from service.base.notices import Notices, listed, setting
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.periods import HOURS, Resolution
from service.intake.assemble.currencies import without_mixed_costs
from service.intake.assemble.joining import drop_rows
from service.intake.read.pieces import Piece

FACTS = ("warranty", "cost_per_return", "failure_rate_fit", "product_line", "description")


def item_facts(
    items: pd.DataFrame, products: Collection[str], pieces: list[Piece], resolution: Resolution, notices: Notices
) -> pd.DataFrame:
    """By product, for those that the other tables have; with none named there, the list must have just one."""
    if not products and items["product"].nunique() > 1:
        message = "It lists several products, and the other tables name none. Choose with product."
        name, choices = pieces[items["table"].iloc[0]].table.name, sorted(items["product"].unique())[:1000]
        raise Refusal.of("ambiguous_file", [Fault(name, message, "product", choices)])
    items = drop_rows(items, ~items["product"].isin(products or items["product"]), pieces, "other_product")
    items = without_mixed_costs(items, "cost_per_return", pieces, notices)
    if "warranty_hours" in items:
        items = items.assign(warranty=(items["warranty_hours"] / HOURS[resolution]).where(items["warranty_hours"] > 0))
    facts = [name for name in FACTS if name in items]
    items = items.drop_duplicates(["product", *(name for name in facts if name != "description")])
    message = "{} is listed twice, with different values. Keep one row."
    items = drop_rows(items, items.duplicated("product"), pieces, message, "product")
    if missing := sorted(set(products) - set(items["product"])):
        notices.add(Warn.ITEMS_MISSING, f"The item list lacks {listed(missing)}, so it gives them no warranty or cost.")
    return items.set_index("product")[facts].replace("", None)


def remark_on_overruled(facts: pd.DataFrame, given: dict[str, Any], notices: Notices) -> None:
    """In a catalogue, an option that is meant for the products that lack a value replaces everyone's."""
    for name in ("warranty", "cost_per_return"):
        if name not in facts or not isinstance(given.get(name), str | int | float):
            continue
        value, own = pd.to_numeric(given[name], errors="coerce"), facts[name].dropna().astype(float)
        if len(facts) > 1 and len(differing := own.index[~np.isclose(own, value)]):
            notices.add(
                Warn.ITEM_VALUES_OVERRULED,
                f"The option {name} ({value:g}) takes the place of the item list's value for "
                f"{listed(sorted(differing))}. To keep each product's own, leave the option out, and fill in any "
                "blanks in the list.",
                setting("Use the item list's values", **{name: None}),
            )


def common_facts(
    facts: pd.DataFrame, products: Collection[str], wanted: Collection[str], notices: Notices
) -> dict[str, Any]:
    """For one product, or several that are pooled."""
    common: dict[str, Any] = {}
    for name in (name for name in wanted if name in facts):
        if len(values := facts[name].dropna().unique()) > 1:
            message = f"The products that are pooled differ in it ({values[0]:g} and {values[1]:g}). Give one for all."
            raise Refusal.of("ambiguous_file", [Fault(name, message, name, [f"{value:g}" for value in values[:20]])])
        if len(values):
            common[name] = float(values[0])
            if lacking := sorted(set(products) - set(facts[name].dropna().index)):
                message = (
                    f"The item list has no {name} for {listed(lacking)}, so the other pooled products' "
                    f"({values[0]:g}) is used for all. Fill it in, or give {name}."
                )
                notices.add(Warn.ITEM_VALUES_BORROWED, message)
    return common


def with_facts(rows: pd.DataFrame, facts: pd.DataFrame, wanted: Collection[str]) -> pd.DataFrame:
    """On each row that has none of its own."""
    for name in (name for name in wanted if name in facts and "product" in rows):
        listed = rows["product"].map(facts[name])
        own = rows[name] if name in rows else pd.Series(np.nan, rows.index)
        rows = rows.assign(**{name: listed.where(own.isna() | (own == ""), own)})
    return rows
