"""The entries that take the ledger from the opening to the reserve. Amounts here are whole cents."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from schemas.close import Accounts, JournalLine
from service.analyses.catalogue.accounts import Account

Line = str | None
Side = tuple[str, Line]  # an account, and a product line


def line_order(line: Line) -> tuple[bool, str]:
    return line is None, line or ""


def write_journal(accounts: Sequence[Account], names: Accounts, day: date) -> list[JournalLine]:
    """The change in estimate takes the rounding, so the reserve's account ends on the reserve to the cent."""
    opening = _in_cents((_former_line(each), each.roll.opening) for each in accounts)
    closing = _in_cents((each.booked.product_line, each.booked.reserve) for each in accounts)
    paid = _in_cents((each.booked.product_line, each.roll.paid) for each in accounts)
    new_sales = _in_cents((each.booked.product_line, each.roll.new_sales) for each in accounts)
    journal = []

    def enter(debit: Side, credit: Side, cents: int, memo: str) -> None:
        if cents < 0:
            debit, credit = credit, debit
        amount = abs(cents) / 100
        for (account, line), sides in ((debit, (amount, 0)), (credit, (0, amount))) if cents else ():
            journal.append(
                JournalLine(
                    as_of=day.isoformat(),
                    account=account,
                    product_line=line,
                    debit=sides[0],
                    credit=sides[1],
                    memo=memo,
                )
            )

    for (source, target), cents in _transfers(accounts).items():
        enter((names.reserve, source), (names.reserve, target), cents, "Products moved to another line")
        opening[source] -= cents
        opening[target] += cents
    for line in sorted(opening.keys() | closing.keys(), key=line_order):
        change = closing[line] - opening[line] + paid[line] - new_sales[line]
        enter((names.reserve, line), (names.paid, line), paid[line], "Claims settled")
        enter((names.expense, line), (names.reserve, line), new_sales[line], "Cover of new sales")
        enter((names.expense, line), (names.reserve, line), change, "Change in estimate")
    return journal


def _former_line(account: Account) -> Line:
    return (account.then or account.booked).product_line


def _transfers(accounts: Sequence[Account]) -> dict[tuple[Line, Line], int]:
    moved: dict[tuple[Line, Line], float] = defaultdict(float)
    for each in accounts:
        if _former_line(each) != each.booked.product_line:
            moved[_former_line(each), each.booked.product_line] += each.roll.opening
    return {lines: round(100 * amount) for lines, amount in moved.items()}


def _in_cents(amounts: Iterable[tuple[Line, float]]) -> Counter[Line]:
    """By line. The running total is what is rounded, so that the lines add up to the rounded whole."""
    by_line = defaultdict(list)
    for line, amount in amounts:
        by_line[line].append(amount)
    cents: Counter[Line] = Counter()
    total, booked = 0.0, 0
    for line in sorted(by_line, key=line_order):
        total += math.fsum(by_line[line])
        cents[line] = round(100 * total) - booked
        booked += cents[line]
    return cents
