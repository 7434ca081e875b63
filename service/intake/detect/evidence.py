"""The roles that a column could play. Its header suggests them, and its cells must bear them out."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from schemas.mapping import Statuses
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.statuses import is_flag, kind_of, life_meaning, status_key
from service.intake.detect.cell_tests import MOST_VALUES, TESTS, tier_unnamed
from service.intake.profile import Profile
from service.intake.roles import DATE_ROLES, ENTRIES, Role, Spelling, Tier


class Evidence(NamedTuple):
    """The greater is the surer. Within a tier, a plain header beats a loose one, and a role's own beats a stand-in."""

    tier: Tier
    is_plain: bool = True
    is_own: bool = True
    precedence: int = 0  # among the role's spellings: 0 for its very name, −1 for the first, and so on

    @property
    def is_guess(self) -> bool:
        return self.tier <= Tier.POSSIBLE


Roles = dict[str, Evidence]
NAMED, SHOWN, POSSIBLE, LAST_RESORT = (
    Evidence(tier) for tier in (Tier.NAMED, Tier.SHOWN, Tier.POSSIBLE, Tier.LAST_RESORT)
)
NAMED_BY_VALUES = Evidence(Tier.NAMED, precedence=-2)
_MAY_HAVE_WORDS = (None, "failed", "censored", "status", "document", "code", "process")


def best_role(roles: Roles) -> str | None:
    """None where neither the header nor the cells settle on one."""
    return max((role for role in roles if not roles[role].is_guess), key=roles.__getitem__, default=None)


def weigh(column: Profile, statuses: Statuses) -> Roles:
    found = _by_whole_header(column)
    named = best_role(found)
    is_dated = column.has_plain_dates or (column.holds_dates and (named is None or column.dates >= 0.5))
    if is_dated and (named is None or ENTRIES[named].yields_to_dates):
        return _as_dates(column)
    if named is None:
        found |= _by_spellings(column, column.words, is_whole=False, tests_dates=False)
    if found.keys() <= {"tally"} and not column.says("<other>|<of_lines>|<money>") and "%" not in column.title:
        found |= {} if column.has_date_word and not column.is_counted else _unnamed(column)
    if best_role(found) in _MAY_HAVE_WORDS and len(column.keys) <= MOST_VALUES:
        return _by_values(column, statuses, found)
    return found


def _by_whole_header(column: Profile) -> Roles:
    header = column.header
    for words in dict.fromkeys([header.words, header.bare, header.without_unit]):
        found = _by_spellings(column, words, is_whole=True, tests_dates=False)
        if words not in (header.words, header.bare):
            found = {name: each for name, each in found.items() if ENTRIES[name].is_number}
        if found:
            return found
    return {}


@lru_cache(maxsize=20_000)
def _fitting(words: str, is_whole: bool) -> list[tuple[Role, int, Spelling]]:
    return [
        (role, place, spelling)
        for role in ENTRIES.values()
        for place, spelling in enumerate(role.spellings, 1)
        if bool(spelling.whole) == is_whole and spelling.fits(words)
    ]


def _borne_out(column: Profile, words: str, is_whole: bool, tests_dates: bool) -> Iterator[tuple[Role, int, Spelling]]:
    for role, place, spelling in _fitting(words, is_whole):
        test = spelling.cells or role.cells
        if (test in ("dates", "parts_of_years", "dates_beside_faults")) == tests_dates and TESTS[test](column):
            yield role, place, spelling


def _by_spellings(column: Profile, words: str, *, is_whole: bool, tests_dates: bool) -> Roles:
    found: Roles = {}
    for role, place, spelling in _borne_out(column, words, is_whole, tests_dates):
        precedence = 0 if column.words == role.name.replace("_", " ") else -place
        found.setdefault(role.name, Evidence(spelling.tier, not spelling.loose, precedence=precedence))
        if not spelling.shared:
            break
    return found


def _as_dates(column: Profile) -> Roles:
    found = _by_spellings(column, column.words, is_whole=False, tests_dates=True)
    if found or column.says("<other_date>") or column.dates < 0.5:
        return found
    removed = POSSIBLE if column.dated_share < 0.9 else LAST_RESORT
    return dict.fromkeys(DATE_ROLES[::-1], POSSIBLE) | {"removed": removed}


