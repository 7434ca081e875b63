"""The two kinds of model: what is sent, and what is answered."""

from pydantic import BaseModel, ConfigDict

WIRE = ConfigDict(
    extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, coerce_numbers_to_str=True, defer_build=True
)


class Schema(BaseModel):
    model_config = WIRE


class Result(BaseModel):
    """Part of a response. It is left open, so that clients accept fields that later releases add."""

    model_config = WIRE | ConfigDict(extra="ignore", json_schema_serialization_defaults_required=True)
