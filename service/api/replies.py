"""What passes between the HTTP process and a worker: a job, and its reply."""

from dataclasses import asdict, dataclass, field

from schemas.problems import ERRORS, MEDIA_TYPE, Problem, ProblemDetail
from schemas.questions import Concern
from service.base.settings import settings
from service.core.errors import Refusal

SMALL_BODY_BYTES = 2**20
_HEADERS = {
    "busy": {"Retry-After": "2"},
    "compute_unavailable": {"Retry-After": "30"},
    "request_timeout": {"Connection": "close"},
    "unauthorized": {"WWW-Authenticate": "Bearer"},
}


@dataclass(frozen=True)
class Job:
    path: str
    body: bytes
    content_type: str = "application/json"
    format: str = "json"
    query: dict[str, str] = field(default_factory=dict)
    is_large: bool = False  # it may keep a worker for many seconds
    width: int | None = None  # of a picture


@dataclass(frozen=True)
class Reply:
    body: bytes
    media_type: str = "application/json"
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    code: str | None = None  # of a problem
    fault: str | None = None  # for the log alone


def busy() -> Refusal:
    return Refusal("busy", "request", "Every worker is taken. Send it again after the seconds in Retry-After.")


def too_large(what: str = "It") -> Refusal:
    limit = f"{settings().max_body_bytes:,} bytes (FIELDCAST_MAX_BODY_BYTES)"
    return Refusal(
        "body_too_large", "body", f"{what} is past the limit of {limit}. Add up rows that share their periods."
    )


def headers_too_large() -> Refusal:
    limit = f"{settings().max_header_bytes:,} bytes (FIELDCAST_MAX_HEADER_BYTES)"
    message = f"With the address, they are past the limit of {limit}. Send fewer, and put long options in the body."
    return Refusal("headers_too_large", "headers", message)


def past_memory() -> Refusal:
    limit = f"{settings().max_memory_bytes:,} bytes of memory (FIELDCAST_MAX_MEMORY_BYTES)"
    return Refusal(
        "limit_exceeded", "body", f"It takes more than the limit of {limit}, or a file is damaged. Send less at once."
    )


def internal_error() -> Refusal:
    return Refusal(
        "internal_error", "request", "This is a fault in fieldcast. Please report it, with the X-Request-ID."
    )


def problem_reply(refusal: Refusal) -> Reply:
    status, title = ERRORS[refusal.code]
    errors = [
        ProblemDetail(
            location=_printable(each.location),
            message=_printable(each.message),
            option=each.option,
            choices=list(map(_printable, each.choices)),
            concerns=[Concern.model_validate(asdict(rows)) for rows in each.concerns],
        )
        for each in refusal.faults[:20]
    ]
    detail = f"{errors[0].location}: {errors[0].message}"
    problem = Problem(title=title, status=status, detail=detail, code=refusal.code, errors=errors)
    return Reply(problem.model_dump_json().encode(), MEDIA_TYPE, status, _HEADERS.get(refusal.code, {}), refusal.code)


def _printable(text: str) -> str:
    """Users' text is quoted in errors, and may be endless or not valid Unicode."""
    return text[:1000].encode(errors="replace").decode()
