"""Reading an upload: a plain function of its tables and its mapping."""

from collections.abc import Callable

from schemas.mapping import Layout, UploadMapping
from service.base.notices import Notices
from service.intake.read import field_layouts, other_layouts
from service.intake.read.life import read_life
from service.intake.read.lost_data import remark_on_lost_data
from service.intake.read.nevada import read_nevada
from service.intake.read.note_lists import read_note_list
from service.intake.read.pieces import Piece
from service.intake.read.repairs import read_repairs
from service.intake.read.sales import read_shipments
from service.intake.read.table import TableReader
from service.intake.read.terms import read_terms
from service.intake.read.totals import check_totals
from service.intake.source import SourceTable
from service.intake.wanted import Wanted

READERS: dict[Layout, Callable[[TableReader, Notices], Piece]] = {
    "nevada_by_calendar": read_nevada,
    "nevada_by_age": read_nevada,
    "totals": field_layouts.read_totals,
    "counts": field_layouts.read_counts,
    "units": field_layouts.read_units,
    "shipments": read_shipments,
    "plan": read_shipments,
    "returns": field_layouts.read_returns,
    "removals": field_layouts.read_returns,
    "life": read_life,
    "qmp": other_layouts.read_qmp,
    "parts": other_layouts.read_parts,
    "matrix": other_layouts.read_matrix,
    "items": other_layouts.read_items,
    "repairs": read_repairs,
    "notes": read_note_list,
    "terms": read_terms,
    "builds": lambda table, _: Piece(table),  # its units are among the sales already
}


def read_tables(sources: list[SourceTable], mapping: UploadMapping, wanted: Wanted, notices: Notices) -> list[Piece]:
    readers = READERS | ({"plan": other_layouts.read_production} if mapping.subject == "production" else {})
    pieces = []
    for source, each in zip(sources, mapping.tables, strict=True):
        table = TableReader(source, each, wanted)
        pieces.append(readers[each.layout](table, notices))
        check_totals(table, notices)
        remark_on_lost_data(table, notices)
    return pieces
