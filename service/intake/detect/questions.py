"""What the files leave open, as questions to the user. Each choice is an option that settles it."""

from dataclasses import dataclass, field

from schemas.mapping import Layout
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.detect.choice import Rivals
from service.intake.files.grid import column_letter
from service.intake.roles import ROLES
from service.intake.source import SourceTable


def ambiguity(location: str, message: str, option: str, choices: list[str]) -> Refusal:
    return Refusal.of("ambiguous_file", [Fault(location, message, option, choices)])


@dataclass
class Asker:
    """It gathers the questions that stop the reading, so that they are asked together, and with the lesser doubts."""

    tables: list[SourceTable]
    notices: Notices
    taken: set[str] = field(default_factory=set)  # the keys that the option `columns` has, or is asked for
    has_mapping: bool = False
    open: list[Fault] = field(default_factory=list)

    def ask(self, question: Fault) -> None:
        if all(question.option != each.option for each in self.open):
            self.open.append(question)

    def stop_if_open(self) -> None:
        if self.open:
            doubts = [each for _, each in self.notices.questions if (each.option or "").startswith("values.")]
            raise Refusal.of("ambiguous_file", [*self.open, *doubts])

    def name(self, table: SourceTable, column: int) -> str:
        """By which `columns` and `values` reach this column, and no other."""
        title, others = table.titles[column], [each for each in self.tables if each is not table]
        words = v.words_of(title)
        if not words or list(map(v.words_of, table.titles)).count(words) > 1:
            title = column_letter(column)
        elif title not in ROLES and not any(words in map(v.words_of, each.titles) for each in others):
            return title
        is_one_book = table.grid.sheet and all(each.grid.file == table.grid.file for each in others)
        owner = table.grid.sheet if is_one_book else table.grid.name
        return f"{owner}!{title}" if others or title in ROLES else title

    def doubt_role(
        self, kind: Warn, table: SourceTable, column: int, choices: list[str], message: str, rows: Array | None = None
    ) -> None:
        if self.has_mapping:  # which cannot be given with `columns`
            self.notices.add(kind, f"In {table.grid.name}, {message}")
            return
        option = f"columns.{self.name(table, column)}"
        self.notices.ask(kind, Fault(table.grid.name, message, option, choices, [table.concern(rows)]))

    def doubt_column(self, kind: Warn, table: SourceTable, role: str, columns: list[int], message: str) -> None:
        self.taken.add(role)
        names = [self.name(table, column) for column in columns]
        self.notices.ask(kind, Fault(table.grid.name, message, f"columns.{role}", names, [table.concern()]))

    def which_column(self, table: SourceTable, role: str, columns: list[int]) -> None:
        if role in self.taken:
            self.which_role(table, columns[0], [role])
            return
        self.taken.add(role)
        names = [self.name(table, column) for column in columns]
        message = (
            f"{' and '.join(repr(table.title(column)) for column in columns[:6])} could each be `{role}`. Choose with "
            f'columns, as in {{"{role}": "{names[0]}"}}.'
        )
        self.ask(Fault(table.place(-1), message, f"columns.{role}", names, [table.concern()]))

    def which_role(self, table: SourceTable, column: int, roles: list[str]) -> None:
        name, roles = self.name(table, column), [role for role in dict.fromkeys(roles) if role in ROLES]
        message = (
            f"{table.title(column)!r} could be {' or '.join(f'`{role}`' for role in roles[:4])}, which would change "
            f'the numbers. Say so with columns, as in {{"{name}": "{roles[0]}"}}, or leave it out with '
            f'{{"{name}": null}}.'
        )
        place = table.place(-bool(table.header_rows), column)
        self.ask(Fault(place, message, f"columns.{name}", [*roles, ""], [table.concern()]))

    def about(self, rivals: Rivals) -> None:
        """Columns under unknown headers come first, since the rest may follow from them."""
        survey, table = rivals.survey, rivals.survey.table
        guessed = sorted(
            {column for each in rivals.candidates for column in each.guessed if not survey.is_told(column)}
        )
        layouts = {each.layout for each in rivals.firm}
        if layouts == {"units", "returns"} and all(survey.profiles[i].numbers < 0.8 for i in guessed):
            message = (
                "Every row came back, so it looks like returns alone. Upload the shipments too, or set layout to "
                "units if these are all the units."
            )
            self._which_layout(table, message, ["units", "returns"])
        elif guessed and (len(layouts) < 2 or any(survey.role(i) is None for i in guessed)):
            self._about_guess(rivals, guessed)
        elif len(layouts) < 2 and (contested := _contested_roles(rivals)):
            for role, columns in contested.items():
                self.which_column(table, role, columns)
        elif (len(layouts) < 2 or len(self.tables) > 1) and (column := _contested_column(rivals)) is not None:
            self.which_role(table, column, _roles_of(rivals, column))
        else:
            choices = list(dict.fromkeys(each.layout for each in rivals.candidates))
            message = f"It could hold {' or '.join(choices)}. Make its headers say which, or set layout."
            self._which_layout(table, message, choices)

    def _about_guess(self, rivals: Rivals, guessed: list[int]) -> None:
        survey = rivals.survey
        column = min(guessed, key=lambda i: (survey.role(i) is not None, not survey.profiles[i].dates))
        roles = _roles_of(rivals, column)
        if sum(map(survey.is_free, guessed)) > 1 or not rivals.firm:  # then its layout may be any
            roles += survey.evidence[column]
        self.which_role(survey.table, column, roles)

    def _which_layout(self, table: SourceTable, message: str, layouts: list[Layout]) -> None:
        if len(self.tables) > 1:
            message, layouts = f"{message} Give a layout for each table, in turn.", []
        self.ask(Fault(table.grid.name, message, "layout", list(layouts), [table.concern()]))


def _roles_of(rivals: Rivals, column: int) -> list[str]:
    return [role for each in rivals.candidates for role, own in each.roles.items() if own == column]


def _contested_roles(rivals: Rivals) -> dict[str, list[int]]:
    """Those that every reading has, in different columns. Of roles that vie for the same columns, the first."""
    found: dict[str, list[int]] = {}
    for role in rivals.candidates[0].roles:
        columns = {each.roles.get(role, -1) for each in rivals.candidates}
        if len(columns) > 1 and -1 not in columns and not any(columns & set(own) for own in found.values()):
            found[role] = sorted(columns)
    return found


def _contested_column(rivals: Rivals) -> int | None:
    for column in range(rivals.survey.table.width):
        roles = _roles_of(rivals, column)
        is_open = len(set(roles)) > 1 or 0 < len(roles) < len(rivals.candidates)
        if is_open and not rivals.survey.is_told(column) and set(roles) & set(ROLES):
            return column
    return None
