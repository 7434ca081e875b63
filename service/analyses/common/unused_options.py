"""The warning on options that a request sets, and that its schema declares to have no effect."""

from schemas.common import Request
from service.base.notices import Notices
from service.base.warnings import Warn


def remark_on_unused_options(request: Request, notices: Notices) -> None:
    for unused in request.unused_options:
        if any(_is_set(request, name) for name in unused.names):
            notices.add(Warn.OPTION_IGNORED, unused.message.format(names=_in_a_sentence(unused.names)))


def _is_set(request: Request, name: str) -> bool:
    return getattr(request, name) not in (type(request).model_fields[name].default, "")


def _in_a_sentence(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
