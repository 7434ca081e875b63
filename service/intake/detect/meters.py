"""Which column of a list of claims has their meter readings."""

from dataclasses import replace

from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.detect.decided import Decided
from service.intake.detect.questions import Asker
from service.intake.profile import Profile
from service.intake.roles import labels_of


def is_meter(column: Profile) -> bool:
    return v.is_all("<meter>", column.words) and column.numbers >= 0.5


def with_meter(decided: Decided, asker: Asker, is_needed: bool) -> Decided:
    """It is chosen last, so that it never changes how the other columns are read."""
    table = decided.table
    if "usage" not in labels_of(decided.layout) or decided.columns("usage"):
        return decided
    free = decided.unused
    found = [each.index for each in free if is_meter(each)]
    if is_needed and not found:
        found = [each.index for each in free if each.words in ("hours", "hrs") and each.numbers >= 0.5]
        if len(found) == 1:
            message = f"In {table.grid.name}, {table.title(found[0])!r} is taken to be the meter, and not labour."
            asker.notices.add(Warn.LAYOUT_ASSUMED, f"{message} If it is not, name the `usage` with columns.")
    if is_needed and len(found) > 1:
        asker.which_column(table, "usage", found)
    return replace(decided, roles=decided.roles | {found[0]: "usage"}) if len(found) == 1 else decided
