"""xlsx, xls and ods."""

import io
import re
import zipfile

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from service.base.limits import check_limit
from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.files.grid import Grid, check_size

MOST_SHEETS = 200
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(name: str, content: bytes, wanted: list[str]) -> tuple[list[Grid], list[str]]:
    """The sheets wanted, or else all that are visible; and the names of the rest."""
    try:
        if content.startswith(_ZIP):
            _check_archive(name, content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
            names = {each.strip().casefold() for each in wanted}
            chosen = [
                s.name
                for s in sheets
                if (s.name.strip().casefold() in names if wanted else s.visible == SheetVisibleEnum.Visible)
            ]
            if len(chosen) > MOST_SHEETS:
                raise Refusal(
                    "limit_exceeded", name, f"It has more than the limit of {MOST_SHEETS} sheets. Choose with sheet."
                )
            grids, cells = [], 0
            for sheet_name in chosen:
                sheet = book.get_sheet_by_name(sheet_name)
                rows, columns = (each + 1 for each in sheet.end or (-1, -1))
                check_size(rows, columns, f"{name}, sheet {sheet_name}")
                check_limit("max_file_cells", cells := cells + rows * columns, name, "cells", "Choose with sheet.")
                table = np.array(sheet.to_python(skip_empty_area=False) if rows else [], dtype=object)
                grids.append(Grid(name, sheet_name, list(table.T)))
            return grids, [each.name for each in sheets if each.name not in chosen]
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the reader's panics on damaged files are no ordinary exceptions
        message = "It is damaged, protected by a password, or no workbook. Open it, and save it again as xlsx or CSV."
        raise Refusal("unreadable_file", name, message) from None


def _check_archive(name: str, content: bytes) -> None:
    """The reader lays a sheet out in full, so one far-off cell in a small file could take all memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limit = settings().max_unpacked_bytes
        if sum(each.file_size for each in archive.infolist()) > limit:
            message = (
                f"It unpacks to more than the limit of {limit:,} bytes (FIELDCAST_MAX_UNPACKED_BYTES). Save it as CSV."
            )
            raise Refusal("body_too_large", name, message)
        for each in archive.infolist():
            text = archive.read(each)  # also checks the stated size
            if each.filename == "content.xml":
                _check_ods(name, text)
            elif b"sheetData" in text[:100_000]:
                _check_xlsx(name, text)


def _check_xlsx(name: str, text: bytes) -> None:
    far = set(re.findall(rb"""r=["']([A-Za-z]{2,})\d+["'][^>/]*>""", text))
    if far or re.search(rb"""r=["'][A-Za-z]*\d{8}""", text):
        letters = max(far, key=lambda each: (len(each), each.upper()), default=b"Z").upper()[:8]
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        check_size(
            max(map(int, re.findall(rb"""r=["'][A-Za-z]+(\d{1,18})\d*["'][^>/]*>""", text)), default=0), columns, name
        )


def _check_ods(name: str, text: bytes) -> None:
    if not re.search(rb"""-repeated=["']\d{3}""", text):
        return
    row = column = rows = columns = 0
    for kind, attributes in re.findall(
        rb"<table:(table-row|table-cell|covered-table-cell|table)(?=[ >/])([^>]*)>", text
    ):
        repeats = int(found[1]) if (found := re.search(rb"""-repeated=["'](\d{1,18})""", attributes)) else 1
        if kind.endswith(b"cell"):
            column += repeats
            if b"value" in attributes:
                rows, columns = max(rows, row), max(columns, column)
        else:
            row, column = (row + repeats if kind == b"table-row" else 0), 0
    check_size(rows, columns, name)
