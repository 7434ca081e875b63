"""The tests of a column's cells that `roles.toml` names."""

import re
from collections.abc import Callable

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.statuses import status_key
from service.intake.profile import Profile
from service.intake.roles import Tier

MOST_VALUES = 60  # of a column that says what its rows are


def numbers(column: Profile) -> bool:
    return column.numbers >= 0.5 or not column.cells


def counts(column: Profile) -> bool:
    """Under a header that plainly counts, words are bad cells, to be named."""
    if "%" in column.title or (column.has_date_word and not column.is_counted):
        return False
    return numbers(column) or (column.is_counted and len(column.keys) > 2 and not column.says("^(number|num)$"))


def unit_counts(column: Profile) -> bool:
    """Under a header such as `Sales`, fractions are money."""
    has_fractions = column.wholes < 0.5 <= column.numbers and v.scale_of(column.title) == 1
    return counts(column) and not has_fractions


def numbered_dates(column: Profile) -> bool:
    """Under a header such as `Shipped`, numbers may be years or a workbook's dates."""
    could_be = column.dates >= 0.9 or not (column.date_cells or column.is_flags)
    return could_be and counts(column) and not column.is_counted


def _are_long(column: Profile) -> bool:
    return column.share(lambda cell: len(as_text(cell)) > 4, column.date_cells) > 0.9


def _censoring_codes(column: Profile) -> bool:
    return column.numbers < 0.5 or column.share(lambda cell: status_key(cell) in ("-1", "0", "1", "2", "3")) == 1


TESTS: dict[str, Callable[[Profile], bool]] = {
    "anything": lambda column: True,
    "dates": lambda column: column.holds_dates,
    "parts_of_years": lambda column: column.holds_dates and column.years is not None,
    "dates_beside_faults": lambda column: (
        column.holds_dates and _is_beside(column, "<returning>|service|fault|symptom")
    ),
    "numbered_dates": numbered_dates,
    "serial_dates": lambda column: numbered_dates(column) and _are_long(column),
    "serial_dates_or_none": lambda column: numbered_dates(column) and (_are_long(column) or not column.cells),
    "beside_description": lambda column: _is_beside(column, "^description$"),
    "numbers": numbers,
    "lengths": lambda column: numbers(column) and (not column.is_flags or column.keys == {"1"}),
    "rates": lambda column: numbers(column) and not _is_beside(column, "amount"),
    "counts": counts,
    "unit_counts": unit_counts,
    "whole_numbers": lambda column: column.wholes > 0.9 and counts(column),
    "small_counts": lambda column: column.wholes == 1 and column.share(_is_small_count) >= 0.5,
    "numeric_flags": lambda column: numbers(column) and (column.is_flags or not column.cells),
    "flags_or_words": lambda column: column.is_flags or column.numbers < 0.5,
    "censoring_codes": _censoring_codes,
    "few_values": lambda column: _has_few_values(column),
    "identifiers": lambda column: not (column.is_flags and column.says("<returning>")),
    "document_numbers": lambda column: _are_document_numbers(column),
}


def _is_beside(column: Profile, pattern: str) -> bool:
    return any(v.has(pattern, column.table.words(i)) for i in range(column.table.width))


def _has_few_values(column: Profile) -> bool:
    return len(column.keys) <= min(max(len(column.cells) / 2, 8), MOST_VALUES) and not column.has_plain_dates


def _is_small_count(cell: object) -> bool:
    return bool(re.fullmatch(r"[1-4]?\d(\.0)?", str(cell)))


def _are_document_numbers(column: Profile) -> bool:
    """`Number` is a count only where it could be one, and no header is plainly the quantity."""
    return column.is_identifier or not numbers(column) or _is_beside(column, "<qty>")


def tier_unnamed(column: Profile, test: str) -> Tier | None:
    """Of a column of numbers under an unknown header. An identifier is never a quantity."""
    if test != "measures" and column.wholes < 0.8:
        return None
    is_doubtful = column.is_identifier or (column.is_flags and test != "returns") or test == "rare_counts"
    return Tier.LAST_RESORT if is_doubtful else Tier.POSSIBLE
