"""The query string: it shapes how a result is given, and never the result."""

from schemas.common import Notice
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.runner.registry import IMPORT_PATH, UPLOAD_SUFFIX

_READ_FOR = {"table": ("csv",), "width": ("svg", "png")}


def remark_on_query(query: dict[str, str], path: str, kind: str) -> list[Notice]:
    """`kind` is the format that the answer has."""
    notices = Notices()
    if unknown := [name[:50] for name in query if name and name != "format" and name not in _READ_FOR]:
        place = "as fields of the form" if path.endswith((UPLOAD_SUFFIX, IMPORT_PATH)) else "in the JSON body"
        notices.add(
            Warn.IGNORED_QUERY, f"The answer takes no account of {listed(unknown)} in the URL. Send options {place}."
        )
    if path == IMPORT_PATH and query.get("format", kind).lower() != kind:
        notices.add(Warn.IGNORED_QUERY, f"'format' in the URL has no effect: {IMPORT_PATH} gives only JSON.")
    for name, kinds in _READ_FOR.items():
        if query.get(name) and kind not in kinds:
            notices.add(Warn.IGNORED_QUERY, f"{name!r} in the URL has no effect: it is only for {' and '.join(kinds)}.")
    return notices.all()
