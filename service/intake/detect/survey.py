"""A table's columns, and the evidence of what each holds."""

from dataclasses import dataclass

from schemas.mapping import Layout
from service.intake.detect.evidence import Roles, best_role
from service.intake.detect.systems import Export
from service.intake.profile import Profile
from service.intake.roles import Tier
from service.intake.source import SourceTable


@dataclass(frozen=True, eq=False)
class Survey:
    table: SourceTable
    profiles: list[Profile]
    evidence: list[Roles]
    left_out: frozenset[int] = frozenset()  # the columns that the user does not want used
    export: Export | None = None
    idle: frozenset[int] = frozenset()  # those that its system is known to have for other ends
    is_told_credits: bool = False

    def role(self, column: int) -> str | None:
        return best_role(self.evidence[column])

    def tier(self, column: int, role: str) -> Tier | None:
        return self.evidence[column][role].tier if role in self.evidence[column] else None

    def is_free(self, column: int) -> bool:
        """Nothing is known of what it holds."""
        is_other = self.profiles[column].says("<other>|<of_lines>") or column in self.left_out | self.idle
        return not is_other and self.role(column) is None

    def is_told(self, column: int) -> bool:
        return any(each.tier == Tier.TOLD for each in self.evidence[column].values())

    def named(self, *roles: str) -> list[int]:
        return [column for column in range(len(self.evidence)) if self.role(column) in roles]

    def across(self, layout: Layout) -> list[int]:
        """A Nevada table's columns of returns. Numbered ones may be periods too."""
        periods = self.table.period_columns
        ages = sorted(self.table.age_columns, key=self.table.age_columns.__getitem__)
        found = {"nevada_by_calendar": periods if len(periods) >= len(ages) else ages, "nevada_by_age": ages}
        return [i for i in found.get(layout, []) if not self.evidence[i] and i not in self.left_out]

    def is_staggered(self) -> bool:
        """Whether each row's counts start a step later, as they do under calendar periods."""
        columns = [self.profiles[i] for i in self.across("nevada_by_age")]
        rows = [[cell != "" for cell in row] for row in zip(*(each.by_row for each in columns), strict=True)]
        starts = sorted(row.index(True) for row in rows if any(row))
        return len(starts) > 1 and starts == list(range(len(starts))) and all(row[-1] for row in rows if any(row))
