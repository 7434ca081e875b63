"""A sale's revenue, and the currency of a table's amounts. They are found last, so they change no other choice."""

from dataclasses import replace

import numpy as np

from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import is_blank
from service.intake.cells.money import CURRENCY_HEADER, is_unit_price, without_currency
from service.intake.detect.decided import Decided
from service.intake.profile import Profile
from service.intake.roles import ENTRIES
from service.intake.wanted import Wanted

MONEY_ROLES = ("revenue", "currency")


def with_money(decided: Decided, left_out: frozenset[str], wanted: Wanted, notices: Notices) -> Decided:
    """`left_out` has the roles that the user wants no column to have."""
    currencies = [each.index for each in decided.unused if CURRENCY_HEADER.fullmatch(each.words)]
    if "currency" in left_out:
        survey = replace(decided.survey, left_out=decided.survey.left_out | set(currencies))
        decided, currencies = replace(decided, survey=survey), []
    if not (wanted.needs.month_end or wanted.needs.anything):
        return decided
    roles = dict(decided.roles)
    if decided.layout == "shipments" and "revenue" not in {*left_out, *roles.values()}:
        revenue = _revenue(decided, notices if wanted.needs.month_end else Notices())
        roles |= {revenue.index: "revenue"} if revenue else {}
    has_amounts = {"revenue", "cost", "cost_per_return"} & set(roles.values())
    if has_amounts and decided.layout in ENTRIES["currency"].layouts and "currency" not in roles.values():
        roles |= dict.fromkeys(currencies[:1], "currency")
    return replace(decided, roles=roles)


def may_be_money(column: Profile) -> list[str]:
    """The roles that its header suggests."""
    return ["revenue"] * (_rank(column) is not None) + ["currency"] * bool(CURRENCY_HEADER.fullmatch(column.words))


def _rank(column: Profile) -> tuple[bool, int] | None:
    """The least is the best."""
    words = without_currency(column.words)
    bare = " ".join(v.without("<with_tax>|<without_tax>|<own_currency>|actual", words).split())
    patterns = ("<net_revenue>", "<line_revenue>", "<revenue>", "<unit_price>", "<bare_total>")
    place = next((i for i, pattern in enumerate(patterns) if v.is_all(pattern, bare)), None)
    if place is None:
        return None
    is_net = v.has("<without_tax>", words) and not is_unit_price(words)
    return v.has("<with_tax>", words), 0 if is_net else place


def _revenue(decided: Decided, notices: Notices) -> Profile | None:
    ranks = {each: rank for each in decided.unused if each.numbers >= 0.5 and (rank := _rank(each))}
    has_discounts = any(each.says("discounts?|disc|rabatt\\w*") and np.nansum(each.values) for each in decided.unused)
    name, doubts = decided.table.grid.name, []
    for column in sorted((each for each in ranks if np.nansum(np.abs(each.values))), key=ranks.__getitem__):
        if is_unit_price(column.words) and has_discounts and not column.says("net\\w*"):
            doubts.append(f"{column.title!r} is a price before discounts")
        elif not is_unit_price(column.words) and _is_of_documents(decided, column):
            doubts.append(f"{column.title!r} seems to be the total of a whole document")
        else:
            if column.says("<with_tax>"):
                message = f"In {name}, the revenue is read from {column.title!r}, though it may include tax."
                notices.add(Warn.LAYOUT_ASSUMED, f"{message} Add a column 'Net amount' if it does.")
            return column
    if doubts:
        message = f"In {name}, no revenue is read, as {doubts[0]}. Add a column 'Net amount' with each line's own."
        notices.add(Warn.REVENUE_NOT_READ, message)
    return None


def _is_of_documents(decided: Decided, column: Profile) -> bool:
    """Unlike lines of one document have the same amount, or only its first has any."""
    table = decided.table
    numbers = [
        each.index
        for each in decided.unused
        if (v.is_all("<identifier>", each.words) and each.says("<document>|order")) and not each.says("line|item")
    ]
    keys = np.array([table.column(i).places for i in numbers[:1] + decided.columns("shipped", "period", "customer")])
    order = np.lexsort(keys) if numbers else np.arange(table.height)
    is_same_document = (np.diff(keys[:, order]) == 0).all(axis=0)
    cells = table.column(column.index)
    is_empty = cells.rows_where(is_blank)[order]
    is_repeated = ((np.diff(cells.places[order]) == 0) | is_empty[1:]) & ~is_empty[:-1]
    for index in decided.columns("units") + decided.columns("product"):
        unlike = is_same_document & (np.diff(table.column(index).places[order]) != 0) & ~is_empty[:-1]
        if unlike.any():  # with no number, the lines of one day may be of several documents
            return bool(is_repeated[unlike].mean() > (0.8 if numbers else 0.3))
    return False
