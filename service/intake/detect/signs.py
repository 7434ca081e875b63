"""Rows of a list of sales that are no sales, though no type says so. Each finding is a question, never silent."""

import re
from collections import Counter

import numpy as np

from service.base.warnings import Warn
from service.core.errors import Fault
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.codes import codes_in, plain_code
from service.intake.cells.statuses import ABOVE_ZERO, ANY, BELOW_ZERO, ValueTable, is_negative
from service.intake.detect.choice import lists_credits
from service.intake.detect.decided import Decided
from service.intake.detect.meanings import Meanings
from service.intake.profile import Profile

_MOST_PRODUCTS = 20_000


def find_credits(meanings: Meanings, tables: list[Meanings]) -> None:
    if not meanings.is_sales:
        return
    _charges(meanings)
    _cancelling_dates(meanings)
    others = [each for each in tables if each is not meanings and each.is_sales]
    if meanings.whole is None and others and not _has_types(meanings):
        _whole_file(meanings, others)
    if meanings.whole == "credit":
        return
    if not any(map(_mostly_positive, others)) and _ledger(meanings):
        return
    if not _has_types(meanings) and not _minus_on_amount(meanings) and not _other_side(meanings):
        _numbers_of_credit_notes(meanings)


def _has_types(meanings: Meanings) -> bool:
    """Whether some column tells its sales from its credits already."""
    return any({"counts", "credit"} <= set(values.values()) for values in meanings.columns.values())


def _whole_file(meanings: Meanings, others: list[Meanings]) -> None:
    """A file of credit notes looks just like one of invoices, but for its name and its size."""
    decided, table = meanings.decided, meanings.decided.table
    if lists_credits(decided.survey):
        meanings.whole = "credit"
        code, choices = Warn.SIGN_FLIPPED, ["credit", "counts", "left_out"]
        message = "every row is taken off the sales, as it is a list of credit notes. If it is not, say so in values."
    elif (
        not decided.saved
        and _mostly_positive(meanings)
        and any(_is_small_beside(decided, each.decided) for each in others)
    ):
        code, choices = Warn.DOCUMENTS_COUNTED, ["counts", "credit", "left_out"]
        message = "every row counts as a sale, beside a larger list. If they are credits, say so in values."
    else:
        return
    question = Fault(table.grid.name, message, f"values.{table.grid.name}", choices, [table.concern(value=ANY)])
    meanings.asker.notices.ask(code, question)


def _is_small_beside(own: Decided, other: Decided) -> bool:
    days, around = (each.survey.profiles[each.columns("shipped")[0]].days[0] for each in (own, other))
    is_within = (days > np.nanmin(around)) & (days < np.nanmax(around))
    return 3 * own.table.height < other.table.height and is_within.sum() > 1


def _signs(meanings: Meanings) -> Array:
    """Of the quantities on the sampled rows that count."""
    profiles = meanings.decided.survey.profiles
    quantities = [profiles[i].values for i in meanings.decided.columns("units")]
    if not quantities:
        return np.zeros(0)
    counts = np.nan_to_num(quantities[0]) != 0
    for index, values in meanings.columns.items():
        table = ValueTable(values)
        counts &= [table.get(cell) in (None, "counts") for cell in profiles[index].by_row]
    return np.asarray(np.sign(quantities[0][counts]))


def _mostly_positive(meanings: Meanings) -> bool:
    return bool(_signs(meanings).sum() > 0)


def _ledger(meanings: Meanings) -> bool:
    """Stock that goes out has a minus, and what comes back has none."""
    signs = _signs(meanings)
    units = meanings.decided.columns("units")
    if signs.sum() >= 0 or units[0] in meanings.columns:
        return bool(units) and units[0] in meanings.columns
    meanings.columns[units[0]] = {BELOW_ZERO: "counts", ABOVE_ZERO: "credit"}
    message = "has a minus on its sales, as a stock ledger has, so they are read without it."
    meanings.ask(Warn.SIGN_FLIPPED, units[0], [BELOW_ZERO], f"{message} If they are credits, say so in values.")
    if (signs > 0).any():
        message = "has rows with no minus, which are taken off as credits. If they are receipts, say so in values."
        meanings.ask(Warn.SIGN_FLIPPED, units[0], [ABOVE_ZERO], message, "credit")
    return True


