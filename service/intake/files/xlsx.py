"""An xlsx workbook made ready for the reader: errors as text, and no stray cells."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from service.core.numerics.arrays import Array
from service.intake.cells.cell import NO_SAVED_VALUE
from service.intake.files.archives import check_unpacked, pack, unpack
from service.intake.files.grid import column_index
from service.intake.files.sheets import Findings
from service.intake.files.strays import MOST_STRAYS, ROW_GAP, find_strays

# Past column Z, or well past a spreadsheet's last row.
_FAR = re.compile(rb"""r=["'](?:[A-Za-z]{2,}+\d|[A-Za-z](?!10\d{5}\D)\d{7})""")
_PIECE = 2**22  # bytes


def is_xlsx(archive: ZipFile) -> bool:
    return _part(archive, "workbook.xml") is not None


def prepare_xlsx(name: str, content: bytes, archive: ZipFile, chosen: list[str]) -> tuple[bytes, dict[str, Findings]]:
    """With no sheet chosen, it holds only the list of its sheets."""
    book, links = (_part(archive, each) or "" for each in ("workbook.xml", "workbook.xml.rels"))
    check_unpacked(name, archive, set(archive.namelist()) - {book, links, "_rels/.rels"})
    parts = {each: unpack(archive, each) for each in (book, links, "_rels/.rels") if each in archive.namelist()}
    if not chosen:
        return pack(parts), {}
    root = ElementTree.fromstring(parts[book])
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(parts[links])}
    sheets = {
        sheet.get("name", ""): _part(archive, targets.get(link, "")) or ""
        for sheet in root.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    unread = set(sheets.values()) - {sheets[each] for each in chosen}
    check_unpacked(name, archive, unread)
    parts = {each: unpack(archive, each) for each in archive.namelist() if each not in unread}
    from_1904 = any(each.get("date1904") in ("1", "true") for each in root.iterfind("{*}workbookPr"))
    findings, is_changed = {}, False
    for sheet in chosen:
        text = parts[sheets[sheet]]
        prefix = found[1] if (found := re.search(rb"<(\w+:|)sheetData", text)) else b""
        mended, strays = _without_strays(_with_errors(text, prefix), prefix, f"{name}, sheet {sheet}")
        parts[sheets[sheet]], is_changed = mended, is_changed or mended != text
        findings[sheet] = Findings(strays, counts_from_1904=from_1904)
    return pack(parts) if is_changed else content, findings


def _part(archive: ZipFile, target: str) -> str | None:
    """Writers differ in case, in slashes and in where a path starts."""
    ending = "/" + target.replace("\\", "/").lstrip("./").lower()
    return next((each for each in archive.namelist() if f"/{each}".replace("\\", "/").lower().endswith(ending)), None)


def _with_errors(text: bytes, prefix: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        if cell[2] and re.search(rb"""\st=["']str["']""", cell[1]):  # its result is the empty text
            return cell[0]
        place = b"".join(re.findall(rb"""\sr=["']\w+["']""", cell[1]))
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, place, prefix, NO_SAVED_VALUE.encode(), prefix, prefix)

    formula, no_value = rb"<~f(?:\s[^>]*+)?(?:(?<=/)>|/>|>[^<]*+</~f>)", rb"\s*+(<~v\s*/>|<~v></~v>)?\s*</~c>"
    if re.search((formula + no_value).replace(b"~", prefix), text):
        text = re.sub((rb"<~c(\s[^>]*+|)(?<!/)>\s*" + formula + no_value).replace(b"~", prefix), marked, text)
    return re.sub(rb"""t=["']e["'](?<=\st=.e.)(?=[^<>]*>)""", b't="str"', text)


def _without_strays(text: bytes, prefix: bytes, location: str) -> tuple[bytes, list[str]]:
    filled = re.compile(rb"""<%bc\s(?:[^>]*?\s)??r=["']([A-Za-z]+)(\d+)["'][^>]*+(?<!/)>(?!\s*</)""" % prefix)
    closing = b"</%bc>" % prefix
    tail = len(text)
    for _ in range(MOST_STRAYS + 2):
        tail = max(text.rfind(closing, 0, tail), 0)
    last_rows = [1] * (tail == 0) + [int(row) for _, row in filled.findall(text, tail)]
    if not _FAR.search(text) and max(last_rows, default=0) - min(last_rows, default=0) < ROW_GAP:
        return text, []
    strays = find_strays(*_places(text, filled, closing), location)
    if strays:
        starts = [cell.start() for i, cell in enumerate(filled.finditer(text)) if i in strays]
        ends = [text.index(closing, start) + len(closing) for start in starts]
        text = b"".join(text[start:end] for start, end in zip([0, *ends], [*starts, len(text)], strict=True))
    return text, list(strays.values())


def _places(text: bytes, filled: re.Pattern[bytes], closing: bytes) -> tuple[Array, Array]:
    """The rows and columns of the filled cells. A piece at a time, as a list of millions would take gigabytes."""
    rows, columns, start = [], [], 0
    while start < len(text):
        end = text.find(closing, start + _PIECE)
        end = len(text) if end < 0 else end + len(closing)
        places = filled.findall(text, start, end)
        numbers = {letters: _column(letters) for letters in {letters for letters, _ in places}}
        rows.append(np.array([int(row[:15]) - 1 for _, row in places], int))
        columns.append(np.array([numbers[letters] for letters, _ in places], int))
        start = end
    return np.concatenate(rows), np.concatenate(columns)


def _column(letters: bytes) -> int:
    return column_index(letters[:8].upper().decode("latin-1"))
