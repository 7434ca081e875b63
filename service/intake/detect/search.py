"""Every consistent way to read one table."""

from collections.abc import Iterator
from dataclasses import dataclass

from schemas.mapping import Layout
from service.intake.cells import vocabulary as v
from service.intake.detect.consistency import disorder, is_possible, plainly_fits
from service.intake.detect.layouts import (
    LABEL_ROLES,
    PATTERNS,
    TOLD_PATTERNS,
    UNWEIGHED,
    Pattern,
    Slot,
    gives,
)
from service.intake.detect.profile import Profile
from service.intake.detect.suggestions import LAST_RESORT, NAMED, POSSIBLE, TOLD, Suggestions, best_role
from service.intake.source import SourceTable

ACROSS = 30  # the weight of a Nevada table's periods or ages
MOST_COLUMNS = 8  # tried for one role
_ANY_TABLE_HAS = {"count", "returns"}  # roles that do not show a table to be life data or parts
STAND_IN = 0.3  # what a column loses when it stands in for another role


@dataclass(frozen=True, eq=False)
class Survey:
    """A table's columns, and the roles that each could play."""

    table: SourceTable
    profiles: list[Profile]
    suggestions: list[Suggestions]
    left_out: frozenset[int] = frozenset()  # the columns that the user does not want used

    def is_free(self, column: int) -> bool:
        """Nothing is known of what it holds."""
        is_other = v.OTHER.search(self.table.words(column))
        return column not in self.left_out and not is_other and best_role(self.suggestions[column]) is None

    def is_told(self, column: int) -> bool:
        return max(self.suggestions[column].values(), default=0) >= TOLD

    def named(self, *roles: str) -> list[int]:
        return [i for i, each in enumerate(self.suggestions) if best_role(each) in roles]

    def across(self, layout: Layout) -> list[int]:
        """A Nevada table's columns of returns. Numbered ones may be periods too."""
        periods, ages = (
            self.table.period_columns,
            sorted(self.table.age_columns, key=self.table.age_columns.__getitem__),
        )
        found = {"nevada_by_calendar": periods if len(periods) >= len(ages) else ages, "nevada_by_age": ages}
        return [i for i in found.get(layout, []) if not self.suggestions[i] and i not in self.left_out]

    def is_staggered(self) -> bool:
        """Whether each row's counts start a step later, as they do under calendar periods."""
        columns = [self.profiles[i] for i in self.across("nevada_by_age")]
        rows = [[cell != "" for cell in row] for row in zip(*(each.by_row for each in columns), strict=True)]
        starts = sorted(row.index(True) for row in rows if any(row))
        return len(starts) > 1 and starts == list(range(len(starts))) and all(row[-1] for row in rows if any(row))


@dataclass(frozen=True)
class Claim:
    role: str
    column: int
    strength: float
    is_needed: bool

    @property
    def is_guess(self) -> bool:
        return self.strength <= POSSIBLE


@dataclass(frozen=True, eq=False)
class Candidate:
    layout: Layout
    roles: dict[str, int]
    weight: float  # how much of what the headers say it explains
    rank: float  # the same, with the finer ranks of their spellings
    named: frozenset[int]  # the columns behind that
    guessed: frozenset[int]  # those that it takes on their cells alone
    is_last_resort: bool  # some of which it takes only for want of any other
    disorder: float

    @property
    def gives(self) -> frozenset[str]:
        return gives(self.layout, self.roles)


def search(survey: Survey, layout: Layout | None) -> list[Candidate]:
    """The best, and every other that explains as much. With a `layout`, only of that one."""
    found = _candidates(survey, [each for each in PATTERNS if layout in (None, each.layout)], layout is not None)
    if layout and all(each.guessed for each in found):
        found += _candidates(survey, [each for each in TOLD_PATTERNS if each.layout == layout], True)
    if not found:
        return []
    best = max(found, key=lambda each: (each.weight, each.rank))

    def is_rival(each: Candidate) -> bool:
        if each.guessed or (best.guessed and best.named):
            return each.named >= best.named
        return each.weight == best.weight

    rivals = list(filter(is_rival, found))
    rivals = [each for each in rivals if not any(_outranks(other, each) for other in rivals)]
    rivals = [each for each in rivals if not each.is_last_resort] or rivals
    return [each for each in rivals if each.disorder <= 0.5] or rivals


def _outranks(first: Candidate, second: Candidate) -> bool:
    """Of one layout and with the same guesses, the reading with the plainer headers."""

    def guesses(each: Candidate) -> dict[str, int]:
        return {role: column for role, column in each.roles.items() if column in each.guessed}

    is_alike = first.layout == second.layout and guesses(first) == guesses(second)
    return is_alike and first.rank > second.rank + 0.01 and first.disorder <= max(second.disorder, 0.5)


