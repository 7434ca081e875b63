"""What a run gives."""

from dataclasses import dataclass, field

from schemas.common import Response
from service.reports.asked import Asked


@dataclass(frozen=True)
class Answer:
    response: Response
    asked: Asked = field(default_factory=Asked)
