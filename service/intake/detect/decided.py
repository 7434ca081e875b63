"""A table whose layout is settled."""

from dataclasses import dataclass, field

from schemas.mapping import EMPTY, LEFT_OUT, ColumnMapping, Layout, TableMapping
from service.intake.detect.survey import Survey
from service.intake.profile import Profile
from service.intake.roles import ROLES
from service.intake.source import SourceTable
from service.intake.wanted import Relation


@dataclass(frozen=True)
class Decided:
    survey: Survey
    layout: Layout
    roles: dict[int, str]  # by column, as the last two are
    saved: TableMapping | None = None
    saved_columns: dict[int, ColumnMapping] = field(default_factory=dict)
    factors: dict[int, tuple[str, Relation]] = field(default_factory=dict)

    @property
    def table(self) -> SourceTable:
        return self.survey.table

    def columns(self, *roles: str) -> list[int]:
        return sorted(column for column, role in self.roles.items() if role in roles)

    @property
    def unused(self) -> list[Profile]:
        """The columns that have no role, and might yet get one."""
        taken = {*self.roles, *self.survey.left_out, *self.survey.across(self.layout)}
        return [each for each in self.survey.profiles if each.index not in taken]

    def reason_for_none(self, column: int) -> str:
        survey, role = self.survey, self.survey.role(column)
        if column in self.factors:
            return "It is a factor."
        if column in survey.left_out:
            return LEFT_OUT
        if owners := [each for each in survey.profiles if each.years == column and each.index in self.roles]:
            return f"It has the years of {owners[0].title[:100]!r}."
        if not survey.profiles[column].cells:
            return EMPTY
        if role in self.roles.values():
            return f"Another column is `{role}`."
        if role == "id":
            return "It only numbers the rows."
        return f"The layout has no `{role}`." if role in ROLES else "It fits no role that is open."
