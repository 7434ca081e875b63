"""Quotation marks that are part of a cell's text, told from those that enclose a cell."""

import re

from service.core.errors import Refusal

_QUOTED = rb'"(?:[^"]++|"")*+"'
_BACKSLASHED = rb'"(?:[^"\\]++|\\[\s\S])*+"'
_REACH = 4000  # how many bytes of the text around a quote are weighed


def without_quoted_cells(content: bytes, separator: str) -> bytes:
    return re.sub(rb"(?<![^%b\n]) *+%b" % (re.escape(separator.encode()), _QUOTED), b"", content)


def without_backslashes(content: bytes, separator: str) -> bytes:
    """Some databases write \\" for "". A folder's name may end in a backslash too, so the better fit decides."""
    if b"\\" not in content or b'\\"' not in content:
        return content
    edge = rb"[^%b\n]" % re.escape(separator.encode())
    usual, escaped = (re.compile(rb"(?<!%b) *+%b(?!%b)" % (edge, cell, edge)) for cell in (_QUOTED, _BACKSLASHED))
    if escaped.sub(b"", content).count(b'"') >= usual.sub(b"", content).count(b'"'):
        return content
    return escaped.sub(lambda cell: b"\\".join(part.replace(b'\\"', b'""') for part in cell[0].split(b"\\\\")), content)


def mend_quotes(name: str, content: bytes, separator: str) -> bytes:
    """Makes plain text of each opening quote that would swallow the rows below it."""
    mark = re.escape(separator.encode())
    cells_on_one_line = re.compile(rb'(?:(?: *+"(?:[^"\n]++|"")*+"|(?! *"))[^%b\n]*+(?:[%b\n]|\Z))*+ *' % (mark, mark))
    rest_of_cell, quoted = re.compile(rb"[^%b\n]*+" % mark), re.compile(_QUOTED)
    parts, copied, at = [], 0, 0
    while (at := _end(cells_on_one_line, content, at)) < len(content):
        closed = _end(quoted, content, at)
        is_stray = _is_stray(content, at, closed, separator.encode())
        if is_stray is None:
            line = content.count(b"\n", 0, at) + 1
            message = (
                'A quotation mark (") is never closed on this line, and what follows may be more rows or more of '
                "the same cell. Close it or delete it; if the file is cut off, export it again."
            )
            raise Refusal("unreadable_file", f"{name}, line {line}", message)
        end = _end(rest_of_cell, content, at if is_stray else closed)
        if is_stray:
            parts += [content[copied:at], b'"', content[at:end].replace(b'"', b'""'), b'"']
            copied = end
        at = end
    return b"".join([*parts, content[copied:]])


def _end(pattern: re.Pattern[bytes], content: bytes, at: int) -> int:
    return found.end() if (found := pattern.match(content, at)) else at


def _is_stray(content: bytes, opened: int, closed: int, separator: bytes) -> bool | None:
    """Whether the lines that a quote would enclose are rows like those around them. None if it cannot be told."""
    is_closed = closed > opened
    inside = content[opened + 1 : closed - 1 if is_closed else opened + _REACH]
    if is_closed and separator not in inside and separator in content[max(opened - _REACH, 0) : closed + _REACH]:
        return False
    *above, before = content[max(opened - _REACH, 0) : opened].rsplit(b"\n", 4)
    after, *below = content[closed : closed + _REACH].split(b"\n", 4) if is_closed else [b""]
    first, *lines = inside.split(b"\n", 200)[:200]
    around = [_shapes(line, separator) for line in [*above[-3:], *below[:3]] if line.strip()]
    widths = {len(row) for row in around}
    if is_closed and separator not in lines[-1] and max(widths, default=1) > 1:
        # It closes in a first cell, which tells nothing; the line on which it opens may.
        lines = lines[:-1] if before else [first, *lines[:-1]]
        beyond = 0
    else:
        around.append(_shapes(before + first, separator))
        widths.add(len(around[-1]))
        beyond = after.count(separator)
    seen = {(column, shape) for row in around for column, shape in enumerate(row) if b"9" in shape}
    rows = [_shapes(line, separator) for line in lines if line.strip()]
    likeness = [len(seen.intersection(enumerate(row))) for row in rows]
    lengths = [len(row) for row in rows[:-1]] + [len(row) + beyond for row in rows[-1:]]
    are_rows = [like > 1 or (like == 1 and length in widths) for like, length in zip(likeness, lengths, strict=True)]
    if not is_closed:
        is_last = not rows and content.endswith(b"\n")
        return True if is_last or any(are_rows) or widths.intersection(lengths) - {1} else None
    if not any(are_rows):
        return False
    ends_a_cell = after.lstrip(b" ")[:1] in (b"", separator)
    is_prose = max(likeness) == 1 and separator + b" " in inside  # such as a diary, with a date on each line
    return True if not ends_a_cell or (all(are_rows) and sum(likeness) > 1 and not is_prose) else None


def _shapes(line: bytes, separator: bytes) -> list[bytes]:
    """U17 and 2025-01-14 become a9 and 9-9-9."""
    plain = re.sub(rb'"[^"]*"', lambda cell: cell[0].replace(separator, b""), line).replace(b'"', b"")
    shapes = re.sub(rb"[A-Za-z\x80-\xff]+", b"a", re.sub(rb"\d+", b"9", plain))
    return [cell.strip().replace(b"9.9", b"9").replace(b"9,9", b"9") for cell in shapes.split(separator)]
