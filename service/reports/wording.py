"""Numbers as a sentence has them."""

from schemas.common import Estimate
from schemas.reserve import Reserve


def number(value: float | None) -> str:
    if value is None:
        return "–"
    if 1000 <= abs(value) < 1e10:
        return f"{value:,.0f}"
    return f"{value:.0f}" if 100 <= abs(value) < 1000 else f"{value:.3g}"


def in_words(estimate: Estimate, confidence: float) -> str:
    return f"{100 * confidence:g}% range {number(estimate.lower)} to {number(estimate.upper)}"


def reserve_in_words(reserve: Reserve, confidence: float) -> str:
    if reserve.cost is None:
        return (
            f"Units shipped so far will claim {number(reserve.claims.value)} more times; "
            f"{in_words(reserve.claims, confidence)}"
        )
    return f"The warranty reserve is {number(reserve.cost.value)}; {in_words(reserve.cost, confidence)}"
