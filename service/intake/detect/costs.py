"""Which column of a list of claims has their cost, and what is said of the other columns of money."""

import re
from dataclasses import replace

import numpy as np

from service.base.notices import Notices
from service.intake.cells import vocabulary as v
from service.intake.detect.cost_basis import PER_UNIT, basis_by_header, settle_basis
from service.intake.detect.profile import Profile
from service.intake.detect.roles import Decided
from service.intake.detect.suggestions import POSSIBLE

COST_ROLES = ("cost", "cost_per_return")
_CLAIM_LAYOUTS = ("returns", "units", "repairs")
_IN = r"( (in )?(usd|eur|gbp))?"
_TOTAL = re.compile(rf"((line|row|grand|claim) total|total( (line|amount|value))?|(line|ext|extended) cost){_IN}")
_AMOUNT = re.compile(rf"((line|net|ext|extended) )?(amount|amt){_IN}")
_MONEY = re.compile(
    rf".*\b(costs?|\w*kosten|charges?|fees?|expenses?)\b.*|(parts|materials?|labou?r|freight|shipping|handling|travel)"
    rf"( (amount|amt|total|value|paid))?{_IN}"
)
_NO_MONEY = re.compile(r"\b(cent(er|re)|code|id|no|type|account|date|rate|percent|pct)\b")


def with_costs(decided: Decided, left_out: frozenset[str], notices: Notices) -> Decided:
    """`left_out` has the roles that the user wants no column to have."""
    if decided.layout not in _CLAIM_LAYOUTS:
        return decided
    survey = decided.survey
    free = [each for each in survey.profiles if each.index not in decided.roles and each.index not in survey.left_out]
    told = {c.index: role for c in free for role in COST_ROLES if survey.is_told(c.index) and _may_be(decided, c, role)}
    if told or "cost" in left_out:
        return replace(decided, roles=decided.roles | told)
    ranks = {each: rank for each in free if (rank := _rank(decided, each))}
    best = [each for each in ranks if ranks[each] == max(ranks.values())]
    chosen = best[0] if len(best) == 1 else None
    others = [each for each in free if each is not chosen and _is_money(each, each in ranks)]
    if chosen is None:
        if others:
            message = (
                f"In {decided.table.grid.name}, no cost is read, as it is not plain that any of {_titles(others)} is "
                "a claim's whole cost. Add a column 'Total cost', or name the `cost` with columns."
            )
            notices.add("cost_columns_not_used", message)
        return decided
    fixed = "cost" if "cost_per_return" in left_out else basis_by_header(chosen.words)
    role = settle_basis(decided.table, decided.roles, chosen.index, fixed, notices)
    _remark_on_others(decided, chosen, [each for each in others if not PER_UNIT.search(each.words)], notices)
    return replace(decided, roles=decided.roles | {chosen.index: role})


def check_saved_costs(decided: Decided, notices: Notices) -> None:
    """A mapping may date from a month whose quantities were all 1, and so showed nothing."""
    for column in decided.columns(*COST_ROLES)[:1] if decided.layout in _CLAIM_LAYOUTS else ():
        settle_basis(decided.table, decided.roles, column, decided.roles[column], notices)


def _may_be(decided: Decided, column: Profile, role: str) -> bool:
    return decided.survey.suggestions[column.index].get(role, POSSIBLE) > POSSIBLE


def _rank(decided: Decided, column: Profile) -> float:
    """How plainly it is the whole cost; 0 if it is not."""
    suggested = decided.survey.suggestions[column.index]
    if _may_be(decided, column, "cost") and not PER_UNIT.search(column.words):
        tier = 40 if _is_total(column) else 20
    elif _may_be(decided, column, "cost_per_return"):
        tier = 1
    elif decided.layout == "returns" and _holds_amounts(column) and not decided.survey.is_told(column.index):
        # Beside every unit that was sold, an amount is a price; and with no quantity, it may be the quantity.
        is_no_count = decided.columns("count", "returns", "serial") or column.wholes < 1
        if _is_total(column):
            return 30 * bool(is_no_count or column.words != "total")
        return 10 * bool(is_no_count and _AMOUNT.fullmatch(column.words))
    else:
        return 0
    strength = max(suggested.get(role, 0) for role in COST_ROLES) - 0.15 * ("cost_per_return" in suggested)
    return tier + strength if column.cells else strength / 10


def _is_total(column: Profile) -> bool:
    words = column.words
    return bool(_TOTAL.fullmatch(words) or (re.search(r"\b(total|gesamt)", words) and v.named_role(column.title)))


def _holds_amounts(column: Profile) -> bool:
    return column.numbers >= 0.5 and column.keys != {"0"}


def _is_money(column: Profile, is_ranked: bool) -> bool:
    is_named = is_ranked or (_MONEY.fullmatch(column.words) and not _NO_MONEY.search(column.words))
    return bool(is_named) and _holds_amounts(column)


def _titles(columns: list[Profile]) -> str:
    return ", ".join(repr(each.title) for each in columns[:8])


def _remark_on_others(decided: Decided, chosen: Profile, others: list[Profile], notices: Notices) -> None:
    name = f"In {decided.table.grid.name}, a claim's cost is read from {chosen.title!r}"
    prices = [each for each in decided.survey.profiles if "price" in each.words.split()]
    if prices and not v.named_role(chosen.title) and "cost" not in chosen.words:
        message = f"{name}, but beside {_titles(prices)} it may be a sales value. If so, leave it out with columns."
        notices.add("layout_assumed", message)
    if not others:
        return
    known = np.isfinite(chosen.values)
    whole, parts = chosen.values[known], np.nansum([each.values for each in others], axis=0)[known]
    holds_them = np.abs(whole - parts) < 0.05
    for count in decided.columns("count", "returns"):
        holds_them |= np.abs(whole - parts * decided.survey.profiles[count].values[known]) < 0.05
    if _is_total(chosen) and v.named_role(chosen.title):  # a bare `Total` may be of something else
        holds_them |= whole > parts
    if not known.any() or holds_them.mean() < 0.9:
        message = (
            f"{name} alone, without {_titles(others)}. If they are further costs, add a column 'Total cost' that has "
            "them all; if not, leave them out with columns."
        )
        notices.add("cost_columns_not_used", message)
