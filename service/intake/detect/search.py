"""Every consistent way to read one table."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from schemas.mapping import Layout, Subject
from service.intake.detect.consistency import disorder, is_possible, plainly_fits
from service.intake.detect.evidence import POSSIBLE, Evidence
from service.intake.detect.layouts import PATTERNS, TOLD_PATTERNS, UNWEIGHED, Pattern, Slot, gives, subject_of
from service.intake.detect.survey import Survey
from service.intake.profile import Profile
from service.intake.roles import DATE_ROLES, ENTRIES, Tier

MOST_COLUMNS = 8  # tried for one role
_ACROSS = 5  # a Nevada table's periods or ages say as much as this many headers
_ANY_TABLE_HAS = {"count", "returns"}  # roles that do not show a table to be life data or parts
_AFTER_THE_SEARCH = ("document", "status", "claim", "part", "cost", "cost_per_return")


@dataclass(frozen=True)
class Placing:
    role: str
    column: int
    evidence: Evidence
    is_needed: bool


@dataclass(frozen=True, eq=False)
class Candidate:
    layout: Layout
    roles: dict[str, int]
    explained: tuple[int, int]  # how many of its roles are named, and how many shown
    plainness: tuple[int, ...]  # the sums of their evidence, field by field
    named: frozenset[int]  # the columns behind that
    guessed: frozenset[int]  # those that it takes on their cells alone
    is_last_resort: bool  # some of which it takes only for want of any other
    is_in_order: bool

    @property
    def gives(self) -> frozenset[str]:
        return gives(self.layout, self.roles)

    @property
    def is_plain(self) -> bool:
        """More than one header speaks for it."""
        return self.explained > (1, 0)

    @property
    def guesses(self) -> dict[str, int]:
        return {role: column for role, column in self.roles.items() if column in self.guessed}


def search(survey: Survey, layout: Layout | None, subjects: Collection[Subject] = ()) -> list[Candidate]:
    """The best, and every other that explains as much; only of the `layout`, or of the `subjects`, that are given."""
    patterns = [each for each in PATTERNS if layout in (None, each.layout)]
    patterns = [each for each in patterns if not subjects or subject_of(each.layout) in subjects]
    found = _candidates(survey, patterns, layout is not None)
    if layout and all(each.guessed for each in found):
        found += _candidates(survey, [each for each in TOLD_PATTERNS if each.layout == layout], True)
    if not found:
        return []
    best = max(found, key=lambda each: (each.explained, each.plainness))
    rivals = [each for each in found if _is_rival(each, best)]
    rivals = [each for each in rivals if not any(_outranks(other, each) for other in rivals)]
    rivals = [each for each in rivals if not each.is_last_resort] or rivals
    return [each for each in rivals if each.is_in_order] or rivals


def _is_rival(candidate: Candidate, best: Candidate) -> bool:
    if candidate.guessed or (best.guessed and best.named):
        return candidate.named >= best.named
    return candidate.explained == best.explained


def _outranks(first: Candidate, second: Candidate) -> bool:
    """Of one layout and with the same guesses, the reading with the plainer headers."""
    is_alike = first.layout == second.layout and first.guesses == second.guesses
    return is_alike and first.plainness > second.plainness and first.is_in_order >= second.is_in_order


def _candidates(survey: Survey, patterns: list[Pattern], is_told: bool) -> list[Candidate]:
    """`is_told` is of the layout. What the user says overrules what the headers and cells rule out."""
    found: dict[object, Candidate] = {}
    has_serials = bool(survey.named("serial"))
    for pattern in patterns:
        layout, across = pattern.layout, [survey.profiles[i] for i in survey.across(pattern.layout)]
        if layout.startswith("nevada") and not _suits_nevada(survey, layout, len(across), is_told):
            continue
        choices = [_choices(survey, slot) for slot in pattern.slots]
        due = _columns_due(survey, pattern, is_told)
        for placings in _fillings(choices) if all(choices) else ():
            holds = _holds(survey, pattern, placings, due, is_told, has_serials)
            if holds and _guesses_hold(survey, layout, placings, across, has_serials):
                candidate = _candidate(survey, layout, placings, across)
                key = (layout, *sorted(candidate.roles.items()))
                found[key] = max(found.get(key, candidate), candidate, key=lambda each: each.plainness)
    return list(found.values())


def _columns_due(survey: Survey, pattern: Pattern, is_told: bool) -> set[int]:
    """Those that a reading of this pattern may not leave over."""
    told = {i: role for i in range(survey.table.width) if survey.is_told(i) and (role := survey.role(i))}
    due = {i for i, role in told.items() if not ENTRIES[role].layouts and role not in _AFTER_THE_SEARCH}
    if is_told or (pattern.layout == "life" and {"time", "upper"} & set(told.values())):
        return due
    return due | {i for i in survey.named(*pattern.without) if survey.profiles[i].cells}


def _holds(
    survey: Survey, pattern: Pattern, placings: tuple[Placing, ...], due: set[int], is_told: bool, has_serials: bool
) -> bool:
    roles = {each.role: survey.profiles[each.column] for each in placings}
    if not due <= {each.column for each in placings} or not roles.keys() & (pattern.any_of or roles):
        return False
    is_flag_told = pattern.layout == "life" and "failed" in roles and survey.is_told(roles["failed"].index)
    return is_told or is_flag_told or is_possible(pattern.layout, roles, has_serials)


def _suits_nevada(survey: Survey, layout: Layout, columns: int, is_told: bool) -> bool:
    if is_told or not columns:
        return columns > 0
    if columns == 1 and (not survey.named("units") or survey.named("returns", "returned")):
        return False
    by_calendar = len(survey.table.period_columns) >= len(survey.table.age_columns) or survey.is_staggered()
    return by_calendar == (layout == "nevada_by_calendar")


def _choices(survey: Survey, slot: Slot) -> list[Placing | None]:
    """A last resort is tried only for a needed role that no header names."""
    placings = [each for column in range(survey.table.width) for each in _placings(survey, slot, column)]
    placings.sort(key=lambda each: each.evidence, reverse=True)
    if not slot.required or (placings and not placings[0].evidence.is_guess):
        placings = [each for each in placings if each.evidence.tier > Tier.LAST_RESORT]
    most = 1 if slot.roles == ("invoices",) else MOST_COLUMNS
    return [*placings[:most], *[None] * (not slot.required)]


def _placings(survey: Survey, slot: Slot, column: int) -> list[Placing]:
    own = survey.evidence[column]
    found = [(role, own[role]) for role in slot.roles if role in own]
    if stand_ins := [own[role] for role in slot.stand_ins if role in own and not own[role].is_guess]:
        found.append((slot.roles[-1], max(stand_ins)._replace(is_own=False)))
    if any(role in own and not own[role].is_guess for role in slot.doubtful):
        found.append((slot.roles[-1], POSSIBLE))
    best = max((evidence for _, evidence in found), default=None)
    return [Placing(role, column, evidence, slot.required) for role, evidence in found if evidence == best]


def _fillings(choices: list[list[Placing | None]], taken: tuple[Placing, ...] = ()) -> Iterator[tuple[Placing, ...]]:
    """With at most two guesses, of which one may be for a role that is not needed: a question settles one column."""
    if not choices:
        yield taken
        return
    guesses = [each for each in taken if each.evidence.is_guess]
    may_guess = len(guesses) < 2 and all(each.is_needed for each in guesses)
    for placing in choices[0]:
        if placing is None:
            yield from _fillings(choices[1:], taken)
        elif all(placing.column != other.column for other in taken) and (may_guess or not placing.evidence.is_guess):
            yield from _fillings(choices[1:], (*taken, placing))


def _guesses_hold(
    survey: Survey, layout: Layout, placings: tuple[Placing, ...], across: list[Profile], has_serials: bool
) -> bool:
    guesses = [each for each in placings if each.evidence.is_guess]
    firm = [each for each in placings if not each.evidence.is_guess]
    if not guesses:
        return True
    if any(each.evidence.tier < max(survey.evidence[each.column].values()).tier for each in firm):
        return False  # it would bend one column and guess another
    says_little = len(placings) > 1 and {each.role for each in firm} <= _ANY_TABLE_HAS
    if says_little and any(each.role in ("time", "part", "failure_rate_fit") for each in guesses):
        return False
    roles = {each.role: survey.profiles[each.column] for each in placings}
    if not all(plainly_fits(layout, each.role, roles, each.is_needed, has_serials) for each in guesses):
        return False
    return disorder(layout, roles, {each.role for each in guesses}, across) <= 0.1


def _candidate(survey: Survey, layout: Layout, placings: tuple[Placing, ...], across: list[Profile]) -> Candidate:
    roles = {each.role: survey.profiles[each.column] for each in placings}
    firm = [each for each in placings if not each.evidence.is_guess]
    weighed = [each for each in placings if each.role not in UNWEIGHED]
    tiers = [each.evidence.tier for each in weighed]
    named = [each.column for each in weighed if survey.role(each.column) and (each in firm or each.role in DATE_ROLES)]
    # Any row of numbers could be taken for ages, so over guessed dates they must start as ages do.
    first_age = next(iter(survey.table.age_columns.values()), 0)
    is_nevada = bool(across) and (placings[0] in firm or layout != "nevada_by_age" or first_age <= 1)
    return Candidate(
        layout,
        {each.role: each.column for each in placings},
        explained=(sum(tier >= Tier.NAMED for tier in tiers) + _ACROSS * is_nevada, tiers.count(Tier.SHOWN)),
        plainness=tuple(map(sum, zip(*(each.evidence for each in firm), strict=True))),
        named=frozenset([*named, *(each.index for each in across)]),
        guessed=frozenset(each.column for each in placings if each.evidence.is_guess),
        is_last_resort=any(each.evidence.tier == Tier.LAST_RESORT for each in placings),
        is_in_order=disorder(layout, roles, set(roles) - {"units", "returns"}, across) <= 0.5,
    )
