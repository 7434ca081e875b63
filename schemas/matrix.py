"""/reliability-matrix."""

from typing import Literal

from pydantic import Field

from schemas.base import Result, Schema
from schemas.common import Count, Name, Request, Response, Share, example
from schemas.examples import MATRIX


class ComponentRow(Schema):
    """What is known of one component. Shares are of its units, failing over one common mission; any may be missing."""

    component: Name
    """Its identity code."""
    description: Name | None = None
    """What it is."""
    quantity: Count = 1
    """Its units in the product."""
    assembly_failure_share: Share | None = None
    """AF: the share that fails in assembly."""
    process_defect_share: Share | None = None
    """PD: the share that the process leaves defective."""
    parts_count_share: Share | None = None
    """F(t) by parts count; it stands in for a missing `handbook_share`."""
    handbook_share: Share | None = None
    """F(t) by the handbook."""
    life_test_share: Share | None = None
    """F(t) from life tests."""
    line_return_share: Share | None = None
    """F(t) from line returns."""
    field_return_share: Share | None = None
    """F(t) from field returns."""


class MatrixRequest(Request):
    """The components of a new product, and of an established one."""

    model_config = example(MATRIX)

    new: list[ComponentRow] = Field(min_length=1, max_length=50_000, fail_fast=True)
    """The new product's components."""
    reference: list[ComponentRow] = Field([], max_length=50_000, fail_fast=True)
    """The established product's."""
    escape_share: Share = 0.1
    """The share of assembly failures and process defects that testing misses."""


class ComponentIndices(Result, ComponentRow):
    """A component's row, with its indices. A ratio is null where a side is missing or its divisor is 0."""

    model_config = Result.model_config

    ic: float | None
    """The criticality index: the largest measured share."""
    kc: float | None
    """The handbook's share ÷ IC."""
    kr: float | None
    """The handbook's share ÷ the field's."""
    failed_share: float | None
    """The best estimate for one unit, escaped defects included; null where nothing is known."""
    source: Literal["field", "measured", "handbook"] | None
    """What that rests on: field returns, IC, or the handbook ÷ `reference_kr`."""


class MatrixResponse(Response):
    """Components by criticality, and the new product's risk."""

    risk_factor: float | None
    """The new product's chance of failure ÷ the reference's; null without one."""
    new_failed_share: float
    """The share of new products that fail over the mission."""
    reference_failed_share: float | None
    """The same for the reference."""
    reference_kr: float | None
    """The divisor that brings the reference's handbook values to its field result; null where no component has both."""
    new: list[ComponentIndices]
    """Most critical first: by IC or `failed_share`, whichever is larger."""
    reference: list[ComponentIndices]
    """The same for the reference."""
