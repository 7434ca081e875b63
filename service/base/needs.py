"""What an analysis takes from its files. It is declared in the runner's table, and the reader is told."""

from dataclasses import dataclass

from schemas.mapping import Subject


@dataclass(frozen=True)
class Needs:
    """A fault in a column that is not needed does not matter."""

    subjects: tuple[Subject, ...] = ("field",)  # what its uploads may hold, in order of preference
    facts: tuple[str, ...] = ("warranty",)  # of an item list
    dates: tuple[str, ...] = ("as_of", "records_from")  # that its request takes from the files
    catalogue: bool = False  # it keeps the products apart
    groups: bool = False  # it ranks products, customers, lines and processes
    plan: bool = False
    costs: bool = False
    modes: bool = False
    notes: bool = False  # what was written of each claim
    factors: bool = False
    repairs: bool = False
    similar: bool = False  # shipments and returns beside the parts are a similar product's
    usage: bool = True  # meter readings, where the request has `usage`
    serials: bool = False  # else rows that differ in nothing else are added up
    bad_rows: bool = False  # it lists them, where others refuse them
    anything: bool = False  # for whichever analysis comes next: all that can be read is kept, and no side is missed
    for_several: str = ""  # the path that does the same for a catalogue

    @property
    def notes_alone(self) -> bool:
        """It takes lists of notes, and sets every other table aside."""
        return self.subjects == ("notes",)

    @property
    def month_end(self) -> bool:
        """It takes revenue, adjustments, and each cost in its own currency."""
        return self.catalogue and self.costs
