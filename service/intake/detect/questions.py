"""Rival readings as a question to the user. Each choice is an option that settles it."""

from dataclasses import dataclass

from schemas.mapping import Layout
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, clean
from service.intake.cells.dates import MONTHS
from service.intake.detect.choice import Rivals
from service.intake.detect.framing import TOP_ROWS
from service.intake.detect.layouts import PATTERNS, TOLD_PATTERNS
from service.intake.detect.suggestions import best_role
from service.intake.files.grid import Grid, column_letter
from service.intake.source import SourceTable


def ambiguity(location: str, message: str, option: str, choices: list[str]) -> Refusal:
    return Refusal.of("ambiguous_file", [Fault(location, message, option, choices)])


@dataclass(frozen=True)
class Asker:
    tables: list[SourceTable]
    taken: frozenset[str]  # the keys that the option `columns` has already

    def name(self, table: SourceTable, column: int) -> str:
        """By which `columns` reaches this column, and no other."""
        title, others = table.titles[column], [each for each in self.tables if each is not table]
        if not v.words_of(title) or list(map(v.words_of, table.titles)).count(v.words_of(title)) > 1:
            title = column_letter(column)
        elif title not in v.ROLES and not any(v.words_of(title) in map(v.words_of, each.titles) for each in others):
            return title
        owner = (
            table.grid.sheet
            if table.grid.sheet and all(o.grid.file == table.grid.file for o in others)
            else table.grid.name
        )
        return f"{owner}!{title}" if others or title in v.ROLES else title

    def which_column(self, table: SourceTable, role: str, columns: list[int]) -> Refusal:
        if role in self.taken:
            return self.which_role(table, columns[0], [role])
        names = [self.name(table, column) for column in columns]
        message = (
            f"{' and '.join(repr(table.title(column)) for column in columns[:6])} could each be `{role}`. Choose with "
            f'columns, as in {{"{role}": "{names[0]}"}}.'
        )
        return ambiguity(table.place(-1), message, f"columns.{role}", names)

    def which_role(self, table: SourceTable, column: int, roles: list[str]) -> Refusal:
        name = self.name(table, column)
        message = (
            f"{table.title(column)!r} could be {' or '.join(f'`{role}`' for role in roles[:4])}, which would change "
            "the "
            f'numbers. Say so with columns, as in {{"{name}": "{roles[0]}"}}, or leave it out with {{"{name}": null}}.'
        )
        return ambiguity(table.place(-bool(table.header_rows), column), message, f"columns.{name}", [*roles, ""])

    def about(self, rivals: Rivals) -> Refusal:
        """Columns under unknown headers come first, since the rest may follow from them."""
        survey, table, candidates = rivals.survey, rivals.survey.table, rivals.candidates
        by_column = [{column: role for role, column in each.roles.items()} for each in candidates]
        guessed = sorted({column for each in candidates for column in each.guessed if not survey.is_told(column)})
        layouts = list(dict.fromkeys(each.layout for each in rivals.firm))
        if set(layouts) == {"units", "returns"} and all(survey.profiles[i].numbers < 0.8 for i in guessed):
            message = (
                "Every row came back, so it looks like returns alone. Upload the shipments too, or set layout to "
                "units if these are all the units."
            )
            return self._which_layout(table, message, ["units", "returns"])
        if guessed and (len(layouts) < 2 or any(best_role(survey.suggestions[i]) is None for i in guessed)):
            column = min(
                guessed, key=lambda i: (best_role(survey.suggestions[i]) is not None, not survey.profiles[i].dates)
            )
            roles = [each[column] for each in by_column if column in each]
            if sum(map(survey.is_free, guessed)) > 1 or not rivals.firm:  # then its layout may be any
                roles += [role for role in survey.suggestions[column] if role in v.ROLES]
            return self.which_role(table, column, list(dict.fromkeys(roles)))
        for role in candidates[0].roles if len(layouts) < 2 else ():
            columns = list(dict.fromkeys(each.roles.get(role, -1) for each in candidates))
            if len(columns) > 1 and -1 not in columns:
                return self.which_column(table, role, sorted(columns))
        for column in range(table.width) if len(layouts) < 2 or len(self.tables) > 1 else ():
            own = list(dict.fromkeys(each.get(column) for each in by_column))
            if len(own) > 1 and not survey.is_told(column):
                return self.which_role(table, column, [role for role in own if role])
        layouts = list(dict.fromkeys(each.layout for each in candidates))
        message = f"It could hold {' or '.join(layouts)}. Make its headers say which, or set layout."
        return self._which_layout(table, message, layouts)

    def _which_layout(self, table: SourceTable, message: str, layouts: list[Layout]) -> Refusal:
        if len(self.tables) > 1:
            return ambiguity(table.grid.name, f"{message} Give a layout for each table, in turn.", "layout", [])
        return ambiguity(table.grid.name, message, "layout", list(layouts))


def unknown_layout(grid: Grid, layout: Layout | None) -> Refusal:
    rows = [
        [cell for cell in cells if cell != ""]
        for cells in zip(*(each[:TOP_ROWS] for each in grid.columns), strict=True)
    ]
    rows = [cells for cells in rows if any(str(cell).strip() for cell in cells)]
    widest = max(rows[:15], key=lambda cells: sum(isinstance(cell, str) for cell in cells), default=[])
    if len(rows) < 2 or (widest is rows[-1] and len(widest) > len(rows[-2])):
        return Refusal("unknown_layout", grid.name, "It has no rows of data. Give a header, and rows below it.")
    if has_bare_months(grid):
        message = "Its months have no year, so their order is not known. Write them as Jan 2025, or add a Year column."
        return Refusal("unknown_layout", grid.name, message)
    needs = "No layout is recognised"
    if layout:
        slots = next(each for each in PATTERNS + TOLD_PATTERNS if each.layout == layout).slots
        needs = f"A {layout} table needs {', and '.join(' or '.join(each.roles) for each in slots if each.required)}"
    seen = ", ".join(repr(as_text(clean(cell))[:40]) for cell in widest[:12])
    message = (
        f'{needs}; the headers seem to be {seen}. Name the columns\' roles with columns, as in {{"shipped": "Built", '
        '"returned": "Back"}, {"time": "Run", "failed": "Broke"} or, for an item list, {"product": "No."}.'
    )
    return Refusal.of("unknown_layout", [Fault(grid.name, message, "columns")])


def has_bare_months(grid: Grid) -> bool:
    cells = {str(cell).strip().casefold().rstrip(".") for each in grid.columns for cell in each[:TOP_ROWS].tolist()}
    return len(cells & MONTHS.keys()) > 2
