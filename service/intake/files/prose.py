"""A text file with one note a line, whose commas and spaces part nothing."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress

import numpy as np

from service.intake.cells import vocabulary as v
from service.intake.cells.dates import read_date
from service.intake.cells.headers import is_known_header, read_header
from service.intake.cells.numbers import is_number
from service.intake.files.grid import Grid, check_size
from service.intake.files.separators import first_lines, split


def read_prose(name: str, content: bytes, encoding: str) -> Grid | None:
    """None for any other file."""
    content = re.sub(rb"\r+\n?", b"\n", content)
    lines = [line for line in first_lines(content) if line.strip()]
    if not lines or b"\0" in content or re.match(rb"\s*(%PDF|\{\s*\"|\[\s*\{|\"?sep=)", content):
        return None
    sample = "".join(lines)
    if sum(map(str.isdigit, sample)) > 0.25 * len(sample) or any(_is_table(split(lines, mark)) for mark in "\t;|,"):
        return None
    check_size(content.count(b"\n"), 1, name)
    return Grid(name, None, [np.array(_notes(content.decode()), dtype=object)], encoding)


def _is_table(rows: list[list[str]]) -> bool:
    if any(_is_header(row) and _is_followed_by_its_like(rows, i) for i, row in enumerate(rows[:20])):
        return True
    width, count = Counter(map(len, rows)).most_common(1)[0]
    if width < 2 or count < 0.9 * len(rows):
        return False
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    is_typed = any(sum(bool(read_date(cell)) or is_number(cell) for cell in own) > len(own) / 2 for own in columns)
    return is_typed or (count == len(rows) and (width > 2 or count > 20))


def _is_followed_by_its_like(rows: list[list[str]], place: int) -> bool:
    """A note's clauses may pass for headers, but the other notes then have more or fewer."""
    if place == 0 and _is_titled_as_notes(rows[0]):
        return True
    later = rows[place + 1 :]
    return sum(len(row) == len(rows[place]) for row in later) >= 0.8 * len(later)


def _is_titled_as_notes(row: list[str]) -> bool:
    return any(v.is_all("<note>|<any_text>", read_header(cell).bare) for cell in row)


def _is_header(row: list[str]) -> bool:
    if len(row) < 2 or any(len(cell.split()) > 5 for cell in row):
        return False
    return _is_titled_as_notes(row) or (len(row) > 2 and all(map(is_known_header, row)))


def _notes(text: str) -> list[str]:
    """A spreadsheet puts a note in quotes where it has commas or several lines."""
    lines = text.removesuffix("\n").split("\n")
    if re.search(r'(?m)^"', text):
        with suppress(csv.Error):  # then the quotes are the notes' own
            return ["".join(row) for row in csv.reader(io.StringIO(text), delimiter="\x1f", strict=True)]
    return [line[1:-1].replace('""', '"') if re.fullmatch(r'".+"', line) else line for line in lines]