def _minus_on_amount(meanings: Meanings) -> bool:
    decided = meanings.decided
    revenue = [decided.survey.profiles[i] for i in decided.columns("revenue")]
    columns = sorted(decided.unused + revenue, key=lambda each: each.index)
    amounts = [each for each in columns if v.is_all("<sales_amount>", each.header.bare) and each.numbers > 0.5]
    is_free = decided.survey.is_free
    amounts = amounts or [each for each in columns if is_free(each.index) and each.numbers > 0.5 > each.dates]
    if any(each.index in meanings.columns for each in amounts):
        return True
    for column in sorted(amounts, key=lambda each: each.says("price|total"))[:3]:
        negative = _negative_rows(column)
        for units in decided.columns("units") if negative.any() else ():
            negative &= ~decided.table.column(units).rows_where(is_negative)
        if 0 < 2 * negative.sum() < len(negative):
            meanings.columns[column.index] = {BELOW_ZERO: "credit"}
            message = "has a minus on rows whose quantity has none, so their units are taken off as credits."
            remedy = "If they only correct a price, leave them out in values."
            meanings.ask(Warn.SIGN_FLIPPED, column.index, [BELOW_ZERO], f"{message} {remedy}", "credit")
            return True
    return False


def _other_side(meanings: Meanings) -> bool:
    """A journal books sales in one of Debit and Credit, and their credit notes in the other."""
    sides = [each for each in meanings.decided.unused if each.words in ("debit", "credit") and each.numbers > 0.5]
    if len(sides) != 2 or (_signs(meanings) < 0).any():
        return False
    rarer = min(sides, key=lambda each: (each.values > 0).sum())
    if (rarer.values > 0).any() and rarer.index not in meanings.columns:
        meanings.columns[rarer.index] = {ABOVE_ZERO: "credit"}
        message = "has amounts on the side opposite the sales', so those rows' units are taken off as credits."
        meanings.ask(Warn.SIGN_FLIPPED, rarer.index, [ABOVE_ZERO], f"{message} If not, say so in values.", "credit")
    return rarer.index in meanings.columns


def _negative_rows(column: Profile) -> Array:
    """A million amounts all differ, and one search of their text shows whether any has a minus."""
    cells = column.table.cells(column.index)
    if column.table.grid.separator and not re.search("[-−(]", "".join(cells.tolist())):
        return np.zeros(len(cells), dtype=bool)
    return column.table.column(column.index).rows_where(is_negative)


def _numbers_of_credit_notes(meanings: Meanings) -> None:
    """As CN1030 among INV1001 and INV1002."""
    decided = meanings.decided
    if (_signs(meanings) < 0).any():
        return
    for column in decided.unused:
        if column.index in meanings.columns or not v.is_all("<identifier>|number|num|reference", column.words):
            continue
        prefixes = {found[0] for cell in set(column.cells) if (found := re.match(r"[^\W\d]*", as_text(cell)))}
        credits = sorted(each + ANY for each in prefixes if v.is_all("<credit_prefix>", each.casefold()))
        if credits and len(credits) < len(prefixes) and not column.says("customer|<goods>"):
            meanings.columns[column.index] = dict.fromkeys(credits, "credit")
            message = (
                f"has numbers that begin as credit notes' do ({', '.join(credits)}), so their units are taken off."
            )
            meanings.ask(
                Warn.SIGN_FLIPPED, column.index, credits, f"{message} If they are sales, say so in values.", "credit"
            )
            return


def _charges(meanings: Meanings) -> None:
    """Freight and the like under a code of its own, by that code or by its description."""
    decided = meanings.decided
    for index in decided.columns("product"):
        cells = decided.table.column(index).distinct[:_MOST_PRODUCTS]
        texts = {cell: codes_in(cell) for cell in cells if isinstance(cell, str) and cell}
        for other in decided.columns("description"):
            pairs = set(zip(*(decided.survey.profiles[i].by_row for i in (index, other)), strict=True))
            described = Counter(name for name, _ in pairs)
            texts |= {
                name: texts[name] | {as_text(text)} for name, text in pairs if name in texts and described[name] == 1
            }
        told = ValueTable(meanings.columns.get(index, {}))
        charges = [name[:200] for name, own in texts.items() if _is_charge(name, own) and not told.get(name)]
        if charges and len(charges) < len(cells):
            meanings.columns.setdefault(index, {}).update(dict.fromkeys(charges, "left_out"))
            message = f"has {', '.join(map(repr, charges))}, which are no goods, so those rows are left out."
            meanings.ask(Warn.LAYOUT_ASSUMED, index, charges, f"{message} If they are, say so in values.", "left_out")


def _is_charge(name: str, texts: set[str]) -> bool:
    category = plain_code(name.partition(":")[0]) if ":" in name else ""
    return any(v.is_all("<charge>", v.words_of(text)) for text in texts - {category})


def _cancelling_dates(meanings: Meanings) -> None:
    for column in meanings.decided.unused:
        is_named = column.says("cancell?ed|cancellation|voided") and column.has_plain_dates
        if is_named and column.dated_share < 0.5 and column.index not in meanings.columns:
            meanings.columns[column.index] = {ANY: "left_out"}
