"""CSV and its kin: the encoding, the separator, and the cells."""

import codecs
import csv
import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
from charset_normalizer import from_bytes

from service.core.errors import Refusal
from service.core.numerics.arrays import Array
from service.intake.cells.vocabulary import is_known_header
from service.intake.files.grid import Grid, check_size

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;|,"  # a later one is likelier to be part of a cell
_SAMPLE = 200_000


def read_text(name: str, content: bytes, encoding: str | None) -> Grid:
    content, encoding = _as_utf8(name, content, encoding)
    if b"\0" in content or re.match(rb"\s*(<[?!a-zA-Z]|%PDF|\{\s*\"|\[\s*\{)", content):
        raise Refusal("unreadable_file", name, "It is not a table that can be read. Save it as CSV, xlsx, xls or ods.")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = content[:_SAMPLE].decode(errors="ignore").split("\n")[:100]
    declared = re.fullmatch(r'"?sep=([,;|\t:^~ ])"?[,;]*', lines[0], re.I)
    separator = declared[1] if declared else _separator(lines)
    if separator is None:
        content, lines, separator = _spaces_to_tabs(content, lines)
    widths = [len(row) for row in _split(lines, separator)]
    rows = content.count(b"\n") + (not content.endswith(b"\n"))
    for width in (max(widths, default=1), None):
        width = width or _most_separators(content, separator) + 1
        check_size(rows, width, name)
        with suppress(pd.errors.ParserError):
            return Grid(name, None, _parse(content, separator, width), encoding, separator, widths)
    raise Refusal(
        "unreadable_file", name, 'A quotation mark (") is never closed: the file may be cut off. Export it again.'
    )


def _parse(content: bytes, separator: str, width: int) -> list[Array]:
    header = separator.join(map(str, range(width))).encode() + b"\n"  # so that any row may be shorter
    frame = pd.read_csv(
        io.BytesIO(header + content),
        sep=separator,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=separator != " ",
        engine="c",
    )
    return [frame[name].to_numpy() for name in frame.columns]


def _most_separators(content: bytes, separator: str) -> int:
    data = np.frombuffer(content, np.uint8)
    before = np.searchsorted(np.flatnonzero(data == ord(separator)), np.append(np.flatnonzero(data == 10), len(data)))
    return int(np.diff(before, prepend=0).max())


def _as_utf8(name: str, content: bytes, given: str | None) -> tuple[bytes, str]:
    content = content.removeprefix(codecs.BOM_UTF8)
    encoding = given or next((each for mark, each in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and (head := content[:2000]).count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        with suppress(UnicodeDecodeError):
            if not content.isascii():
                content.decode()
            return content, "utf-8"
        encoding = _code_page(content)
    try:
        return content.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except (LookupError, ValueError):
        message = f"It is not text in the encoding {encoding}: it may be cut off. Save it as UTF-8, or set encoding."
        raise Refusal("unreadable_file", name, message) from None


def _code_page(content: bytes) -> str:
    """Western text has its accents one at a time. Detectors mistake short samples of it for other code pages."""
    lines = b"\n".join(re.findall(rb"[^\n\x80-\xff]{0,40}[\x80-\xff][^\n]{0,200}", content[: 20 * _SAMPLE])[:300])
    runs = re.findall(rb"[\x80-\xff]+", lines)
    if sum(len(run) > 2 for run in runs) > len(runs) / 4 and (guess := from_bytes(lines).best()):
        with suppress(UnicodeDecodeError):
            content.decode(guess.encoding)
            return guess.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        return [line.split(separator) for line in lines]


def _separator(lines: list[str]) -> str | None:
    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in _split(lines, separator) if len(row) > 1]
        known = max((sum(map(is_known_header, row[:60])) for row in rows[:30]), default=0)
        return min(known, 2) if len(rows) > 1 else 0, len(rows)

    best = max(_SEPARATORS, key=merit)
    return best if merit(best) > (0, 0) else None


def _spaces_to_tabs(content: bytes, lines: list[str]) -> tuple[bytes, list[str], str]:
    """Columns lined up with spaces, or a single column."""
    rows = [line.strip() for line in lines if line.strip()]
    gap = next(
        (
            gap
            for gap in ("  +", " +")
            if len({len(re.split(gap, row)) for row in rows} | {1}) == 2
            and re.search(gap, rows[-1])
            and re.search(gap, rows[0])
        ),
        None,
    )
    if gap is None:
        return content, lines, "\t"
    content = re.sub(gap.encode(), b"\t", re.sub(rb"(?m)^ +", b"", content))
    return content, [re.sub(gap, "\t", line.strip()) for line in lines], "\t"
