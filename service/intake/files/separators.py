"""What parts the cells of a text file. Every line keeps its number."""

import csv
import re
from itertools import pairwise

from service.intake.cells.headers import is_known_header
from service.intake.files.grid import check_size

_SEPARATORS = "\t;|,"  # a later one is likelier to be part of a cell
_WRAPPED = r'(?m)^"((?:[^"\n]++|"")*+)"$'
_RULE = r"(?m)^(?=.*(?:--|:-|==|\|-\|))[ |+:=-]+$"
_RULER = re.compile(r" *-{2,}(?: +-+)+ *")
_DECIMAL = re.compile(r"-?(?:\d+|\d{1,3}(?:[. ]\d{3})+)(?:,\d+)?")


def first_lines(content: bytes) -> list[str]:
    return content[:200_000].decode(errors="ignore").split("\n")[:100]


def split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        return [line.split(separator) for line in lines]


def find_separator(content: bytes) -> tuple[bytes, str]:
    """The content, rewritten where need be so that one character parts all its cells; and that character."""
    lines = first_lines(content)
    if declared := re.fullmatch(r'"?sep=([,;|\t:^~ ])"?[,;]*', lines[0], re.I):
        return content, declared[1]
    if _are_wrapped(lines):
        content = re.sub(_WRAPPED.encode(), lambda line: line[1].replace(b'""', b'"'), content)
        lines = first_lines(content)
    separator = _likeliest(lines)
    if separator is None:
        return _spaces_to_tabs(content, lines), "\t"
    if separator == "," and _are_decimals(lines):
        return content, "\t"
    if separator == "|":
        return _without_frame(content, lines), separator
    return (_tabs_in_header(content, lines) if separator == "\t" else content), separator


def without_ruler(name: str, content: bytes) -> bytes:
    """A printed report with dashes under each header, as cells between tabs."""
    lines = first_lines(content)
    ruler = next((line for above, line in pairwise(lines) if _RULER.fullmatch(line) and _known(above.split())), None)
    if ruler is None or b"\t" in content:
        return content
    gaps = [gap.span() for gap in re.finditer(r"(?<=-) +(?=-)", ruler)]
    check_size(content.count(b"\n"), len(gaps) + 1, name)
    rows = []
    for line in content.decode().replace("\f", "").split("\n"):
        padded = line.ljust(len(ruler))
        cuts = [padded.find(" ", *gap) for gap in gaps]
        if -1 in cuts:  # a title, which runs across the columns
            cuts = []
        cells = [line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)])]
        rows.append("\t".join(cells) if line.strip("- ") else "")
    return "\n".join(rows).encode()


def _known(cells: list[str]) -> int:
    return sum(map(is_known_header, cells[:60]))


def _likeliest(lines: list[str]) -> str | None:
    def merit(lines: list[str], separator: str) -> tuple[int, int]:
        rows = [row for row in split(lines, separator) if len(row) > 1]
        return min(max(map(_known, rows[:30])), 2) if len(rows) > 1 else 0, len(rows)

    closed = [line.replace('"', "") if line.count('"') % 2 else line for line in lines]
    for sample in (lines, closed):  # a stray quote at the top hides every separator
        best = max(_SEPARATORS, key=lambda separator: merit(sample, separator))
        if merit(sample, best) > (0, 0):
            return best
    return None


def _are_wrapped(lines: list[str]) -> bool:
    """A spreadsheet that opened a CSV file as one column saves its lines in quotes: all, or those that hold quotes."""
    found = [re.fullmatch(_WRAPPED, line) for line in lines]
    if not any(found):
        return False
    inner = [each[1].replace('""', '"') if each else line for each, line in zip(found, lines, strict=True)]
    if (separator := _likeliest(inner)) is None:
        return False
    if all(each for each, line in zip(found[:-1], lines, strict=False) if separator in line):
        return any(len(row) > 1 and _known(row) for row in split(inner[:30], separator))
    return any(each and f'{separator}""' in each[1] for each in found)


def _are_decimals(lines: list[str]) -> bool:
    """One column of numbers such as 10,5. Without a header, only a whole number tells it from two columns."""
    rows = [line.strip() for line in lines if line.strip()]
    start = next((i for i, row in enumerate(rows) if _DECIMAL.fullmatch(row)), len(rows))
    titles, numbers = rows[:start], [row for row in rows[start:] if "," in row or _DECIMAL.fullmatch(row)]
    if not numbers or any("," in title for title in titles[-1:]) or not all(map(_DECIMAL.fullmatch, numbers)):
        return False
    if any(_known(title.split(",")) > 1 for title in titles):
        return False
    if all(row.endswith((",0", ",1")) for row in numbers):  # ages and their statuses
        return False
    return bool(titles) or any("," not in row for row in numbers)


def _without_frame(content: bytes, lines: list[str]) -> bytes:
    """The rules and outer bars of a table from Markdown or a database's console, or of SAP's list."""
    if any(re.fullmatch("-{5,}", above) and line.startswith("|") for above, line in pairwise(lines)):
        # What is outside the frame is a page's title: one cell, even if it has a bar.
        content = re.sub(
            rb"(?m)^(?! *\|).*\|.*", lambda title: title[0].replace(b"|", b"/"), content.replace(b"\f", b"")
        )
        lines = first_lines(content)
    if any(re.match(_RULE, line) for line in lines):
        content = re.sub(_RULE.encode() + rb"|^\(\d+ rows?\)$|^\d+ rows? in set.*", b"", content)
    is_barred = all(line.lstrip().startswith("|") for line in lines if "|" in line)
    if is_barred and not re.search(rb"(?m)^ *+[^|\n]+\|", content):
        return re.sub(rb"(?m)^ *\||\| *$", b"", content)
    return content


def _tabs_in_header(content: bytes, lines: list[str]) -> bytes:
    """A header typed with spaces above rows pasted from a spreadsheet."""
    width = max(line.count("\t") for line in lines) + 1
    rows = [(i, line.split("\t")) for i, line in enumerate(lines) if line.strip()]
    for (i, header), (_, first), (_, second) in zip(rows[:30], rows[1:], [*rows[2:], rows[-1]], strict=False):
        if len(header) == width:
            break
        has_digits = [[bool(re.search(r"\d", cell)) for cell in row] for row in (first, second)]
        is_header = any(cell and below > here for cell, here, below in zip(first, *has_digits, strict=False))
        if len(first) == 1 or is_header or not any(has_digits[0]):
            continue
        for gap in (r"\s*\t\s*|  +", r"\s+"):
            names = re.split(gap, lines[i].strip())
            if len(names) == width and _known(names) > max(_known(first), _known(header) - 1):
                parts = content.split(b"\n", i + 1)
                return b"\n".join([*parts[:i], "\t".join(names).encode(), *parts[i + 1 :]])
    return content


def _spaces_to_tabs(content: bytes, lines: list[str]) -> bytes:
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
        return content
    return re.sub(gap.encode(), b"\t", re.sub(rb"(?m)^ +", b"", content))
