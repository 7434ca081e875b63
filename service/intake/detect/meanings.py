"""What each value of a column makes of its row. A value that is not understood counts, and is asked about."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from schemas.mapping import Meaning
from schemas.uploads import ReadOptions
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, as_text
from service.intake.cells.dates import read_date
from service.intake.cells.statuses import (
    ANY,
    ValueTable,
    is_yes,
    kind_of,
    meaning_for_claim,
    meaning_for_sale,
    status_key,
)
from service.intake.detect.constraints import ToldColumns
from service.intake.detect.decided import Decided
from service.intake.detect.lives import by_key, spellings_in
from service.intake.detect.questions import Asker
from service.intake.detect.systems import known_codes
from service.intake.profile import Profile, go_together
from service.intake.roles import DATE_ROLES

Values = dict[str, Meaning]
LAYOUTS = ("shipments", "returns", "units", "counts", "notes")  # whose rows are sales or claims
_MOST_NAMED = 30
_OF_KINDS: Values = {"credits": "credit", "left_out": "left_out"}
_OUTCOMES = "disposition|outcome"


@dataclass
class Meanings:
    """Of one table."""

    decided: Decided
    asker: Asker
    columns: dict[int, Values] = field(default_factory=dict)
    whole: Meaning | None = None

    @property
    def is_sales(self) -> bool:
        return self.decided.layout == "shipments"

    def ask(self, kind: Warn, column: int, texts: list[str], message: str, assumed: Meaning = "counts") -> None:
        table, cells = self.decided.table, self.decided.table.column(column)
        meanings = ["counts", "credit", "left_out"] if self.is_sales else ["counts", "left_out", "open", "not_warranty"]
        concerns = [table.concern(cells.rows_where(ValueTable({text: assumed}).get), text) for text in texts]
        option = f"values.{self.asker.name(table, column)}"
        choices = list(dict.fromkeys([assumed, *meanings]))
        question = Fault(table.grid.name, f"{table.title(column)!r} {message}", option, choices, concerns)
        self.asker.notices.ask(kind, question)


def with_status_roles(decided: Decided) -> Decided:
    """Any number of columns may say what a row is."""
    roles = dict(decided.roles)
    for column in decided.unused if decided.layout in LAYOUTS else ():
        own = decided.survey.evidence[column.index]
        named = [role for role in ("document", "status") if role in own and not own[role].is_guess]
        if decided.survey.export and decided.survey.export.values_of(column.title) and not decided.saved:
            named.append("document" if column.says("type|tp|fkart|bill ?t") else "status")
        if named:
            roles[column.index] = named[0]
    return replace(decided, roles=roles)


def told_values(options: ReadOptions, tables: list[Decided], asker: Asker) -> list[Meanings]:
    """Those of a saved mapping, and over them the option `values`."""
    found = [Meanings(each, asker, whole=each.saved.meaning if each.saved else None) for each in tables]
    finder = ToldColumns.of({}, [each.table.grid for each in tables])
    for meanings in found:
        saved = meanings.decided.saved_columns
        meanings.columns = {column: dict(each.values) for column, each in saved.items() if each.values}
    for name, values in options.values.items():
        is_used = False
        for meanings in (each for each in found if each.decided.layout in LAYOUTS):
            table = meanings.decided.table
            if name in (table.grid.file, table.grid.sheet, table.grid.name) and list(values) == [ANY]:
                meanings.whole, is_used = values[ANY], True
            elif (column := finder.find(table, name)) is not None:
                told = ValueTable(values)
                kept = {text: each for text, each in meanings.columns.get(column, {}).items() if not told.get(text)}
                meanings.columns[column], is_used = kept | values, True
        if not is_used:
            message = "No table of sales or claims has this column. Check its spelling, or give the column's letter."
            raise Refusal("invalid_request", f"values.{name}", message)
    return found


def understand(meanings: Meanings, options: ReadOptions) -> None:
    """It fills in the values that nobody has told, and asks about those that are left on rows that count."""
    decided, unknown = meanings.decided, {}
    for column in decided.survey.profiles if decided.layout in LAYOUTS else ():
        if column.index not in decided.survey.left_out and (rule := _rule_for(meanings, column)):
            unknown[column] = _understand_column(meanings, column, rule, options)
    if not any(unknown.values()):
        return
    table, counting = decided.table, _counting_rows(meanings)
    settled = [each for each, texts in unknown.items() if not texts and len(each.keys) > 2]
    for column, texts in unknown.items():
        cells = table.column(column.index)
        present = {status_key(cells.distinct[place]) for place in np.unique(cells.places[counting]).tolist()}
        texts = [text for text in texts if status_key(text) in present]
        if texts and not any(go_together(column, each) for each in settled):  # as a code and its text do
            message = f"has {_quoted(texts)}, and those rows count. Say what each is in values."
            meanings.ask(_kind_of_doubt(meanings, column), column.index, texts[:_MOST_NAMED], message)


def _counting_rows(meanings: Meanings) -> Array:
    """Those that have a date, and that no value leaves out."""
    decided, table = meanings.decided, meanings.decided.table
    rows = np.full(table.height, decided.layout == "notes")  # which need no date
    for index in decided.columns(*DATE_ROLES):
        column = decided.survey.profiles[index]
        rows |= table.dates(index, column.years).rows_where(partial(read_date, unit=column.unit))
    for index, values in meanings.columns.items():
        gone = ValueTable({text: each for text, each in values.items() if each in ("left_out", "not_warranty")})
        rows &= ~table.column(index).rows_where(gone.get)
    return rows


Rule = Callable[[str], Meaning | None]


def _rule_for(meanings: Meanings, column: Profile) -> Rule | None:
    """How the keys of a column are understood; None for one that says nothing of its rows."""
    decided = meanings.decided
    role = decided.roles.get(column.index)
    if role == "kind":
        return lambda key: _OF_KINDS.get(kind_of(key), "counts")
    if role in ("status", "document") and (column.is_flags or column.says("<cancelled>")):
        return lambda key: _meaning_of_flag(meanings, column, key)
    if role in ("status", "document") and meanings.is_sales:
        return lambda key: meaning_for_sale(key, role == "document")
    if role in ("status", "document") and decided.layout == "units":
        return lambda key: meaning_for_claim(key) or ("counts" if v.is_all("<failed>|<running>", key) else None)
    if role in ("status", "document") or (role == "code" and column.says(_OUTCOMES)):
        return lambda key: (
            meaning_for_claim(key, role == "document")
            or (meaning_for_sale(key, False) if decided.layout == "counts" else None)
        )
    if role in (None, "process", "code") and meanings.is_sales and _may_be_types(decided, column):
        return lambda key: meaning_for_sale(key, True)
    if meanings.is_sales or role not in (None, "code") or column.says("payment") or len(column.keys) > 60:
        return None
    if column.is_flags and column.says("<uncovered>|<covered>"):
        return lambda key: None if _is_uncovered(column, key) else "counts"
    if column.says("notes?|comments?|description|subject") or not any(map(_may_be_no_claim, column.keys)):
        return None
    return lambda key: None if _may_be_no_claim(key) else "counts"


def _may_be_no_claim(key: str) -> bool:
    return key.count(" ") < 4 and v.has("<cancelled>|<not_warranty>", key)


def _may_be_types(decided: Decided, column: Profile) -> bool:
    """Under an unknown header: a word for a credit, or a few codes where no column has the documents' types."""
    if column.is_flags or not 1 < len(column.keys) <= min(8, len(column.cells) / 2):
        return False
    if any(v.is_all("(sales )?(<credit>)( (note|memo))?", key) for key in column.keys):
        return True
    is_unknown = decided.survey.is_free(column.index) or column.says("^code$|class|cat(egory)?|kind|ind(icator)?")
    is_other = column.says("<unit_of_measure>|<money>|<goods>|<date>|customer") or column.index in decided.survey.idle
    are_codes = all(re.fullmatch(r"[A-Z\d_/-]{1,14}", as_text(cell)) for cell in set(column.cells))
    return is_unknown and not is_other and are_codes and not decided.columns("document") and not decided.saved


