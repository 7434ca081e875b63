"""The columns of a list of claims that hold free text. They are found last, so that they change no other reading."""

from dataclasses import replace

from schemas.model import MOST_MODES
from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.detect.decided import Decided
from service.intake.profile import Profile
from service.intake.roles import ENTRIES
from service.intake.wanted import Wanted

LONGEST_CODE = 200
_NOT_NOTES = "<goods>|name|address|street|city|customer|client|dealer|supplier|vendor|contact|e ?mail|terms|parts?"


def may_be_notes(column: Profile) -> bool:
    return _is_named(column) or _is_prose(column)


def with_notes(decided: Decided, left_out: frozenset[str], wanted: Wanted, notices: Notices) -> Decided:
    """`left_out` has the roles that the user wants no column to have."""
    if not wanted.needs.notes or decided.layout not in ENTRIES["note"].layouts:
        return decided
    # A saved mapping may be older than this role, or another analysis's.
    free = [each for each in decided.unused if not decided.saved or _was_idle(decided, each.index)]
    found = {each.index for each in free if _holds_notes(decided, each)}
    if "note" in left_out:
        return replace(decided, survey=replace(decided.survey, left_out=decided.survey.left_out | found))
    if not decided.columns("note"):
        found |= _descriptions_of_faults(decided)
        decided = replace(decided, roles=decided.roles | dict.fromkeys(found - decided.factors.keys(), "note"))
    return decided if decided.saved else _without_prose_as_codes(decided, wanted, notices)


def _was_idle(decided: Decided, column: int) -> bool:
    return column in decided.saved_columns and not decided.saved_columns[column].values


def _is_named(column: Profile) -> bool:
    return column.is_text and v.is_all("<note>", column.header.bare)


def _is_prose(column: Profile) -> bool:
    """Codes are few and short, and come again and again."""
    if not column.is_text:
        return False
    variety = len(column.keys) / len(column.cells)
    if len(column.keys) > MOST_MODES:
        return column.words_a_cell >= 5 or (column.words_a_cell >= 2.5 and variety >= 0.3)
    return column.words_a_cell >= 6 and variety > 0.8


def _holds_notes(decided: Decided, column: Profile) -> bool:
    if _is_named(column):
        return True
    role = decided.survey.role(column.index)
    if role == "code":
        return _is_prose(column)
    if role or decided.layout != "returns" or column.says(_NOT_NOTES) or not _is_prose(column):
        return False
    are_names = column.share(lambda cell: as_text(cell).istitle() or as_text(cell).isupper()) > 0.5
    return not (are_names and column.words_a_cell < 7) and not _describes_products(decided, column)


def _describes_products(decided: Decided, column: Profile) -> bool:
    """An item has one description, or a few."""
    for index in decided.columns("product"):
        pairs = {pair for pair in zip(decided.survey.profiles[index].by_row, column.by_row, strict=True) if pair[1]}
        return len(pairs) < 2 * len({product for product, _ in pairs})
    return False


def _descriptions_of_faults(decided: Decided) -> set[int]:
    """A bare `Description` is the fault's where each product has many."""
    if decided.saved or decided.layout != "returns" or not decided.columns("product"):
        return set()
    columns = [decided.survey.profiles[i] for i in decided.columns("description") if not decided.survey.is_told(i)]
    columns = [each for each in columns if not each.says(_NOT_NOTES) and _is_prose(each)]
    return {each.index for each in columns if not _describes_products(decided, each)}


def _without_prose_as_codes(decided: Decided, wanted: Wanted, notices: Notices) -> Decided:
    survey, roles = decided.survey, dict(decided.roles)
    for index in decided.columns("code"):
        column = survey.profiles[index]
        is_long = any(len(as_text(cell)) > LONGEST_CODE for cell in column.cells)
        if survey.is_told(index) or not (is_long or _is_prose(column)) or _has_excluded_code(column, wanted):
            continue
        roles[index] = "note"
        roles |= {each.index: "code" for each in [e for e in decided.unused if survey.role(e.index) == "code"][:1]}
        message = (
            f"In {decided.table.grid.name}, {column.title!r} holds free text, so it is read as notes. If these are "
            "codes, name it as the `code` with columns."
        )
        notices.add(Warn.LAYOUT_ASSUMED, message)
    return replace(decided, roles=roles)


def _has_excluded_code(column: Profile, wanted: Wanted) -> bool:
    """Those claims must go on being left out."""
    excluded = wanted.given.get("exclude_codes")
    if not isinstance(excluded, list) or not excluded:
        return False
    texts = {as_text(cell).casefold() for cell in column.table.column(column.index).distinct}
    return any(str(code).casefold() in texts for code in excluded)
