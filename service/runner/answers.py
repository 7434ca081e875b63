"""What a run gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

from schemas.common import Notice, Response
from schemas.reading import Reading
from service.reports.asked import Asked

OnRead = Callable[[Reading, list[Notice]], None]  # sees the reading before the analysis, and may raise to stop it


@dataclass(frozen=True)
class Answer:
    response: Response
    asked: Asked = field(default_factory=Asked)
