"""Which columns describe units, and are no identifier, date, amount or free text."""

import re
from collections import Counter
from dataclasses import dataclass

from schemas.mapping import EMPTY, LEFT_OUT
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.profile import Profile, profile_columns
from service.intake.read.pieces import Piece
from service.intake.read.table import TableReader

_CODE = (
    r"lots?|batch\w*|\w*version|ver|rev|revision|firmware|fw|bios|software|sw|hw|release|date ?code|"
    r"chargen?(nummer| nr)|^charge$|(work|production|shop) order"
)
_IDENTIFIER = (
    r"serial|sn|s n|imei|mac|uuid|barcode|invoice|inv|order|po|rma|claim|ticket|case|doc|document|tracking|ref|"
    r"reference|\w*beleg|^(id|no|nr|row|index|pos|position)$"
)
_PROSE = r"notes?|comments?|remarks?|memo|description|descr?|text|address|bemerkung\w*|bezeichnung|beschreibung"
_OF_PRODUCT = r"^(<goods>)( (name|line|family|group|category|no|number|code|id))?$|^family$|uom|^unit( of measure)?$"
_BOOKKEEPING = r"status|state of|currency|curr|ccy|warranty|cover(age)?|^line( (no|nr|number|id))?$"
_VERSION = re.compile(r"\d\.\d\d?\.\d\d?")  # which could be read as a date
_MOST_WORDS = 6  # of a level, on average
_MOST_READINGS = 20  # distinct fractions in the sample, beyond which they are measurements


@dataclass(frozen=True, eq=False)
class Place:
    """A column of one of the upload's tables."""

    piece: int
    table: TableReader
    profile: Profile

    @property
    def role(self) -> str | None:
        return self.table.columns[self.profile.index].role

    @property
    def title(self) -> str:
        return self.table.source.title(self.profile.index)

    def show_as(self, use: str) -> None:
        self.table.searched[use] = self.profile.index


def open_columns(pieces: list[Piece], piece: int) -> list[Place]:
    """Those that the reading has no other use for, and that the user has not left out."""
    table = pieces[piece].table
    free = [
        index
        for index, each in table.columns.items()
        if each.role in (None, "customer", "note") and each.reason not in (LEFT_OUT, EMPTY) and not each.values
    ]
    profiles = profile_columns(table.source) if free else []
    years = {each.years for each in profiles}
    return [Place(piece, table, profiles[index]) for index in free if index not in years and profiles[index].cells]


def by_header(places: list[Place]) -> list[list[Place]]:
    """The same column in each of several files."""
    groups: dict[tuple[str, int], list[Place]] = {}
    seen = Counter[tuple[int, str]]()
    for each in places:
        words = each.profile.words or each.title
        groups.setdefault((words, seen[each.piece, words]), []).append(each)
        seen[each.piece, words] += 1
    return list(groups.values())


def is_attribute(place: Place) -> bool:
    column = place.profile
    if place.role == "customer":
        return True
    if column.says(_CODE) and not column.says("(<date>|<qty>|size|<money>(?<!charge))$"):
        return True  # lot 2503 and version 3.10 only look like dates and amounts
    if not column.has_date_word and column.share(lambda cell: _VERSION.fullmatch(as_text(cell))) == 1:
        return True
    if column.says(f"{_PROSE}|{_OF_PRODUCT}") or column.holds_dates or _is_amount(column):
        return False
    if place.table.layout != "builds" and column.says(_BOOKKEEPING):
        return False
    if v.has(f"({_IDENTIFIER})( (no|nr|num|number|id))?$", column.words):
        return False
    return sum(len(as_text(cell).split()) for cell in column.cells) <= _MOST_WORDS * len(column.cells)


def _is_amount(column: Profile) -> bool:
    if column.numbers < 0.8:
        return False
    if column.says("<money>|<qty>|units|counts?|total|weight|<time_units>|age"):
        return True
    return column.wholes < 0.8 and len(column.keys) > _MOST_READINGS
