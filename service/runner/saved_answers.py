"""An answer that the user kept, drawn again."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import AliasPath, BaseModel, Field, ValidationError

from schemas.common import Response
from service.core.errors import Fault, Refusal
from service.runner.registry import ANALYSES

_REMEDY = "Send the JSON answer just as it was given."


class _Named(BaseModel):
    analysis: str = Field(validation_alias=AliasPath("asked", "analysis"))


def _analysis_named(body: bytes) -> str | None:
    try:
        return _Named.model_validate_json(body).analysis
    except ValidationError:
        return None


def read_answer(path: str, body: bytes) -> Response:
    named = _analysis_named(body)
    if named is not None and named != path:
        message = f"It is an answer of {named[:50]}. Send it to that analysis's /render."
        raise Refusal("invalid_request", "asked.analysis", message)
    try:
        response = ANALYSES[path].response.model_validate_json(body)
    except ValidationError as error:
        faults = [
            Fault(".".join(map(str, each["loc"])) or "body", f"This is no answer of {path}: {each['msg']}. {_REMEDY}")
            for each in error.errors(include_input=False)[:5]
        ]
        raise Refusal.of("invalid_request", faults) from None
    if not 0 < response.confidence < 1:
        raise Refusal("invalid_request", "confidence", f"It must be between 0 and 1. {_REMEDY}")
    return response


def read_any_answer(name: str, body: bytes) -> Response:
    """One from before answers named their analysis is known by its fields."""
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    fields = answer if isinstance(answer, dict) else {}
    named = fields["asked"].get("analysis") if isinstance(fields.get("asked"), dict) else None
    for path, analysis in ANALYSES.items():
        own = analysis.response.model_fields if named is None else {}
        needed = {field for field, details in own.items() if details.is_required()}
        if path == named or (own and needed <= fields.keys() <= own.keys()):
            return read_answer(path, body)
    raise Refusal("invalid_request", name, "It is no analysis's answer. Give a file that `-o answer.json` wrote.")


@contextmanager
def drawing_a_saved_answer(*not_its_fault: type[Exception]) -> Iterator[None]:
    """A schema cannot say all that a real answer keeps to, such as that its lists agree. So a fault is its own."""
    try:
        yield
    except Exception as error:
        if isinstance(error, (Refusal, MemoryError, *not_its_fault)):
            raise
        raise Refusal(
            "invalid_request", "body", f"Its parts do not fit together, as if it was edited. {_REMEDY}"
        ) from None
