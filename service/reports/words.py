"""Numbers as a sentence has them."""

import math

from schemas.common import Estimate
from schemas.factors import Effect
from schemas.field_data import UsageRate
from schemas.modes import FailureMode
from schemas.reserve import Reserve
from service.core.periods import HOURS


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "–"
    if 1000 <= abs(value) < 1e13:
        return f"{value:,.0f}"
    return f"{value:.0f}" if 100 <= abs(value) < 1000 else f"{value:.3g}"


def signed(value: float) -> str:
    return f"{'−' if value < 0 else '+'}{number(abs(value))}"


def percent(share: float) -> str:
    """Whole, but with the digits that keep some from reading as none, and most as all."""
    if 0 < share < 0.01:
        return f"{100 * share:.2g}%" if share >= 1e-6 else "under 0.0001%"
    if abs(share) >= 10:
        return f"{number(100 * share)}%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def in_words(estimate: Estimate, confidence: float) -> str:
    return f"{100 * confidence:g}% range {number(estimate.lower)} to {number(estimate.upper)}"


def reserve_in_words(reserve: Reserve, confidence: float) -> str:
    if reserve.cost is None:
        return (
            f"Units shipped so far will claim {number(reserve.claims.value)} more times; "
            f"{in_words(reserve.claims, confidence)}"
        )
    return f"The warranty reserve is {number(reserve.cost.value)}; {in_words(reserve.cost, confidence)}"


def periods_ahead(count: int, unit: str) -> str:
    return f"{count} {unit}s" if count > 1 else unit


def returns_in_words(total: Estimate, count: int, unit: str | None, confidence: float) -> str:
    returns = number(round(total.value) if total.value >= 10 else total.value)
    ahead = periods_ahead(count, unit or "period")
    return f"Expect {returns} returns in the next {ahead}; {in_words(total, confidence)}"


def usage_in_words(usage: UsageRate, period: str | None) -> str:
    median = usage.rate_median.value
    amount = number(median) if usage.unit in ("", "usage") else age_in_words(median, usage.unit)
    return f"The median unit's usage is {amount} a {period or 'period'}"


def columns_taken(text: str) -> int:
    """Chinese, Japanese and Korean characters take two."""
    return len(text) if text.isascii() else len(text) + sum(ord(each) > 0x2E7F for each in text)


def clipped(name: str, width: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    if columns_taken(name) <= width:
        return name
    keep = (width - 1) // 2
    while columns_taken(short := f"{name[:keep]}…{name[-keep:]}") > width and keep > 1:
        keep -= 1
    return short


def age_label(unit: str | None) -> str:
    return f"Age ({clipped(unit or 'unit of time', 30)})"


def age_in_words(age: float, unit: str | None) -> str:
    if unit in HOURS or unit in ("cycle", "mile"):
        return f"{number(age)} {unit}{'s' * (age != 1)}"
    return f"{number(age)} {clipped(unit, 20)}" if unit else f"age {number(age)}"


def mode_name(mode: FailureMode) -> str:
    return "(no code)" if mode.code is None else mode.code


def saving_of(mode: FailureMode) -> Estimate | None:
    """In money, where that is known."""
    return mode.warranty_cost or mode.warranty_returns


def by_saving(modes: list[FailureMode]) -> list[FailureMode]:
    """The greatest first; with no warranty, as they are."""
    return sorted(modes, key=lambda mode: -saving.value if (saving := saving_of(mode)) else 0)


def clearest_first(effects: list[Effect]) -> list[Effect]:
    """Shrunk levels come last, so that hundreds of them do not crowd out the other factors."""
    return sorted(effects, key=lambda effect: (effect.shrunk, effect.p_value, effect.shrunk * effect.life_ratio.value))


def level_in_words(level: float | str) -> str:
    return level if isinstance(level, str) else f"{level:g}"
