"""What a request comes to: a status, a media type and bytes."""

from dataclasses import dataclass, field

from schemas.problems import ERRORS, MEDIA_TYPE, Problem, ProblemDetail
from service.core.errors import Refusal


@dataclass(frozen=True)
class Reply:
    body: bytes
    media_type: str = "application/json"
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)


def problem_reply(refusal: Refusal) -> Reply:
    status, title = ERRORS[refusal.code]
    errors = [
        ProblemDetail(
            location=_printable(each.location),
            message=_printable(each.message),
            option=each.option,
            choices=list(map(_printable, each.choices)),
        )
        for each in refusal.faults[:20]
    ]
    detail = f"{errors[0].location}: {errors[0].message}"
    problem = Problem(title=title, status=status, detail=detail, code=refusal.code, errors=errors)
    return Reply(problem.model_dump_json().encode(), MEDIA_TYPE, status)


def _printable(text: str) -> str:
    """Users' text is quoted in errors, and may be endless or not valid Unicode."""
    return text[:1000].encode(errors="replace").decode()
