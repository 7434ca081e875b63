"""The tables' rows, put together as the request that they amount to."""

import re
from typing import Any

import pandas as pd

from schemas.mapping import EMPTY, LEFT_OUT, Subject
from schemas.uploads import ReadOptions
from service.base.needs import Needs
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.assemble.as_of import Timeline, stated_by_tables, upload_as_of
from service.intake.assemble.attributes.request import put_rows_with_attributes
from service.intake.assemble.catalogue import put_catalogue_rows, put_products
from service.intake.assemble.causes import check_factors, join_spellings, put_usage_unit
from service.intake.assemble.claim_dates import in_whole_periods
from service.intake.assemble.credits import apply_credits
from service.intake.assemble.currencies import in_one_currency, keeping_as_paid, without_mixed_costs
from service.intake.assemble.items import common_facts, item_facts, with_facts
from service.intake.assemble.joining import (
    Frames,
    choose_product,
    drop_rows,
    join_by_serial,
    remark_on_unsold,
    stack,
)
from service.intake.assemble.notes import put_notes
from service.intake.assemble.overlaps import drop_overlaps, remark_on_returns_twice
from service.intake.assemble.product_names import join_product_names
from service.intake.assemble.repairs import (
    check_watched,
    follows_units,
    put_dated_repairs,
    put_repairs,
    remark_on_periods,
)
from service.intake.assemble.requests import Upload, put_field_data, put_production, put_two_products
from service.intake.assemble.terms import apply_terms, cover_in_periods
from service.intake.cells import vocabulary as v
from service.intake.detect.layouts import ASIDE
from service.intake.read.table import MOST_BAD_CELLS
from service.intake.roles import labels_needed_for


def assemble(upload: Upload, subject: Subject, options: ReadOptions, needs: Needs, given: dict[str, Any]) -> Frames:
    """It fills in the request, and gives the rows behind it."""
    frames, pieces = stack(upload.pieces), upload.pieces
    if subject == "notes":
        drop_overlaps(frames, pieces, upload.notices)
        put_notes(upload, frames, options.product, given)
        return frames
    asked_for = join_product_names(frames, pieces, options.product, upload.notices)
    drop_overlaps(frames, pieces, upload.notices)
    remark_on_returns_twice(frames, pieces, upload.notices)
    items = frames.pop("items", None)
    apply_terms(frames, pieces, items, upload.notices)
    join_by_serial(frames, pieces)
    if "removals" in frames:
        undated, message = frames["removals"]["shipped"] == "", "A removal needs its shipping date."
        frames["removals"] = drop_rows(frames["removals"], undated, pieces, message, "shipped")
    whole = Timeline.of(frames, given.get("resolution"))
    cover_in_periods(frames, whole.resolution, given, upload.notices)
    if items is not None:
        items = in_one_currency(items, "cost_per_return", pieces, given)
    if "returns" in frames:
        returns = keeping_as_paid(frames["returns"]) if needs.month_end else frames["returns"]
        frames["returns"] = in_one_currency(returns, "cost", pieces, given)
        frames["returns"] = in_whole_periods(frames["returns"], whole.resolution, given)
    is_qmp = needs.groups and (subject == "qmp" or needs.subjects[0] == "qmp")
    all_sales = frames.get("shipments")
    if needs.catalogue:
        put_products(upload, frames, items, asked_for, whole, needs, given)
    else:
        _settle_products(upload, frames, items, asked_for, whole, needs, given, subject, is_qmp)
    if not any(piece.table.live.any() for piece in pieces if piece.table.layout not in ASIDE):
        message = "It has no rows of data that can be read. Check the rows below its header."
        raise Refusal("unknown_layout", pieces[0].table.name, message)

    if takes_repairs := subject == "field" and needs.repairs:
        check_watched(upload, frames, given)
    if takes_repairs and follows_units(upload, frames, given):
        last_day = max(each.last_day.toordinal() for periods in whole.periods.values() for each in periods)
        put_dated_repairs(upload, frames, last_day, given)
        _refuse_bad_cells(upload, needs)
    elif subject == "field":
        _check_sides(upload, frames, needs, given)
        if takes_repairs:
            upload.request["repairable"] = True
            remark_on_periods(upload, frames, given, whole.resolution)
        if needs.usage and isinstance(given.get("usage"), dict):
            put_usage_unit(upload, given["usage"])
        of_sales = "day" if given.get("closing_date") else whole.resolution
        if needs.month_end and given.keys().isdisjoint(("builds", "sales")):
            put_rows_with_attributes(upload, frames, all_sales, whole, of_sales)
        elif needs.catalogue:
            put_catalogue_rows(upload, frames, of_sales)
        else:
            put_field_data(upload, frames, needs, is_qmp)
        stated = stated_by_tables(pieces)
        if given.get("closing_date") is not None:
            stated.pop("as_of", None)
        if "as_of" not in stated and given.get("as_of") is None and given.get("closing_date") is None:
            chosen = Timeline.of(frames, whole.resolution) if options.product or upload.left_out else whole
            stated |= {"as_of": as_of} if (as_of := upload_as_of(whole, chosen, upload.notices)) else {}
        upload.request |= {name: value for name, value in stated.items() if name in needs.dates}
    elif subject == "life":
        upload.put("observations", frames["observations"], ["time", "failed", "count", "after", "entry", "code"])
        _put_time_unit(upload)
    elif subject == "repairs":
        put_repairs(upload, without_mixed_costs(frames["repairs"], "cost", pieces, upload.notices), frames["ends"])
        _put_time_unit(upload)
    elif subject == "qmp":
        fields = ["period", "returns", "units", "predicted", "failure_rate_fit"]
        if is_qmp and ("product" in frames["records"] or needs.subjects[0] == "qmp"):
            upload.put(
                "records", frames["records"], ["product", *labels_needed_for("groups"), *fields, "cost_per_return"]
            )
        else:
            upload.put("periods", frames["records"], fields)
    elif subject == "production":
        put_production(upload, frames["production"])
    else:
        put_two_products(upload, frames, subject)
    return frames


