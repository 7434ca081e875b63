"""Finding a saved mapping's tables among new files."""

import re
from collections import Counter

from schemas.mapping import LEFT_OUT, Statuses, TableMapping, UploadMapping
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.detect.choice import side_of
from service.intake.detect.constraints import told_evidence
from service.intake.detect.decided import Decided
from service.intake.detect.evidence import weigh
from service.intake.detect.framing import framings
from service.intake.detect.money import MONEY_ROLES
from service.intake.detect.note_framing import frame_notes
from service.intake.detect.search import search
from service.intake.detect.survey import Survey
from service.intake.detect.systems import recognise
from service.intake.files.grid import Grid, column_letter
from service.intake.profile import Profile, profile_columns
from service.intake.roles import ENTRIES, ROLES, labels_of
from service.intake.source import SourceTable

Match = tuple[SourceTable, dict[int, int]]  # and the place of each saved column, by its number in the mapping
_ANEW = "Export it as before, or leave mapping out to read the files anew."


def _changed(location: str, message: str) -> Refusal:
    return Refusal.of("ambiguous_file", [Fault(location, f"{message} {_ANEW}", "mapping")])


def follow_mapping(mapping: UploadMapping, grids: list[Grid], notices: Notices) -> tuple[list[Decided], list[Grid]]:
    """The tables, in the mapping's order, and the sheets that are not used."""
    is_notes, taken, found = mapping.subject == "notes", set[int](), []
    views = [[frame_notes(grid)] if is_notes else framings(grid) for grid in grids]
    matches = [[_best_match(saved, tables) for tables in views] for saved in mapping.tables]
    for saved, own in zip(mapping.tables, matches, strict=True):
        fitting = {i: match for i, match in enumerate(own) if match and i not in taken and not _missing(saved, match)}
        if not fitting:
            raise _not_found(saved, [each for i, each in enumerate(own) if each and i not in taken], grids)
        scores = {i: _likeness(saved, match, mapping) for i, match in fitting.items()}
        best = [i for i in scores if scores[i] == max(scores.values())]
        rivals = [
            t for t, other in zip(mapping.tables, matches, strict=True) if _are_confusable(saved, t, other[best[0]])
        ]
        if len(best) > 1 and rivals:
            message = (
                f"It has the same headers as {grids[best[1]].name}, and the mapping has {saved.layout} and "
                f"{rivals[0].layout} with them. Name the files as before."
            )
            raise Refusal.of("ambiguous_file", [Fault(grids[best[0]].name, message, "mapping")])
        taken.add(best[0])
        found.append(_decide(saved, fitting[best[0]], notices))
    rest = [grid for i, grid in enumerate(grids) if i not in taken]
    for i, grid in enumerate(grids):
        fits = any(
            (match := own[i]) and not _missing(saved, match) for saved, own in zip(mapping.tables, matches, strict=True)
        )
        is_table = grid.sheet is None and not is_notes  # beside notes, other files are set aside
        if i not in taken and (is_table or (fits and grid.sheet not in mapping.unused_sheets)):
            raise _changed(grid.name, "The mapping does not have this table.")
    return found, rest


def _are_confusable(saved: TableMapping, other: TableMapping, match: Match | None) -> bool:
    return other.layout != saved.layout and match is not None and not _missing(other, match)


def _best_match(saved: TableMapping, tables: list[SourceTable]) -> Match | None:
    matches = [
        (each, _places(saved, each))
        for each in tables
        if (each.turned, each.header_rows) == (saved.turned, saved.header_rows)
    ]
    return max(matches, key=lambda match: len(match[1]), default=None)


def _places(saved: TableMapping, table: SourceTable) -> dict[int, int]:
    """By header, and where headers repeat or are blank, in their order."""

    def numbered(titles: list[str]) -> list[tuple[str, int]]:
        seen, keys = Counter[str](), []
        for words in (v.words_of(title) or title for title in titles):
            keys.append((words, seen[words]))
            seen[words] += 1
        return keys

    present = {key: i for i, key in enumerate(numbered(table.titles))}
    return {i: present[key] for i, key in enumerate(numbered([c.header for c in saved.columns])) if key in present}


def _missing(saved: TableMapping, match: Match) -> list[str]:
    spare = MONEY_ROLES if saved.layout == "notes" else ("note", *MONEY_ROLES)
    return [
        each.header or each.letter
        for i, each in enumerate(saved.columns)
        if (each.role not in (None, *spare) or each.factor) and i not in match[1]
    ]


