"""xlsx, xls and ods."""

import io
from collections.abc import Collection
from itertools import islice
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from service.base.limits import check_limit
from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.files.archives import ZIP, check_unpacked, unpack
from service.intake.files.grid import Grid, check_size
from service.intake.files.ods import prepare_ods
from service.intake.files.sheets import Findings, choose_sheets, fill_merges
from service.intake.files.xls import survey_xls
from service.intake.files.xlsx import is_xlsx, prepare_xlsx

_COMPOUND = b"\xd0\xcf\x11\xe0"
_CELLS_AT_ONCE = 200_000


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _COMPOUND))


def read_workbook(
    name: str, content: bytes, wanted: list[str], also: Collection[str] = ()
) -> tuple[list[Grid], list[str]]:
    """The sheets wanted, or else all that are visible, with those in `also`; and the names of the rest."""
    try:
        listing, _ = _prepare(name, content, [])
        with CalamineWorkbook.from_filelike(io.BytesIO(listing)) as book:
            names = book.sheet_names
            sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        listed = [(each.name, each.visible == SheetVisibleEnum.Visible) for each in sheets]
        chosen = choose_sheets(name, listed, wanted, also)
        content, findings = _prepare(name, content, chosen)
        if content.startswith(_COMPOUND):
            findings = survey_xls(content, names, chosen)
        grids, cells = [], 0
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            for sheet_name in chosen:
                sheet = book.get_sheet_by_name(sheet_name)
                rows, columns = (each + 1 for each in sheet.end or (-1, -1))
                check_size(rows, columns, f"{name}, sheet {sheet_name}")
                check_limit("max_file_cells", cells := cells + rows * columns, name, "cells", "Choose with sheet.")
                grids.append(_grid(name, sheet, findings.get(sheet_name, Findings())))
        return grids, [each.name for each in sheets if each.name not in chosen]
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        message = "It is too large for the memory that there is. Save it as CSV, or delete the columns not needed."
        raise Refusal("limit_exceeded", name, message) from None
    except BaseException:  # the reader's panics on damaged files are no ordinary exceptions
        message = "It is damaged, protected by a password, or no workbook. Open it, and save it again as xlsx or CSV."
        raise Refusal("unreadable_file", name, message) from None


def _prepare(name: str, content: bytes, chosen: list[str]) -> tuple[bytes, dict[str, Findings]]:
    if not content.startswith(ZIP):
        return content, {}
    with ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return prepare_ods(name, archive, chosen)
        if is_xlsx(archive):
            return prepare_xlsx(name, content, archive, chosen)
        check_unpacked(name, archive)
        for part in archive.namelist():
            unpack(archive, part)  # checks the stated size
    return content, {}


def _cells(sheet: CalamineSheet) -> Array:
    """Some rows at a time, keeping one copy of a text that repeats among them."""
    if not sheet.end:
        return np.array([], dtype=object)
    table = np.full((sheet.end[0] + 1, sheet.end[1] + 1), "", dtype=object)
    rows, top = sheet.iter_rows(), 0  # they start at the first row, but at the first column that is used
    while piece := list(islice(rows, _CELLS_AT_ONCE // table.shape[1] + 1)):
        texts: dict[str, str] = {}
        cells = [texts.setdefault(cell, cell) if type(cell) is str else cell for row in piece for cell in row]
        table[top : top + len(piece), -sheet.width :] = np.array(cells, dtype=object).reshape(len(piece), -1)
        top += len(piece)
    return table


def _grid(name: str, sheet: CalamineSheet, found: Findings) -> Grid:
    table = _cells(sheet)
    for place, error in found.errors.items():
        table[place] = error
    fill_merges(table, sheet.merged_cell_ranges or found.merges)
    return Grid(name, sheet.name, list(table.T), counts_from_1904=found.counts_from_1904, stray_cells=found.strays)