def _unnamed(column: Profile) -> Roles:
    if column.numbers < 0.8:
        return {"part": LAST_RESORT} if len(column.keys) > 0.6 * len(column.cells) else {}
    tiers = {name: tier_unnamed(column, role.unnamed) for name, role in ENTRIES.items() if role.unnamed}
    found = {name: Evidence(tier) for name, tier in tiers.items() if tier is not None}
    if column.dates >= 0.9 and column.share(lambda cell: len(as_text(cell)) > 4, column.date_cells) > 0.9:
        found |= dict.fromkeys(["period", "shipped", "returned"], POSSIBLE)
    elif column.dates >= 0.9:
        found |= dict.fromkeys(["period", "shipped"], LAST_RESORT)
    return found


def _by_values(column: Profile, statuses: Statuses, found: Roles) -> Roles:
    """What a column's own words show, whatever else its header suggests."""
    named = best_role(found)
    told = set(map(status_key, [*statuses.failed, *statuses.running, *statuses.left_censored]))
    are_all_told = bool(told) and column.keys <= told
    lives = column.share(lambda cell: (key := status_key(cell)) in told or is_flag(key) or life_meaning(key))
    if not column.is_flags and (kinds := _kinds_of_row(column)):
        return kinds
    if named == "status":
        return found | {"failed": NAMED_BY_VALUES if lives >= 0.7 or not column.cells else POSSIBLE}
    if named in ("failed", "censored"):
        return found
    if column.is_flags:
        return _flags(column, found, are_all_told)
    if _cancels_rows(column, named, set(map(status_key, statuses.left_out))):
        return {"status": SHOWN if named is None else NAMED_BY_VALUES}
    has_both = all(any(v.is_all(words, key) for key in column.keys) for words in ("<not_warranty>", "<warranty>"))
    if has_both and named is None:
        return {"document": SHOWN}
    if lives >= 0.7 and (len(set(map(life_meaning, column.keys)) - {None}) > 1 or are_all_told):
        return {role: each for role, each in found.items() if role != "document"} | {"failed": SHOWN}
    if named in (None, "document") and any(len(key) > 2 and life_meaning(key) == "running" for key in column.keys):
        return found | {"code": SHOWN}
    are_designs = "new" in column.keys and all(v.is_all("new|<established>", key) for key in column.keys)
    if named in (None, "document") and are_designs:
        return {"product": Evidence(Tier.SHOWN, is_plain=False)}
    return found


def _flags(column: Profile, found: Roles, are_all_told: bool) -> Roles:
    bare = column.words.removeprefix("is ").removesuffix(" flag")
    if column.says("<cancelled>|<crediting>") or v.is_all("<approved>|<not_warranty>", bare):
        return {"status": NAMED}
    if v.is_all("<returning>", bare) or are_all_told:
        return {"failed": NAMED_BY_VALUES}
    return found if column.says("<other>|<of_lines>|<money>") else found | {"failed": POSSIBLE, "censored": POSSIBLE}


def _cancels_rows(column: Profile, named: str | None, left_out: set[str]) -> bool:
    if column.says("payment") or named == "document":
        return False
    if named is None and column.words_a_cell >= 3 and v.is_all("<note>", column.header.bare):
        return bool(column.keys & left_out)  # a note may speak of anything, and a status's values are kept
    is_cancelled = any(v.has("<cancelled>", key) for key in column.keys)
    is_free = named is None and not column.says("notes?|comments?|remarks?|subject|reason")
    return bool(column.keys & left_out) or (is_cancelled and (is_free or column.words == "disposition"))


def _kinds_of_row(column: Profile) -> Roles:
    """A `kind` tells shipments from returns, and a `document` tells invoices from credit notes."""
    has_sales = any(v.is_all("<invoice>|<fulfilment>", key) for key in column.keys)
    is_type = has_sales and len(column.keys) > 1 and not column.says("status")
    documents = {"document": NAMED, "invoices": NAMED}
    if column.share(kind_of) < 0.5 or any(map(life_meaning, column.keys - {"returned", "failed", "failure"})):
        return documents if is_type and column.says("type") else {}
    kinds = set(map(kind_of, set(column.cells)))
    is_mixed = "shipments" in kinds and kinds & {"returns", "removals", "planned_shipments"}
    is_type = is_type or ("shipments" in kinds and bool(kinds & {"credits", "returns"}))
    if column.says("(fulfill?ment|financial|delivery|invoice|billing|ship\\w*) status"):
        return {}
    found = {"kind": NAMED} if (is_mixed and column.share(kind_of) >= 0.8) or column.words == "kind" else {}
    return found | (documents if is_type else {})
