"""The warranty reserve."""

from typing import Literal

from schemas.base import Result
from schemas.common import Estimate

CauseName = Literal["experience", "rates", "costs", "adjustments", "other"]


class RunOffRow(Result):
    period: str
    """The period. The first also holds the claims that are open or not yet reported, and the sums that
    adjustments and carried balances add."""
    claims: float
    """Claims expected in it, in units."""
    claims_lower: float
    """The lower bound on its claims."""
    claims_upper: float
    """The upper bound on its claims."""
    cost: float | None
    """The cost of its claims; null where no cost is known."""


class Cause(Result):
    """One part of the change in estimate."""

    cause: CauseName
    """The claims since the last close against those expected; the claims now expected later; the cost of a claim;
    adjustments; or the rest, such as earlier sales that were corrected."""
    amount: float
    """What it adds to the reserve."""


class RollForward(Result):
    """opening − paid + new_sales + change_in_estimate is the reserve's `cost.value`."""

    since: str
    """The period of the last close."""
    opening: float
    """What was booked, by `previous` or `booked_opening`; else the reserve that this request would have given then."""
    paid: float
    """The claims under warranty that were settled since, at their own costs or else at the cost of a return."""
    new_sales: float
    """Today's estimate of the whole cover of the units shipped since."""
    change_in_estimate: float
    """How far the estimate for earlier units has moved, with any adjustments."""
    causes: list[Cause] = []
    """They add up to `change_in_estimate`."""


class AppliedAdjustment(Result):
    """An adjustment, with what it does to this reserve."""

    product: str | None
    """As given."""
    product_line: str | None
    """As given."""
    amount: float | None
    """As given."""
    factor: float | None
    """As given."""
    start: str | None
    """As given."""
    end: str | None
    """As given."""
    reason: str
    """As given."""
    effect: float
    """What it adds to this reserve's cost; 0 once it has ended."""


class OpenClaims(Result):
    """On record, and not yet paid."""

    claims: float
    """In units."""
    cost: float | None
    """Their own estimates where they have them, else the cost of a return; null where no cost is known."""


class Reserve(Result):
    """What the units shipped through `as_of` will still claim under warranty, whatever the horizon and the plan."""

    claims: Estimate
    """The claims still to pay, in units: open, unreported and future."""
    unreported: Estimate
    """Those of them that have happened and are not yet reported."""
    cost: Estimate | None
    """The amount to book; null where no cost is known."""
    cost_per_return: float | None
    """The cost of one claim behind it, given or learnt; for several products, their average. Null with no
    cost, or no claim to come."""
    present_value: float | None
    """The cost, with each period's discounted from its middle; null without `discount_percent`."""
    roll_forward: RollForward | None
    """From the last close to this one; null without `reserve_since`."""
    run_off: list[RunOffRow]
    """By period, to the end of the last unit's cover. Claims and costs add up to the values."""
    open: OpenClaims = OpenClaims(claims=0, cost=None)
    """Those of them that are on record."""
    adjustments: list[AppliedAdjustment] = []
    """A month-end's adjustments that bear on it. Their effects are in `cost`."""
