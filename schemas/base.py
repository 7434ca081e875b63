"""The two kinds of model: what is sent, and what is answered."""

from pydantic import BaseModel, ConfigDict, Field

WIRE = ConfigDict(
    extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, coerce_numbers_to_str=True, defer_build=True
)

# For a field added to a schema that the first release gave as closed: clients generated from it throw at any other.
ABSENT_IF_NULL = Field(exclude_if=lambda value: value is None)
ABSENT_IF_EMPTY = Field(exclude_if=lambda value: not value)


class Schema(BaseModel):
    model_config = WIRE


class Result(BaseModel):
    """Part of a response. It is left open, so that clients accept fields that later releases add."""

    model_config = WIRE | ConfigDict(extra="ignore", json_schema_serialization_defaults_required=True)
