"""An ods workbook made ready for the reader: errors as text, no stray cells, and only the sheets to be read."""

import html
import re
from zipfile import ZipFile

import numpy as np

from service.intake.cells.cell import NO_SAVED_VALUE, is_error
from service.intake.files.archives import check_unpacked, pack, unpack
from service.intake.files.sheets import Findings, Place
from service.intake.files.strays import find_strays

_ATTRIBUTES = rb"""((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>"""
_TABLE = re.compile(rb"<table:table(?=\s)" + _ATTRIBUTES)
_ROW_OR_CELL = re.compile(rb"<table:(table-row|table-cell|covered-table-cell)(?=[\s>/])" + _ATTRIBUTES)
_CELL = re.compile(
    rb"<table:table-cell(?=\s[^<]*?(?::formula=|=.error))" + _ATTRIBUTES + rb"(?:(?<=/>)|(.*?)</table:table-cell>)",
    re.S,
)
_REPEATED, _DOWN, _ACROSS = (
    re.compile(each + rb"""=["'](\d{1,12})""") for each in (b"-repeated", b"-rows-spanned", b"-columns-spanned")
)


def prepare_ods(name: str, archive: ZipFile, chosen: list[str]) -> tuple[bytes, dict[str, Findings]]:
    """The reader lays out every sheet as it opens the file, so the others are emptied."""
    check_unpacked(name, archive)
    text = unpack(archive, "content.xml")
    from_1904 = bool(re.search(rb"<table:null-date[^>]*1904-01-01", text))
    parts, findings, at = [], {}, 0
    while table := _TABLE.search(text, at):
        parts.append(text[at : table.end()])
        at = table.end() if table[1].endswith(b"/") else text.index(b"</table:table>", table.end())
        named = re.search(rb"""table:name=(["'])(.*?)\1""", table[1], re.S)
        if (sheet := html.unescape(named[2].decode()) if named else "") in chosen:
            rows, strays, merges = _survey(_with_errors(text[table.end() : at]), f"{name}, sheet {sheet}")
            parts.append(rows)
            findings[sheet] = Findings(strays, merges, counts_from_1904=from_1904)
    others = {each: unpack(archive, each) for each in ("mimetype", "META-INF/manifest.xml")}
    return pack(others | {"content.xml": b"".join([*parts, text[at:]])}), findings


def _with_errors(text: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        paragraphs = re.findall(rb"<text:p(?:\s[^>]*)?/?>([^<]*)", cell[2] or b"")
        shown = paragraphs[-1].decode() if paragraphs else ""
        if not paragraphs and not re.search(rb"office:[a-z-]*value=", cell[1]):
            shown = NO_SAVED_VALUE
        elif not is_error(shown):
            if not re.search(rb"""value-type=["']error""", cell[1]):
                return cell[0]
            shown = "#VALUE!"
        extent = b"".join(re.findall(rb"""\stable:number-[a-z-]+=["']\d+["']""", cell[1]))
        return b'<table:table-cell%b office:value-type="string"><text:p>%b</text:p></table:table-cell>' % (
            extent,
            shown.encode(),
        )

    return _CELL.sub(marked, text) if b":formula=" in text or b'="error"' in text else text


def _survey(text: bytes, location: str) -> tuple[bytes, list[str], list[tuple[Place, Place]]]:
    """The sheet without its strays, their addresses, and its merged ranges."""
    if not re.search(rb"""-repeated=["']\d{3}""", text) and b"-rows-spanned" not in text:
        return text, [], []
    places, merges = list[Place](), list[tuple[Place, Place]]()
    starts = list[int]()
    row = column = height = 0
    for tag in _ROW_OR_CELL.finditer(text):
        kind, attributes = tag.groups()
        repeats = _count(_REPEATED, attributes)
        if kind == b"table-row":
            row, column, height = row + height, 0, repeats
            continue
        if b"value" in attributes:
            corners = [(row, column)]
            if height * repeats > 1:  # each is given twice, since a block of equal cells is no lone cell
                corners = [(row, column), (row + height - 1, column + repeats - 1)] * 2
            places += corners
            starts += [tag.start()] * len(corners)
            if (down := _count(_DOWN, attributes)) > 1:
                merges.append(((row, column), (row + down - 1, column + _count(_ACROSS, attributes) - 1)))
        column += repeats
    rows, columns = np.array(places, int).reshape(-1, 2).T
    strays = find_strays(rows, columns, location)
    for start in sorted((starts[i] for i in strays), reverse=True):
        if cell := _ROW_OR_CELL.match(text, start):
            closing = b"</table:%b>" % cell[1]
            end = cell.end() if cell[2].endswith(b"/") else text.index(closing, start) + len(closing)
            text = text[:start] + b"<table:table-cell/>" + text[end:]
    return text, list(strays.values()), merges


def _count(pattern: re.Pattern[bytes], attributes: bytes) -> int:
    return int(found[1]) if (found := pattern.search(attributes)) else 1