def _is_uncovered(column: Profile, key: str) -> bool:
    """Such a unit did come back, so only the user can say whether it counts. Some systems write no as a blank."""
    if column.says("<uncovered>"):
        return is_yes(key)
    return not is_yes(key) and (bool(key) or all(map(is_yes, column.keys)))


def _meaning_of_flag(meanings: Meanings, column: Profile, key: str) -> Meaning | None:
    is_set, is_sales, decided = is_yes(key), meanings.is_sales, meanings.decided
    if not column.is_flags and key:
        return meaning_for_sale(key, False) if is_sales else meaning_for_claim(key)
    if column.says("<cancelled>"):
        return "left_out" if is_set else "counts"
    if column.says("<approved>"):
        may_be_pending = len(decided.columns("status")) > 1
        return "counts" if is_set or not key else None if may_be_pending else "left_out"
    if column.says("<crediting>") and is_sales:
        return "credit" if is_set else "counts"
    if column.says("<not_warranty>") and not is_sales:
        return "not_warranty" if is_set else "counts"
    if column.says("<uncovered>|<covered>"):
        return (
            "counts" if not _is_uncovered(column, key) else "left_out" if decided.survey.is_told(column.index) else None
        )
    return None if key and len(column.keys) > 1 else "counts"


def _understand_column(meanings: Meanings, column: Profile, rule: Rule, options: ReadOptions) -> list[str]:
    """It gives the values that are still unknown."""
    decided, index = meanings.decided, column.index
    values = meanings.columns.setdefault(index, {})
    given = ValueTable(dict(values))
    export = decided.survey.export
    system = (export and export.values_of(column.title)) or (known_codes(column) if meanings.is_sales else None)
    if system and ANY in system.values and not values:
        values |= system.values
        return []
    spellings, unknown = spellings_in(decided, index), []
    earlier = _earlier_documents(spellings) if decided.roles.get(index) in ("document", "kind") else set()
    for key, text in spellings.items():
        usual = (system and system.get(text)) or ("left_out" if key in earlier else rule("" if text in DASHES else key))
        listed = _by_statuses(meanings, column, key, usual, given.get(text), options)
        if meaning := listed or given.get(text) or usual:
            values[text] = meaning
        else:
            unknown.append(text)
    if steps := [spellings[key] for key in sorted(earlier) if not given.get(spellings[key])]:
        message = f"has {_quoted(steps)}, whose rows are left out, as later documents have the same sales."
        meanings.ask(
            Warn.LAYOUT_ASSUMED, index, steps, f"{message} If they are further sales, say so in values.", "left_out"
        )
    return unknown