def _candidates(survey: Survey, patterns: list[Pattern], is_told: bool) -> list[Candidate]:
    """`is_told` is of the layout. What the user says overrules what the headers and cells rule out."""
    told = {
        i
        for i in range(survey.table.width)
        if survey.is_told(i) and best_role(survey.suggestions[i]) not in LABEL_ROLES
    }
    found: dict[object, Candidate] = {}
    for pattern in patterns:
        layout, across = pattern.layout, [survey.profiles[i] for i in survey.across(pattern.layout)]
        if layout.startswith("nevada") and not _suits_nevada(survey, layout, len(across), is_told):
            continue
        is_bound = is_told or (layout == "life" and any(map(survey.is_told, survey.named("time", "upper"))))
        ruling_out = set() if is_bound else {i for i in survey.named(*pattern.without) if survey.profiles[i].cells}
        if not all(choices := [_choices(survey, slot) for slot in pattern.slots]):
            continue
        for claims in _fillings(choices):
            roles = {claim.role: survey.profiles[claim.column] for claim in claims}
            fits = told | ruling_out <= {claim.column for claim in claims} and roles.keys() & (pattern.any_of or roles)
            is_flag_told = layout == "life" and any(c.role == "failed" and survey.is_told(c.column) for c in claims)
            if not fits or not (is_told or is_flag_told or is_possible(layout, roles, bool(survey.named("serial")))):
                continue
            if _guesses_hold(survey, layout, claims, across):
                candidate = _candidate(survey, layout, claims, across)
                key = (layout, *sorted(candidate.roles.items()))
                found[key] = max(found.get(key, candidate), candidate, key=lambda each: each.rank)
    return list(found.values())


def _suits_nevada(survey: Survey, layout: Layout, columns: int, is_told: bool) -> bool:
    if is_told or not columns:
        return columns > 0
    if columns == 1 and (not survey.named("units") or survey.named("returns", "returned")):
        return False
    by_calendar = len(survey.table.period_columns) >= len(survey.table.age_columns) or survey.is_staggered()
    return by_calendar == (layout == "nevada_by_calendar")


def _choices(survey: Survey, slot: Slot) -> list[Claim | None]:
    """A guess is tried only where no header names the role."""
    claims = []
    for column, suggested in enumerate(survey.suggestions):
        own = [Claim(role, column, suggested[role], slot.required) for role in slot.roles if role in suggested]
        for roles, is_sure in ((slot.stand_ins, True), (slot.doubtful, False)):
            if (strength := max((suggested.get(role, -9) for role in roles), default=-9)) > POSSIBLE:
                own.append(Claim(slot.roles[-1], column, strength - STAND_IN if is_sure else POSSIBLE, slot.required))
        top = max((claim.strength for claim in own), default=0)
        claims += [claim for claim in own if claim.strength == top]
    claims = [claim for claim in claims if slot.required or claim.strength > LAST_RESORT]
    claims.sort(key=lambda claim: -claim.strength)
    if claims and claims[0].strength > POSSIBLE:
        is_contested = any(len(survey.suggestions[claim.column]) > 1 or claim.strength < NAMED for claim in claims[:1])
        claims = [
            claim for claim in claims if claim.strength > POSSIBLE or (is_contested and claim.strength == POSSIBLE)
        ]
    return [*claims[:MOST_COLUMNS], *[None] * (not slot.required)]


def _fillings(choices: list[list[Claim | None]], taken: tuple[Claim, ...] = ()) -> Iterator[tuple[Claim, ...]]:
    """With at most two guesses, of which one may be for a role that is not needed: a question settles one column."""
    if not choices:
        yield taken
        return
    guesses = [claim for claim in taken if claim.is_guess]
    for claim in choices[0]:
        if claim is None:
            yield from _fillings(choices[1:], taken)
        elif all(claim.column != other.column for other in taken) and (
            not claim.is_guess or (len(guesses) < 2 and all(each.is_needed for each in guesses))
        ):
            yield from _fillings(choices[1:], (*taken, claim))


def _guesses_hold(survey: Survey, layout: Layout, claims: tuple[Claim, ...], across: list[Profile]) -> bool:
    if not (guesses := [claim for claim in claims if claim.is_guess]):
        return True
    if any(c.strength < max(survey.suggestions[c.column].values()) - 0.7 for c in claims if not c.is_guess):
        return False  # it would bend one column and guess another
    roles, has_serials = {claim.role: survey.profiles[claim.column] for claim in claims}, bool(survey.named("serial"))
    firm = {claim.role for claim in claims if not claim.is_guess}
    for claim in guesses:
        if claim.role in ("time", "part", "failure_rate_fit") and len(claims) > 1 and firm <= _ANY_TABLE_HAS:
            return False
        if claim.role == "units" and layout == "shipments" and has_serials:
            if not plainly_fits(layout, "count", {"count": roles["units"]}, has_serials):
                return False
        elif (not claim.is_needed or claim.role in ("failed", "censored")) and not plainly_fits(
            layout, claim.role, roles, has_serials
        ):
            return False
    return disorder(layout, roles, {claim.role for claim in guesses}, across) <= 0.1


def _candidate(survey: Survey, layout: Layout, claims: tuple[Claim, ...], across: list[Profile]) -> Candidate:
    roles, firm = {claim.role: survey.profiles[claim.column] for claim in claims}, [c for c in claims if not c.is_guess]
    named = [
        c.column
        for c in claims
        if c.role not in UNWEIGHED and best_role(survey.suggestions[c.column]) and (c in firm or c.role in v.DATE_ROLES)
    ]
    weights = [min(round(claim.strength + STAND_IN), NAMED) for claim in firm if claim.role not in UNWEIGHED]
    return Candidate(
        layout,
        {claim.role: claim.column for claim in claims},
        weight=sum(weights) + ACROSS * bool(across),
        rank=sum(claim.strength for claim in firm),
        named=frozenset([*named, *(each.index for each in across)]),
        guessed=frozenset(claim.column for claim in claims if claim.is_guess),
        is_last_resort=any(claim.strength < POSSIBLE for claim in claims),
        disorder=disorder(layout, roles, set(roles) - {"units", "returns"}, across),
    )
