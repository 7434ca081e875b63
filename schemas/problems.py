"""Errors, as RFC 9457 problem documents."""

from schemas.base import Result
from schemas.questions import Concern

MEDIA_TYPE = "application/problem+json"

# Code: status and title. A released code stays for good.
ERRORS: dict[str, tuple[int, str]] = {
    "unreadable_body": (400, "The body cannot be read"),
    "unauthorized": (401, "An API key is missing or wrong"),
    "not_found": (404, "No such route"),
    "method_not_allowed": (405, "The route does not take this method"),
    "request_timeout": (408, "The body stopped arriving"),
    "body_too_large": (413, "The body is past a size limit"),
    "unsupported_media_type": (415, "The body's media type is unknown"),
    "invalid_request": (422, "A field is missing, unknown or out of range"),
    "invalid_period": (422, "A period cannot be read"),
    "invalid_model": (422, "The model is not valid"),
    "impossible_data": (422, "The data cannot be true"),
    "limit_exceeded": (422, "The request is past a limit"),
    "insufficient_data": (422, "The data cannot support an answer"),
    "no_failures": (422, "There are no failures to fit"),
    "no_maximum": (422, "No distribution has a best fit"),
    "unreadable_file": (422, "A file cannot be read"),
    "unknown_layout": (422, "A file's layout is not recognised"),
    "ambiguous_file": (422, "A file reads more than one way"),
    "bad_cell": (422, "A cell cannot be read"),
    "headers_too_large": (431, "The headers are past a size limit"),
    "internal_error": (500, "The service failed"),
    "busy": (503, "The service is busy"),
    "compute_unavailable": (503, "The cluster or the processes that share the work have failed"),
}


class ProblemDetail(Result):
    location: str
    """The field or row at fault, such as `returns[3].shipped`. Rows count from 0. For an upload: the file, sheet,
    row and column, as a spreadsheet shows them."""
    message: str
    """What is wrong, and the remedy."""
    option: str | None = None
    """For an upload: the option that would settle it, such as `date_order` or `columns.shipped`."""
    choices: list[str] = []
    """The values that this option could take. For `values.<column>`, they are the meanings of each value."""
    concerns: list[Concern] = []
    """The rows that ride on the answer."""


class Problem(Result):
    """Why a request was refused."""

    type: str = "about:blank"
    """Always `about:blank`: test `code` instead."""
    title: str
    """The kind of problem, in words."""
    status: int
    """The HTTP status."""
    detail: str
    """The first error, with its location."""
    code: str
    """A stable name for programs to test."""
    errors: list[ProblemDetail]
    """Each fault found, up to 20."""
