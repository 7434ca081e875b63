"""Factors, modes and meter readings, across an upload's tables."""

import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.assemble.joining import Frames
from service.intake.assemble.requests import Upload
from service.intake.cells import vocabulary as v
from service.intake.read.table import TableReader
from service.intake.wanted import FACTOR


def join_spellings(upload: Upload, frames: Frames, column: str) -> None:
    """`ACME` and `Acme.` are one level or mode, under the commoner spelling."""
    own = [frame for frame in frames.values() if column in frame]
    counts = Counter(text for frame in own for text in frame[column].tolist() if isinstance(text, str) and text)
    commonest: dict[str, str] = {}
    spelled = {
        text: commonest.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        for text, _ in counts.most_common()
    }
    if changed := {text: usual for text, usual in spelled.items() if text != usual}:
        for frame in own:
            frame[column] = frame[column].map(lambda text: changed.get(text, text)).astype(object)
        pairs = ", ".join(f"{text[:40]!r} as {usual[:40]!r}" for text, usual in list(changed.items())[:5])
        upload.notices.add(
            Warn.LAYOUT_ASSUMED, f"Like spellings are read as one: {pairs}. If they differ, rename them."
        )


def check_factors(upload: Upload, frames: Frames) -> None:
    """Every row that is left needs every factor. Their relations join the request, for those of a saved mapping."""
    tables = [piece.table for piece in upload.pieces]
    relations = {name: table.columns[i].relation for table in tables for name, i in table.factors.items()}
    upload.request |= {"relations": relations} if relations else {}
    for name in relations:
        join_spellings(upload, frames, FACTOR + name)
        for frame in (frames[kind] for kind in ("shipments", "returns", "removals", "observations") if kind in frames):
            lacking = frame[frame[FACTOR + name] == ""] if FACTOR + name in frame else frame
            for i, rows in lacking.groupby("table")["row"]:
                _reject(tables[i], name, np.isin(np.arange(len(tables[i].live)), rows))


def _reject(table: TableReader, name: str, rows: Array) -> None:
    if name in table.factors:
        table.reject(rows, table.factors[name], f"The factor {name!r} is missing. Fill it in, or remove the row.")
        return
    is_event = table.layout in ("returns", "removals")
    message = f"It has no column {name!r}, and every row needs that factor. Add the column"
    if is_event and "serial" in table.roles and not rows[table.live].all():
        table.reject(rows, table.roles["serial"], f"No shipment with the serial {{}} gives its {name!r}. Add one.")
        return
    remedy = ", or give this table and the shipments their serial numbers." if is_event else "."
    raise Refusal("insufficient_data", table.name, message + remedy)


def put_usage_unit(upload: Upload, usage: dict[str, Any]) -> None:
    """`usage` is the request's own. Readings in one unit and a limit in another would give a wrong answer."""
    tables = [piece.table for piece in upload.pieces if "usage" in piece.table.roles]
    found = {_plain(unit): unit for table in tables if (unit := table.unit_of(table.roles["usage"]))}
    told = v.unit_in(v.words_of(str(usage.get("unit") or "")))
    if len(found) > 1:
        message = f"The tables' readings are in {' and '.join(sorted(found))}. Convert them to one unit."
        raise Refusal("ambiguous_file", "file", message)
    if found and told and _plain(told) not in found:
        message = f"The readings are in {min(found)}. Give usage in that unit, or convert them."
        raise Refusal("invalid_request", "usage.unit", message)
    if found and not usage.get("unit"):
        upload.request["usage"] = {"unit": found.popitem()[1]}


def _plain(unit: str) -> str:
    return {"kilometers": "km", "kilometres": "km", "revs": "revolutions"}.get(unit, unit)