def _likeness(saved: TableMapping, match: Match, mapping: UploadMapping) -> tuple[float, ...]:
    """By its headers first. Names tell apart only tables whose headers are the same."""
    table, places = match
    across = len(table.period_columns) + len(table.age_columns) if saved.layout.startswith("nevada") else 0
    old, new = (
        re.sub(r"\d+", "", v.words_of(sheet or file)).split()
        for file, sheet in ((saved.file, saved.sheet), (table.grid.file, table.grid.sheet))
    )
    side = side_of(" ".join(new))
    return (
        table.grid.sheet not in mapping.unused_sheets,
        len(places) - len(saved.columns) - max(table.width - across - len(places), 0),
        (saved.file, saved.sheet) == (table.grid.file, table.grid.sheet),
        old == new,
        0 if side is None else 1 if side == saved.layout else -1,
    )


def _not_found(saved: TableMapping, matches: list[Match], grids: list[Grid]) -> Refusal:
    nearest = max(matches, key=lambda match: len(match[1]), default=None)
    if nearest is None or not nearest[1]:
        headers = ", ".join(repr(each.header) for each in saved.columns if each.role)
        return _changed("file", f"No table has {headers}, as {saved.file} had for its {saved.layout}.")
    missing = ", ".join(map(repr, _missing(saved, nearest)))
    return _changed(nearest[0].grid.name, f"It lacks {missing}, which the mapping uses for {saved.layout}.")


def _decide(saved: TableMapping, match: Match, notices: Notices) -> Decided:
    table, places = match
    known = {column: saved.columns[i] for i, column in places.items()}
    roles = {column: each.role for column, each in sorted(known.items()) if each.role}
    if unknown := set(roles.values()) - set(ROLES):
        raise Refusal("invalid_request", "mapping", f"{min(unknown)!r} is no role. Use: {', '.join(ROLES)}.")
    for gone in (each for i, each in enumerate(saved.columns) if each.role in MONEY_ROLES and i not in places):
        message = f"{table.grid.name} lacks {gone.header!r}, which the mapping has as its `{gone.role}`. {_ANEW}"
        notices.add(Warn.REVENUE_NOT_READ if gone.role == "revenue" else Warn.LAYOUT_ASSUMED, message)
    for gone in (each for i, each in enumerate(saved.columns) if each.role == "note" and i not in places):
        notices.add(Warn.LAYOUT_ASSUMED, f"{table.grid.name} lacks {gone.header!r}, so its notes are not read.")
    profiles = profile_columns(table)
    across = {*table.period_columns, *table.age_columns} if saved.layout.startswith("nevada") else set()
    new = [each for each in profiles if each.index not in known.keys() | across and each.cells]
    evidence = [told_evidence(roles.get(i), {}) for i in range(table.width)]
    for each in new:
        own = weigh(each, Statuses())
        evidence[each.index] = {role: own[role] for role in own if role not in roles.values() or ENTRIES[role].repeats}
    left_out = frozenset(i for i, each in known.items() if not each.role and each.reason in (None, LEFT_OUT))
    survey = Survey(table, profiles, evidence, left_out, recognise(table), frozenset(known.keys() - roles.keys()))
    _check_columns(survey, saved, roles, new, notices)
    factors = {i: (each.factor, each.relation) for i, each in known.items() if each.factor and each.relation}
    return Decided(survey, saved.layout, roles, saved, known, factors)


def _check_columns(
    survey: Survey, saved: TableMapping, roles: dict[int, str], new: list[Profile], notices: Notices
) -> None:
    """The saved roles must still make their layout, and no new column may change the numbers."""
    name, candidates = survey.table.grid.name, search(survey, saved.layout)
    labels = [*labels_of(saved.layout), "status", "document", "claim", "part", "cost", "cost_per_return"]
    needed = {(role, column) for column, role in roles.items() if role not in labels}
    is_repeated = any(not ENTRIES[role].repeats and count > 1 for role, count in Counter(roles.values()).items())
    is_whole = (
        "note" in roles.values()
        if saved.layout == "notes"
        else any(needed <= each.roles.items() for each in candidates)
    )
    if is_repeated or not is_whole:
        message = (
            f"Its roles for {saved.file} do not make a {saved.layout} table of {name}. Send it as it was returned."
        )
        raise Refusal("invalid_request", "mapping", message)
    for each in new:
        claimed = [role for other in candidates for role, column in other.roles.items() if column == each.index]
        claimed += [role for role in ("status", "document", "product") if survey.role(each.index) == role]
        title = each.title or column_letter(each.index)
        if claimed:
            raise _changed(name, f"The column {title!r} is new, and may be `{claimed[0]}`.")
        if saved.layout != "builds":  # whose columns need no role to be searched
            notices.add(Warn.COLUMN_NOT_USED, f"In {name}, the column {title!r} is new, and is given no role.")
