"""Which column of a list of claims has their cost, and what is said of the other columns of money."""

from dataclasses import replace

import numpy as np

from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.detect.cost_basis import basis_by_header, settle_basis
from service.intake.detect.decided import Decided
from service.intake.detect.questions import Asker
from service.intake.profile import Profile
from service.intake.roles import Tier

COST_ROLES = ("cost", "cost_per_return")
_CLAIM_LAYOUTS = ("returns", "units", "repairs")
_PREFERENCE = ("empty", "of a unit", "amount", "cost", "total", "total cost", "of its system")  # the last is surest


def with_costs(decided: Decided, left_out: frozenset[str], asker: Asker) -> Decided:
    """`left_out` has the roles that the user wants no column to have."""
    if decided.layout not in _CLAIM_LAYOUTS:
        return decided
    survey, free = decided.survey, decided.unused
    told = {each.index: role for each in free for role in COST_ROLES if survey.tier(each.index, role) == Tier.TOLD}
    if told or "cost" in left_out:
        return replace(decided, roles=decided.roles | told)
    kinds = {each: kind for each in free if (kind := _kind_of_cost(decided, each))}
    ranks = {each: (_PREFERENCE.index(kind), _spelling(decided, each)) for each, kind in kinds.items()}
    best = [each for each in ranks if ranks[each] == max(ranks.values())]
    chosen = best[0] if len(best) == 1 else None
    others = [each for each in free if each is not chosen and _is_money(each, each in ranks)]
    if chosen is None:
        if others:
            message = (
                f"In {decided.table.grid.name}, no cost is read, as it is not plain that any of {_titles(others)} is "
                "a claim's whole cost. Add a column 'Total cost', or name the `cost` with columns."
            )
            asker.notices.add(Warn.COST_COLUMNS_NOT_USED, message)
        return decided
    fixed = "cost" if "cost_per_return" in left_out else basis_by_header(chosen.words)
    role = settle_basis(decided.table, decided.roles, chosen.index, fixed, asker)
    _remark_on_others(decided, chosen, [each for each in others if not each.says("<per_unit>")], asker.notices)
    return replace(decided, roles=decided.roles | {chosen.index: role})


def check_saved_costs(decided: Decided, asker: Asker) -> None:
    """A mapping may date from a month whose quantities were all 1, and so showed nothing."""
    for column in decided.columns(*COST_ROLES)[:1] if decided.layout in _CLAIM_LAYOUTS else ():
        settle_basis(decided.table, decided.roles, column, decided.roles[column], asker)


def _is_named(decided: Decided, column: Profile, role: str) -> bool:
    return (decided.survey.tier(column.index, role) or 0) > Tier.POSSIBLE


def _spelling(decided: Decided, column: Profile) -> tuple[int, ...]:
    own = decided.survey.evidence[column.index]
    return own["cost"] if "cost" in own else own.get("cost_per_return", ())


def _kind_of_cost(decided: Decided, column: Profile) -> str | None:
    is_of_row = _is_named(decided, column, "cost") and not column.says("<per_unit>")
    if is_of_row or _is_named(decided, column, "cost_per_return"):
        if decided.survey.tier(column.index, "cost") == Tier.SYSTEM:
            return "of its system"
        if not column.cells:
            return "empty"
        return "of a unit" if not is_of_row else "total cost" if _is_total(column) else "cost"
    if decided.layout != "returns" or not _holds_amounts(column) or decided.survey.is_told(column.index):
        return None
    # Beside every unit that was sold, an amount is a price; and with no quantity, it may be the quantity.
    is_no_count = decided.columns("count", "returns", "serial", "claim") or column.wholes < 1
    if _is_total(column):
        return "total" if is_no_count or column.words != "total" else None
    return "amount" if is_no_count and v.is_all("<cost_amount>", column.words) else None


def _says_cost(column: Profile) -> bool:
    return column.says("costs?|\\w*kosten|claim (amount|value)")


def _is_total(column: Profile) -> bool:
    return v.is_all("<cost_total>", column.words) or (column.says("total|gesamt\\w*") and _says_cost(column))


def _holds_amounts(column: Profile) -> bool:
    return column.numbers >= 0.5 and column.keys != {"0"}


def _is_money(column: Profile, is_ranked: bool) -> bool:
    is_named = is_ranked or (v.is_all("<cost_part>", column.words) and not column.says("<no_cost>"))
    return is_named and _holds_amounts(column)


def _titles(columns: list[Profile]) -> str:
    return ", ".join(repr(each.title) for each in columns[:8])


def _remark_on_others(decided: Decided, chosen: Profile, others: list[Profile], notices: Notices) -> None:
    name = f"In {decided.table.grid.name}, a claim's cost is read from {chosen.title!r}"
    prices = [each for each in decided.survey.profiles if "price" in each.words.split()]
    if prices and not decided.survey.role(chosen.index) and not _says_cost(chosen):
        message = f"{name}, but beside {_titles(prices)} it may be a sales value. If so, leave it out with columns."
        notices.add(Warn.LAYOUT_ASSUMED, message)
    if not others:
        return
    known = np.isfinite(chosen.values)
    whole, parts = chosen.values[known], np.nansum([each.values for each in others], axis=0)[known]
    holds_them = np.abs(whole - parts) < 0.05
    for count in decided.columns("count", "returns"):
        holds_them |= np.abs(whole - parts * decided.survey.profiles[count].values[known]) < 0.05
    if _is_total(chosen) and decided.survey.role(chosen.index):  # a bare `Total` may be of something else
        holds_them |= whole > parts
    if not known.any() or holds_them.mean() < 0.9:
        message = (
            f"{name} alone, without {_titles(others)}. If they are further costs, add a column 'Total cost' that has "
            "them all; if not, leave them out with columns."
        )
        notices.add(Warn.COST_COLUMNS_NOT_USED, message)