def _kind_of_doubt(meanings: Meanings, column: Profile) -> Warn:
    role = meanings.decided.roles.get(column.index)
    if meanings.is_sales and role != "status":
        return Warn.DOCUMENTS_COUNTED
    if column.says("<approved>"):
        return Warn.CANCELLED_ROWS_COUNTED
    if role in ("status", "document") or column.says(_OUTCOMES):
        return Warn.STATUSES_COUNTED
    return Warn.COLUMN_NOT_USED if column.is_flags else Warn.CANCELLED_ROWS_COUNTED


def _quoted(texts: list[str]) -> str:
    more = f" and {len(texts) - _MOST_NAMED:,} more" if len(texts) > _MOST_NAMED else ""
    return ", ".join(repr(text[:60]) for text in texts[:_MOST_NAMED]) + more


def _earlier_documents(keys: dict[str, str]) -> set[str]:
    """One sale has an order, a fulfilment and an invoice: only the last counts."""
    if any(v.is_all("<invoice>", key) for key in keys):
        return {key for key in keys if v.is_all("<order>|<fulfilment>", key)}
    if any(v.is_all("<fulfilment>", key) for key in keys):
        return {key for key in keys if v.is_all("<order>", key)}
    return set()


def _by_statuses(
    meanings: Meanings, column: Profile, key: str, usual: Meaning | None, given: Meaning | None, options: ReadOptions
) -> Meaning | None:
    """`statuses` does not say which column it is for. A saved mapping's holds where `values` has nothing new."""
    decided = meanings.decided
    is_first = decided.columns("status")[:1] == [column.index]
    if decided.roles.get(column.index) not in ("status", "document") or (column.is_flags and not is_first):
        return None
    listed = by_key(options.statuses)
    is_unchanged = given is None or (is_first and given == usual)
    if key not in listed and decided.saved and is_unchanged:
        listed = by_key(decided.saved.statuses)
    if key not in listed:
        return None
    if listed[key][0] == "left_out":
        return "left_out"
    return usual if usual in ("open", "credit") else "counts"
