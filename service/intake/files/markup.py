"""HTML, MHTML and XML Spreadsheet 2003, which many systems export under the name of a workbook."""

import email
import io
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np

from service.base.limits import check_limit
from service.core.errors import Refusal
from service.intake.cells.cell import NO_SAVED_VALUE, Cell
from service.intake.cells.headers import is_known_header
from service.intake.files.file import File
from service.intake.files.grid import Grid, check_size
from service.intake.files.sheets import Place, choose_sheets, fill_merges

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DAMAGED = "It is damaged or cut off. Export it again, or open it and save it as xlsx or CSV."


@dataclass
class _Sheet:
    file: str
    name: str = ""
    is_visible: bool = True
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)  # the filled cells alone
    merges: list[tuple[Place, Place]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def put(self, row: int, column: int, cell: Cell, down: int, across: int) -> None:
        if cell == "":
            return
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            check_size(self.height, self.width, self.file)
        self.rows.setdefault(row, {})[column] = cell
        if down > 1:
            self.merges.append(((row, column), (row + down - 1, column + across - 1)))

    def grid(self, encoding: str) -> Grid:
        table = np.full((self.height, self.width), "", dtype=object)
        for row, cells in self.rows.items():
            table[row, list(cells)] = np.array(list(cells.values()), dtype=object)
        fill_merges(table, self.merges)
        return Grid(self.file, self.name or None, list(table.T), encoding)


def without_mime(file: File) -> File:
    """MHTML is a mail message whose parts are pages."""
    if not re.match(
        rb"(?i)(?:[\w-]+:.*\n|[ \t].*\n|\r?\n)*?MIME-Version:", file.content[:2000].lstrip(b"\xef\xbb\xbf")
    ):
        return file
    try:
        parts = list(email.message_from_bytes(file.content.lstrip(b"\xef\xbb\xbf\r\n ")).walk())
    except (RecursionError, ValueError):
        raise Refusal("unreadable_file", file.name, _DAMAGED) from None
    pages = [part for part in parts if part.get_content_type() == "text/html"]
    charset = next(filter(None, (page.get_content_charset() for page in pages)), "")
    bodies = [body for page in pages if isinstance(body := page.get_payload(decode=True), bytes)]
    return replace(file, content=b"".join([f"<meta charset={charset}>".encode(), *bodies]))


def is_markup(content: bytes) -> bool:
    return bool(re.match(rb"\s*<[?!a-zA-Z]", content))


def read_markup(
    name: str, content: bytes, encoding: str, wanted: list[str], also: Collection[str]
) -> tuple[list[Grid], list[str]]:
    """As a workbook is read. A page's only table has no name, and is read as a text file is."""
    text = content.decode().lstrip()
    try:
        sheets = _worksheets(name, text) if re.search(r"<(\w+:)?Workbook\s", text[:4000]) else _tables(name, text)
    except (ElementTree.ParseError, AssertionError, ValueError):  # html.parser objects with an AssertionError
        raise Refusal("unreadable_file", name, _DAMAGED) from None
    chosen = choose_sheets(name, [(sheet.name, sheet.is_visible) for sheet in sheets], wanted, also)
    read = [sheet for sheet in sheets if sheet.name in chosen or not sheet.name]
    check_limit("max_file_cells", sum(each.height * each.width for each in read), name, "cells", "Choose with sheet.")
    return [sheet.grid(encoding) for sheet in read], [each.name for each in sheets if each.name not in (*chosen, "")]


def _count(text: str | None, least: int) -> int:
    return max(int(text), least) if text and re.fullmatch(r" *\d{1,12} *", text) else least


def _worksheets(name: str, text: str) -> list[_Sheet]:
    if "<!DOCTYPE" in text:
        raise Refusal("unreadable_file", name, "XML with a DOCTYPE is not read. Open it, and save it as xlsx or CSV.")
    sheets, sheet, row = list[_Sheet](), _Sheet(name), 0
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        if element.tag == _SS + "Row":
            row, column = _count(_attribute(element, "Index"), row + 1), 0
            for cell in element.iterfind(_SS + "Cell"):
                column = _count(_attribute(cell, "Index"), column + 1)
                down, across = (_count(_attribute(cell, key), 0) for key in ("MergeDown", "MergeAcross"))
                sheet.put(row - 1, column - 1, _value(cell), down + 1, across + 1)
                column += across
            row += _count(_attribute(element, "Span"), 0)
            element.clear()
        elif element.tag == _SS + "Worksheet":
            sheet.name = _attribute(element, "Name") or f"Sheet{len(sheets) + 1}"
            sheet.is_visible = "Hidden" not in element.findtext("{*}WorksheetOptions/{*}Visible", "")
            sheets.append(sheet)
            sheet, row = _Sheet(name), 0
    return sheets


def _attribute(element: ElementTree.Element, key: str) -> str | None:
    return element.get(_SS + key) or element.get(key)


def _value(cell: ElementTree.Element) -> Cell:
    data = cell.find(_SS + "Data")
    if data is None:
        return NO_SAVED_VALUE if _attribute(cell, "Formula") else ""
    text, kind = "".join(data.itertext()), _attribute(data, "Type")
    with suppress(ValueError):  # it stays text, and is a bad cell if its column is used
        if kind == "Number" and np.isfinite(number := float(text)):
            return number
        if kind == "DateTime":
            moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
            return moment.date() if moment.time() == time() else moment
    return str(text.strip() == "1") if kind == "Boolean" else text


@dataclass
class _OpenTable:
    sheet: _Sheet
    row: int = -1
    column: int = 0
    span: tuple[int, int] = (1, 1)  # of the open cell, down and across
    words: list[str] | None = None  # of the open cell
    free_from: dict[int, int] = field(default_factory=dict)  # by column, the row below a cell that spans rows

    def open_cell(self, attributes: dict[str, str | None]) -> None:
        self.row = max(self.row, 0)
        while self.free_from.get(self.column, 0) > self.row:
            self.column += 1
        self.words, self.span = [], (_count(attributes.get("rowspan"), 1), _count(attributes.get("colspan"), 1))

    def close_cell(self) -> None:
        if self.words is None:
            return
        down, across = self.span
        self.sheet.put(self.row, self.column, " ".join("".join(self.words).split()), down, across)
        if down > 1:
            check_size(self.row + 1, self.column + across, self.sheet.file)
            self.free_from.update(dict.fromkeys(range(self.column, self.column + across), self.row + down))
        self.words, self.column = None, self.column + across


class _Page(HTMLParser):
    """End tags of rows and cells may be left out, so each also ends where the next begins."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.tag, self.heading = file, "", ""
        self.open, self.sheets = list[_OpenTable](), list[_Sheet]()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tag = tag
        if tag == "table":
            self.open.append(_OpenTable(_Sheet(self.file, self.heading)))
            self.heading = ""
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")
        elif self.open and tag in ("tr", "td", "th"):
            table = self.open[-1]
            table.close_cell()
            if tag == "tr":
                table.row, table.column = table.row + 1, 0
            else:
                table.open_cell(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        self.tag = ""
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].close_cell()
        if self.open and tag == "table":
            self._close_table(self.open.pop().sheet)
        while self.open and tag in ("body", "html"):
            self.handle_endtag("table")

    def handle_data(self, data: str) -> None:
        if self.tag in ("script", "style", "title"):
            return
        if self.open and (words := self.open[-1].words) is not None:
            words.append(data)
        elif heading := " ".join(data.split())[:60]:
            if not self.open:
                self.heading = heading
            elif not self.open[-1].sheet.rows:  # its caption
                self.open[-1].sheet.name = heading

    def _close_table(self, sheet: _Sheet) -> None:
        if self.open and len(sheet.rows) == 1:  # it only lays out the text of a cell
            self.handle_data(" ".join(str(cell) for cells in sheet.rows.values() for cell in cells.values()))
        elif self.sheets and _continues(self.sheets[-1], sheet):
            above, top = self.sheets[-1], self.sheets[-1].height
            above.rows |= {top + row: cells for row, cells in sheet.rows.items()}
            above.merges += [((top + row, left), (top + end, right)) for (row, left), (end, right) in sheet.merges]
            above.height += sheet.height
            check_size(above.height, above.width, self.file)
        elif sheet.rows:
            self.sheets.append(sheet)


def _continues(above: _Sheet, sheet: _Sheet) -> bool:
    """A long list may be cut into tables, of which only the first has the header."""
    if sheet.name or sheet.width != above.width:
        return False
    header, first = (next(iter(each.rows.values())) for each in (above, sheet))
    texts = [str(cell) for cell in first.values()]
    return first != header and any(text[0].isdigit() for text in texts) and not any(map(is_known_header, texts))


def _tables(name: str, text: str) -> list[_Sheet]:
    page = _Page(name)
    page.feed(text)
    if any(table.sheet.rows for table in page.open):
        raise Refusal("unreadable_file", name, _DAMAGED)
    # One that only lays out the page has no two rows with several cells.
    sheets = [sheet for sheet in page.sheets if sum(len(cells) > 1 for cells in sheet.rows.values()) > 1] or page.sheets
    taken = set[str]()
    for number, sheet in enumerate(sheets, 1):
        if not sheet.name or sheet.name in taken:
            sheet.name = f"{sheet.name or 'Table'} {number}"
        taken.add(sheet.name)
    return [replace(sheets[0], name="")] if len(sheets) == 1 else sheets
