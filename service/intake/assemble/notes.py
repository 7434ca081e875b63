"""Lists of notes, as a request."""

from typing import Any

from service.core.errors import Refusal
from service.intake.assemble.causes import join_spellings
from service.intake.assemble.currencies import in_one_currency, without_mixed_costs
from service.intake.assemble.joining import Frames, choose_product
from service.intake.assemble.requests import Upload
from service.intake.read.note_lists import check_notes


def put_notes(upload: Upload, frames: Frames, products: list[str], given: dict[str, Any]) -> None:
    """In the files' order. `products` are those that were asked for, if any."""
    pieces = upload.pieces
    choose_product(frames, pieces, products, takes_many=True)
    if faults := upload.bad_cells:
        raise Refusal.of("bad_cell", faults[:20])
    if frames["notes"].empty:
        raise Refusal("insufficient_data", pieces[0].table.name, "It has no notes that count. Check its rows.")
    check_notes(len(frames["notes"]), pieces[0].table.name)
    join_spellings(upload, frames, "code")
    notes = without_mixed_costs(in_one_currency(frames["notes"], "cost", pieces, given), "cost", pieces, upload.notices)
    upload.put("notes", notes.rename(columns={"note": "text"}), ["text", "period", "product", "code", "cost"])
    for row in upload.request["notes"]:
        row.setdefault("text", "")
