"""The tables' rows as a request's fields, each of which can be traced back to its file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from schemas.catalogue import LeftOut
from schemas.mapping import Subject
from schemas.reading import Reading
from service.base.limits import check_limit
from service.base.needs import Needs
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.assemble.claim_dates import CLAIM_FIELDS
from service.intake.assemble.joining import Frames
from service.intake.cells import vocabulary as v
from service.intake.read.pieces import Piece
from service.intake.roles import fields_of
from service.intake.wanted import FACTOR, factor_columns

_BOOKKEEPING = ["table", "row", "column"]

_WHOLE = ("units", "count", "returns", "quantity")


@dataclass
class Upload:
    pieces: list[Piece]
    notices: Notices
    request: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, pd.DataFrame] = field(default_factory=dict)
    reading: Reading | None = None
    cost_currencies: set[str] = field(default_factory=set)  # of a catalogue: those that no rate has converted
    before_credits: pd.DataFrame | None = None  # a catalogue's sales, with its credits still on their own rows
    left_out: list[LeftOut] = field(default_factory=list)  # a catalogue's products, whose rows the request lacks

    @property
    def bad_cells(self) -> list[Fault]:
        return [fault for piece in self.pieces for fault in piece.table.bad_cells]

    def locate(self, location: str) -> str:
        """A row of the request, as the user sees it in the file."""
        found = re.match(r"([\w.]+)\[(\d+)\]", location)
        if not found or found[1] not in self.origins or int(found[2]) >= len(self.origins[found[1]]):
            return location
        table, row, column = (int(self.origins[found[1]][name].iat[int(found[2])]) for name in _BOOKKEEPING)
        reader = self.pieces[table].table
        columns = reader.roles | {f"factors.{name}": index for name, index in reader.factors.items()}
        return reader.source.place(row, column if column >= 0 else columns.get(location.rpartition("].")[2]))

    def put(self, path: str, frame: pd.DataFrame, fields: Sequence[str], add_up: str | None = None) -> None:
        present = [name for name in fields if name in frame]
        present += (factors := factor_columns(list(frame)) if path != "planned_shipments" else [])
        if add_up:
            sums = {add_up: "sum"} | dict.fromkeys(_BOOKKEEPING, "first")
            frame = frame.groupby(
                [name for name in present if name != add_up], sort=False, dropna=False, as_index=False
            ).agg(sums)
        columns = {name: frame[name].to_numpy() for name in present}
        values = [
            (each.clip(max=2e18).astype(np.int64) if name in _WHOLE and (each % 1 == 0).all() else each).tolist()
            for name, each in columns.items()
        ]
        rows = [
            {
                name: value
                for name, value in zip(present, row, strict=True)
                if value is not None and value == value != ""
            }
            for row in zip(*values, strict=True)
        ]
        for row in rows if factors else ():
            row["factors"] = {name.removeprefix(FACTOR): row.pop(name) for name in factors if name in row}
        *parents, last = path.split(".")
        (self.request.setdefault(parents[0], {}) if parents else self.request)[last] = rows
        self.origins[path] = frame[_BOOKKEEPING]


def put_field_data(upload: Upload, frames: Frames, needs: Needs, is_qmp: bool) -> None:
    labels = ["product", "customer", "process"] if is_qmp else []
    if is_qmp:
        if not all("customer" in frames[name] for name in ("shipments", "returns") if name in frames):
            labels.remove("customer")  # with it on one side alone, no return would find its shipment
        for frame in frames.values():
            if "process" in frame:
                frame["process"] = frame["process"].str.lower()
    for name, frame in frames.items():
        if name.endswith("shipments") and (len(frame) or name == "shipments"):
            if name == "planned_shipments" and not needs.plan:
                upload.notices.add(
                    Warn.OPTION_IGNORED, "This analysis takes no plan, so the planned shipments are not used."
                )
                continue
            more = ["product_line", "failure_rate_fit", "warranty", "cost_per_return"] if is_qmp else ["warranty"]
            upload.put(name, frame, [*labels, *more, "period", "units", *fields_of(name)], "units")
        elif name == "returns":
            details = [] if is_qmp else [*["serial"] * needs.serials, "cost", *CLAIM_FIELDS, *fields_of(name)]
            upload.put(
                name,
                frame,
                [*labels, "shipped", "period", "count", *details],
                None if needs.serials else "count",
            )
        elif len(frame) and not is_qmp:
            upload.put(name, frame, ["shipped", "period", "count"], None if needs.bad_rows else "count")


def put_production(upload: Upload, frame: pd.DataFrame) -> None:
    first = int(frame["year"].min())
    places, known = frame["year"].to_numpy() - first, frame["returns"].notna().to_numpy()
    check_limit("max_years", places.max() + 1, upload.pieces[0].table.name, "years", "Look for a mistyped year.")
    upload.request |= {"first_year": first, "production": [int(units) for units in np.bincount(places, frame["units"])]}
    if known.any():
        sums = np.bincount(places[known], frame["returns"][known])
        upload.request["actual_returns"] = [
            int(count) if rows else None for count, rows in zip(sums, np.bincount(places[known]), strict=True)
        ]


def put_two_products(upload: Upload, frames: Frames, subject: Subject) -> None:
    """The new product and the established one, told apart by a product column, or by their sheets' or files' names."""
    [frame] = frames.values()
    tables = [piece.table.source.grid for piece in upload.pieces]
    names = pd.Series(
        [grid.sheet if grid.sheet and [g.file for g in tables].count(grid.file) > 1 else grid.file for grid in tables]
    )
    owners = frame["product"] if "product" in frame and frame["product"].nunique() > 1 else frame["table"].map(names)
    distinct = list(owners.unique())
    established = [name for name in distinct if v.has("<established>", v.words_of(name))]
    fresh = [name for name in distinct if "new" in v.words_of(name).split()]
    if len(distinct) == 2 and not established and len(fresh) == 1:
        established = [name for name in distinct if name not in fresh]
    if len(distinct) > 2 or (len(distinct) == 2 and len(established) != 1):
        message = (
            f"Of {', '.join(map(repr, distinct[:6]))}, it is not clear which is the new product. Name one new and "
            f"one reference, or choose with sheet or product."
        )
        raise Refusal("ambiguous_file", tables[0].file, message)
    is_old = owners.isin(established if len(distinct) == 2 else [])
    fields = [name for name in frame if name not in (*_BOOKKEEPING, "product")]
    for path, rows in zip(
        ("new.parts", "similar.parts") if subject == "parts" else ("new", "reference"),
        (frame[~is_old], frame[is_old]),
        strict=True,
    ):
        if len(rows):
            upload.put(path, rows, fields)
    if subject == "parts" and is_old.any():
        upload.request["similar"]["name"] = established[0][:200]
