"""The rows below a table's header, as a sheet's XML.

xlsxwriter writes everything else. It takes several times as long over a cell, and keeps all of them in memory or in
temporary files, while a large catalogue has millions.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from service.reports.render.tables.flat import Row
from service.reports.render.workbook.sheet_style import cell_format, lines_taken

_CHUNK = 2000  # rows
_LONGEST_TEXT = 32_767  # in a cell, counted in UTF-16
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9a-fA-F]{4}_)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_CELLS_FOR_ZIP64 = 15_000_000  # these may pass the 2 GB of a plain zip member, which more programs can open


@dataclass(frozen=True)
class SheetColumn:
    name: str
    letters: str
    width: int
    shape: str  # its number format
    text_style: int


@dataclass(frozen=True)
class SheetRows:
    rows: Sequence[Row]
    columns: list[SheetColumn]
    number_styles: dict[str, int]  # by number format
    last_row: int  # of the sheet, which may have a total below these


def with_rows(workbook: bytes, sheets: dict[int, SheetRows]) -> bytes:
    """Each sheet, by its place from 0, gets its rows after the header that it has."""
    parts = {f"xl/worksheets/sheet{place + 1}.xml": rows for place, rows in sheets.items()}
    out = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(out, "w", ZIP_DEFLATED, compresslevel=2) as target:
        for name in source.namelist():
            content, rows = source.read(name), parts.get(name)
            is_huge = rows is not None and len(rows.rows) * len(rows.columns) > _CELLS_FOR_ZIP64
            with target.open(name, "w", force_zip64=is_huge) as part:
                for piece in _sheet(content, rows) if rows else [content]:
                    part.write(piece)
    return out.getvalue()


def _sheet(frame: bytes, sheet: SheetRows) -> Iterator[bytes]:
    before, header_end, after = frame.partition(b"</row>")
    dimension = f'<dimension ref="A1:{sheet.columns[-1].letters}{sheet.last_row}"/>'
    yield re.sub(rb"<dimension [^>]*>", dimension.encode(), before, count=1) + header_end
    for first in range(0, len(sheet.rows), _CHUNK):
        yield _rows(sheet, first).encode(errors="replace")
    yield after


def _rows(sheet: SheetRows, first: int) -> str:
    rows = sheet.rows[first : first + _CHUNK]
    numbers = [str(y) for y in range(first + 2, first + 2 + len(rows))]
    lines: dict[str, int] = {}
    columns = []
    for column in sheet.columns:
        values = [row.get(column.name) for row in rows]
        columns.append(_cells(column, numbers, values, sheet.number_styles, lines))
    heights = {y: f' ht="{min(15 * count, 409)}" customHeight="1"' for y, count in lines.items()}
    starts = [f'<row r="{y}"{heights.get(y, "")}>' for y in numbers]
    return "</row>".join(map("".join, zip(starts, *columns, strict=True))) + "</row>"


def _cells(
    column: SheetColumn, numbers: list[str], values: list[Any], styles: dict[str, int], lines: dict[str, int]
) -> list[str]:
    """It notes in `lines` the rows whose text takes more than one."""
    cells, start, shape = [], f'<c r="{column.letters}', column.shape
    usual = str(styles[shape])
    texts: dict[str, tuple[str, int]] = {}  # names and periods repeat
    for y, value in zip(numbers, values, strict=True):
        if value is None:
            cells.append("")
        elif isinstance(value, str):
            if value not in texts:
                texts[value] = _text(value, column.text_style), lines_taken(value, column.width - 1)
            rest, taken = texts[value]
            if taken > 1:
                lines[y] = max(taken, lines.get(y, 1))
            cells.append(f"{start}{y}{rest}")
        elif value is True or value is False:
            cells.append(f'{start}{y}" s="{usual}" t="b"><v>{value:d}</v></c>')
        else:
            style = styles[cell_format(shape, value)] if -0.5 < value < 0.5 else usual
            cells.append(f'{start}{y}" s="{style}"><v>{value:.16G}</v></c>')
    return cells


def _text(text: str, style: int) -> str:
    """A cell from the end of its address. Such a cell is never taken for a formula, a link or markup."""
    if len(text) > _LONGEST_TEXT // 2:
        text = text.encode("utf-16-le", "replace")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    text = _LOOKS_ESCAPED.sub("_x005F_", text)
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'" s="{style}" t="inlineStr"><is><t{space}>{escape(text, quote=False)}</t></is></c>'