def _settle_products(
    upload: Upload,
    frames: Frames,
    items: pd.DataFrame | None,
    asked_for: list[str],
    whole: Timeline,
    needs: Needs,
    given: dict[str, Any],
    subject: Subject,
    is_qmp: bool,
) -> None:
    """For one product or a pool, or for QMP, whose rows carry their product's facts."""
    _refuse_bad_cells(upload, needs)
    pieces = upload.pieces
    products = []
    if subject not in ("parts", "matrix") or asked_for:
        listed = () if items is None else set(items["product"])
        remark_on_unsold(frames, asked_for, upload.notices)
        are_levels = any(each.table.find("product") in each.table.factors.values() for each in pieces)
        products = choose_product(frames, pieces, asked_for, is_qmp or are_levels, listed, needs.for_several)
    check_factors(upload, frames)
    if needs.modes:
        join_spellings(upload, frames, "code")
    apply_credits(frames, pieces, whole.resolution, upload.notices)
    if "returns" in frames and not is_qmp:  # QMP takes no claim's own cost
        frames["returns"] = without_mixed_costs(frames["returns"], "cost", pieces, upload.notices)
    if items is not None:
        wanted = [name for name in needs.facts if given.get(name) is None]
        wanted = [name for name in wanted if name != "failure_rate_fit" or given.get("model") is None]
        if "cost_per_return" not in wanted:
            items = items.drop(columns="currency", errors="ignore")
        facts = item_facts(items, products, pieces, whole.resolution, upload.notices)
        for name in {"shipments", "records"} & frames.keys() if is_qmp else ():
            frames[name] = with_facts(frames[name], facts, [*wanted, "product_line"])
        if not is_qmp:
            wanted = [name for name in wanted if subject == "field" or name != "warranty"]
            upload.request |= common_facts(facts, products, wanted, upload.notices)
    _refuse_bad_cells(upload, needs)


def _refuse_bad_cells(upload: Upload, needs: Needs) -> None:
    if (faults := upload.bad_cells) and (not needs.bad_rows or len(faults) > MOST_BAD_CELLS):
        raise Refusal.of("bad_cell", faults[:20])


def _put_time_unit(upload: Upload) -> None:
    units = {piece.settings["time_unit"] for piece in upload.pieces if "time_unit" in piece.settings}
    if len(units) > 1:
        message = f"The tables' ages are in {' and '.join(sorted(units))}. Convert them to one unit."
        raise Refusal("ambiguous_file", "file", message)
    upload.request |= {"time_unit": units.pop()} if units else {}


def _check_sides(upload: Upload, frames: Frames, needs: Needs, given: dict[str, Any]) -> None:
    """Shipments that are read with no returns look like a product that never fails."""
    tables = [piece.table for piece in upload.pieces if piece.table.layout not in ASIDE]
    if not needs.anything and "returns" in frames and not {"shipments", "planned_shipments"} & {*frames, *given}:
        raise Refusal("insufficient_data", tables[0].name, "It holds returns alone. Upload the shipments too.")
    if "returns" in frames or "returns" in given:
        return
    unused = [(table, each) for table in tables for each in table.mapping.columns if each.header and not each.role]
    unused = [(table, each) for table, each in unused if each.reason not in (LEFT_OUT, EMPTY)]
    for table, column in unused if not needs.anything else []:
        words = v.words_of(column.header)
        if (v.has("<returning>", words) and not v.has("<money>", words)) or re.match(r"\d+ (to )?\d+ days", words):
            message = (
                f"{column.header!r} speaks of returns, but not of when they came back. Give each its date, or count "
                "them by month. If there are none, leave the column out with columns."
            )
            raise Refusal.of("unknown_layout", [Fault(table.name, message, f"columns.{column.header}", [""])])
    if unused:
        names = ", ".join(repr(each.header) for _, each in unused[:8])
        message = f"No column was read as returns. Not used: {names}. If there are returns, upload their table too."
        upload.notices.add(Warn.NO_RETURNS_READ, message)
