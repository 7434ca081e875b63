"""The option `columns`, as constraints on the search."""

from dataclasses import dataclass, replace

from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import clean
from service.intake.detect.evidence import Evidence, Roles, best_role
from service.intake.detect.framing import TOP_ROWS
from service.intake.detect.survey import Survey
from service.intake.files.grid import Grid, column_letter
from service.intake.profile import Profile
from service.intake.roles import COUNT_ROLES, DATE_ROLES, ROLES, Tier
from service.intake.shape.headings import GROUP
from service.intake.source import SourceTable

_OTHER_NAMES = {"quantity": "count"}


@dataclass(frozen=True)
class ToldColumns:
    roles: dict[str, str | None]  # by the column's name; None for one that is not used
    left_out: frozenset[str]  # roles
    keys: frozenset[str]  # as they were written
    headers: frozenset[str]  # the words of every cell that may be a header
    is_one_table: bool

    @classmethod
    def of(cls, columns: dict[str, str | None], grids: list[Grid]) -> "ToldColumns":
        """Each entry is a role and its column, or a column and its role."""
        roles, left_out = dict[str, str | None](), set()
        tops = (cells[:TOP_ROWS] for grid in grids for cells in grid.columns) if columns else ()
        headers = frozenset(v.words_of(str(clean(cell))) for cells in tops for cell in cells.tolist())
        headers |= {v.words_of(GROUP), *(words.rpartition(" ")[0] for words in headers)}  # as group headings give them
        letters = set(map(column_letter, range(max(len(grid.columns) for grid in grids)))) if columns else set()

        def exists(name: str) -> bool:
            bare = name.rpartition("!")[2]
            words = v.words_of(bare).split()
            return (
                bare in letters
                or v.words_of(name) in headers - {""}
                or any(" ".join(words[i:]) in headers for i in range(len(words)))
            )

        for key, value in columns.items():
            role = _OTHER_NAMES.get(key, key)
            is_by_header = role not in ROLES or (value in ROLES and not exists(value or "") and exists(key))
            if not is_by_header and not value:
                left_out.add(role)
                continue
            name, given = (key, _OTHER_NAMES.get(value or "", value or None)) if is_by_header else (value or "", role)
            if is_by_header and (given not in (None, *ROLES) or not exists(name)):
                raise Refusal(
                    "invalid_request",
                    "columns",
                    f"{key!r} is no role, and {value!r} is none for a header. Use: {', '.join(ROLES)}.",
                )
            if not exists(name):
                message = f"No header is {name!r}. Check its spelling, or give the column's letter."
                raise Refusal("invalid_request", f"columns.{key}", message)
            roles[name] = given
        return cls(roles, frozenset(left_out), frozenset(columns), headers, len(grids) == 1)

    def find(self, table: SourceTable, name: str) -> int | None:
        owner, mark, bare = name.rpartition("!")
        if mark and name not in table.titles:
            if owner not in (table.grid.file, table.grid.sheet, table.grid.name):
                return None
            name = bare
        for spellings, wanted in (
            (table.titles, name),
            (list(map(v.words_of, table.titles)), v.words_of(name) or None),
        ):
            if wanted in spellings:
                return spellings.index(wanted)
        if not self.is_one_table and not mark and v.words_of(name) in self.headers and len(name) > 1:
            return None  # another table's header, though it looks like a letter
        return next((i for i in range(table.width) if column_letter(i) == name), None)

    def apply(self, survey: Survey) -> Survey:
        told = {}
        for name, role in self.roles.items():
            if (index := self.find(survey.table, name)) is None:
                continue
            column = survey.profiles[index]
            is_any_letter = name == column_letter(index) != column.title and not self.is_one_table
            if not is_any_letter or _bears_out(column, role):
                told[index] = role
        gone = self.left_out | set(told.values())
        evidence = [
            {} if best_role(own) in gone else {role: each for role, each in own.items() if role not in gone}
            for own in survey.evidence
        ]
        for index, role in told.items():
            evidence[index] = told_evidence(role, survey.evidence[index])
        left_out = {i for i, role in told.items() if role is None}
        if "customer" in self.left_out:  # with no role, it would still be searched for drivers
            left_out |= set(survey.named("customer")) - told.keys()
        return replace(survey, evidence=evidence, left_out=frozenset(left_out))

    def remark_on_idle(self, suggested: set[str], notices: Notices) -> None:
        for role in sorted(self.left_out - suggested):
            notices.add(Warn.OPTION_IGNORED, f"columns leaves out `{role}`, and no column could have been that.")


def told_evidence(role: str | None, own: Roles) -> Roles:
    """`status` may also be that of a unit, and `units` any count."""
    if role is None:
        return {}
    found = {role: Evidence(Tier.TOLD)}
    if role == "status" and "failed" in own and not own["failed"].is_guess:
        found["failed"] = Evidence(Tier.TOLD, is_own=False)
    if role == "units":
        found["count"] = Evidence(Tier.TOLD, is_plain=False)
    if role == "document":
        found |= {name: each for name, each in own.items() if name == "invoices"}
    return found


def _bears_out(column: Profile, role: str | None) -> bool:
    """A letter stands in every table, and counts in those where its cells could play the role."""
    if role in DATE_ROLES:
        return column.dates >= 0.5 or not column.date_cells
    return role not in COUNT_ROLES or column.numbers >= 0.5
