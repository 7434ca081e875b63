"""Which of an upload's grids are tables that the analysis takes, and the roles of their columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.mapping import Layout, Statuses, Subject
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.detect.choice import SIDES, Rivals, narrow, subject_of
from service.intake.detect.constraints import ToldColumns
from service.intake.detect.costs import with_costs
from service.intake.detect.events import as_events, may_be_events
from service.intake.detect.factors import without_factors
from service.intake.detect.framing import framings
from service.intake.detect.layouts import SUBJECT_NAMES, gives
from service.intake.detect.links import link
from service.intake.detect.meters import is_meter, with_meter
from service.intake.detect.profile import Profile, profile_columns
from service.intake.detect.questions import Asker, ambiguity, has_bare_months, unknown_layout
from service.intake.detect.roles import Decided, decide, remark_on_doubts
from service.intake.detect.search import Candidate, Survey, search
from service.intake.detect.suggestions import NAMED, Suggestions, best_role, suggest
from service.intake.files.grid import Grid
from service.intake.source import SourceTable
from service.intake.wanted import Wanted


def find_tables(
    grids: list[Grid],
    options: ReadOptions,
    subjects: Sequence[Subject],
    has_shipments: bool,
    wanted: Wanted,
    notices: Notices,
) -> tuple[Subject, list[Decided]]:
    """`subjects` are those that the analysis takes, in order of preference; `has_shipments` is of the other options."""
    layouts: list[Layout | None] = [*options.layout] or [None]
    if len(layouts) not in (1, len(grids)):
        message = f"Give one layout for all the tables, or one for each of the {len(grids)}."
        raise Refusal("invalid_request", "layout", message)
    told, suggested = ToldColumns.of(options.columns, grids), set[str]()

    def survey(table: SourceTable) -> Survey:
        profiles = profile_columns(table)
        suggestions = [_suggest(each, options.statuses or Statuses(), "production" in subjects) for each in profiles]
        suggested.update(*suggestions)
        if wanted.usage and any(best_role(each) in v.DATE_ROLES for each in suggestions):
            suggestions = [{} if is_meter(each) else own for each, own in zip(profiles, suggestions, strict=True)]
        for each in profiles if wanted.repairs else ():
            if v.SERVICING.fullmatch(each.words) and "returned" in suggestions[each.index]:
                suggestions[each.index] = {"returned": NAMED - 0.3}
        suggested.update("usage" for each in profiles if is_meter(each))
        return without_factors(told.apply(profiles, suggestions), wanted, len(grids) == 1)

    found = []
    for i, grid in enumerate(grids):
        surveys, layout = list(map(survey, framings(grid))), layouts[i % len(layouts)]
        may_differ = layout and len(grids) > len(layouts)
        events = [
            as_events(each)
            for each in surveys
            if layout == "repairs" or (wanted.repairs and not layout and may_be_events(each))
        ]
        found.append(
            _best_view(events, "repairs")
            or _best_view(surveys, layout)
            or (_best_view(surveys, None) if may_differ else None)
        )
    tables = _recognised(grids, found, options, notices)
    link([each.survey for each in tables], options.product, told.left_out)
    subject = _production(tables, subjects)
    if subject is None:
        narrow(tables, subjects, has_shipments)
        subject, tables = _one_subject(tables, subjects)
    told.remark_on_idle(suggested, notices)
    asker = Asker([each.survey.table for each in tables], told.keys)
    if open_tables := [each for each in tables if len(each.candidates) > 1]:
        raise asker.about(min(open_tables, key=lambda each: not each.candidates[0].guessed))
    decided = [with_costs(decide(each.survey, each.candidates[0], asker), told.left_out, notices) for each in tables]
    if "usage" not in told.left_out:
        decided = [with_meter(each, asker, wanted.usage, notices) for each in decided]
    if not options.sheet and subject not in ("parts", "matrix"):
        _refuse_rival_sheets(decided)
    for each, rivals in zip(decided, tables, strict=True):
        remark_on_doubts(each, rivals.candidates[0].guessed, notices)
    return subject, decided


def _suggest(column: Profile, statuses: Statuses, may_number_years: bool) -> Suggestions:
    table = column.table
    across = (table.period_columns, table.age_columns)
    if any(column.index in each for each in across) and not column.has_plain_dates:
        return {}
    if (
        table.turned
        and column.dates > 0.7
        and (column.has_plain_dates or best_role(suggest(column, statuses)) not in v.COUNT_ROLES)
    ):  # the corner names the rows as often as the columns
        return {"period": NAMED}
    is_year = may_number_years and re.fullmatch(r"(\w+ )?year", column.words) and not v.OTHER.search(column.words)
    if is_year and column.share(lambda cell: re.fullmatch(r"(?i)(y(ear)? ?)?\d\d?", as_text(cell))) > 0.5:
        return {"period": NAMED - 0.3}
    return suggest(column, statuses)


def _best_view(surveys: list[Survey], layout: Layout | None) -> Rivals | None:
    """Some header must be understood, or the table be one bare column."""
    views = []
    for survey in surveys:
        is_bare = layout or sum(bool(each.cells) for each in survey.profiles) == 1
        candidates = search(survey, layout)
        lacks_years = all(each.guessed for each in candidates) and has_bare_months(survey.table.grid)
        is_clear = is_bare or sum(survey.is_free(each.index) and each.numbers > 0.8 for each in survey.profiles) < 3
        if any(each.weight or (is_clear and each.rank) or is_bare for each in candidates) and not lacks_years:
            views.append(Rivals(survey, candidates, layout is not None))

    def merit(view: Rivals) -> float:
        return max(
            each.weight - 10 * (each.disorder > 0.5 and each.layout == "nevada_by_calendar") for each in view.candidates
        )

    return max(views, key=merit, default=None)


def _recognised(grids: list[Grid], found: list[Rivals | None], options: ReadOptions, notices: Notices) -> list[Rivals]:
    """A workbook may have sheets of notes beside its tables. A file must be a table."""
    sure = [each for each in found if each and any(not c.guessed and c.weight > NAMED for c in each.candidates)]
    has_both_sides = {side for each in sure for side in each.surely_gives} >= SIDES
    is_whole = has_both_sides or any(
        each.candidates[0].layout in ("life", "qmp") and not each.surely_gives & SIDES for each in sure
    )
    sure_files = {each.survey.table.grid.file for each in sure}

    def is_notes(grid: Grid, table: Rivals) -> bool:
        return not options.sheet and grid.sheet is not None and grid.file in sure_files and _is_faint(table, is_whole)

    kept = [None if each and is_notes(grid, each) else each for grid, each in zip(grids, found, strict=True)]
    for i in sorted(range(len(grids)), key=lambda i: -grids[i].height):
        if kept[i] is None:
            grid = grids[i]
            if options.sheet or not any(each and each.survey.table.grid.file == grid.file for each in kept):
                raise unknown_layout(grid, options.layout[i % len(options.layout)] if options.layout else None)
            remark_on_unread(grid, notices)
    return [each for each in kept if each]


def _is_faint(table: Rivals, is_whole: bool) -> bool:
    """One that could be read only by guessing, or for the one date or number that it has."""
    plain = any(
        each.weight > NAMED or each.layout == "items" or (each.gives == table.surely_gives and each.gives & SIDES)
        for each in table.firm
    )
    return not plain and (is_whole or not any(each.gives & SIDES and each.rank > 0 for each in table.candidates))


def remark_on_unread(grid: Grid, notices: Notices) -> None:
    filled_by_row = np.sum([cells[:60] != "" for cells in grid.columns], axis=0)
    if np.count_nonzero(filled_by_row > 1) > 2:
        notices.add("sheet_not_read", f"{grid.name} has a table, but its layout is not recognised, so it is not used.")


def _production(tables: list[Rivals], subjects: Sequence[Subject]) -> Subject | None:
    """Units by year, alone, are a production plan where the analysis takes one."""
    if "production" not in subjects or len(tables) > 1:
        return None
    [table], plans = tables, list[Candidate]()
    for each in table.candidates:
        is_flag = each.roles.get("returns") in each.guessed and table.survey.profiles[each.roles["returns"]].is_flags
        if each.layout in ("shipments", "plan", "totals") and "units" in each.roles and not is_flag:
            roles = {"period" if role == "shipped" else role: column for role, column in each.roles.items()}
            plans.append(replace(each, layout="plan", roles=roles))
    in_years = any(
        _is_by_year(table.survey, each) and "returns" not in each.roles for each in plans if not each.guessed
    )
    if not plans or ("field" in subjects and not in_years):
        return None
    table.candidates = plans
    return "production"


def _is_by_year(survey: Survey, plan: Candidate) -> bool:
    column = survey.profiles[plan.roles["period"]]
    is_years = column.share(lambda cell: len(as_text(cell)) == 4) == 1
    return "year" in column.words or (is_years and survey.is_told(column.index))


def _one_subject(tables: list[Rivals], subjects: Sequence[Subject]) -> tuple[Subject, list[Rivals]]:
    own = [subject_of(each.candidates[0].layout) for each in tables]
    subject = next((each for each in subjects if each in own), None)
    if subject is None:
        raise wrong_subject(own[0], subjects, tables[0].survey.table.grid.name)
    if subject == "qmp" and all(
        s == "qmp" or t.candidates[0].layout == "items" for s, t in zip(own, tables, strict=True)
    ):
        return subject, tables
    for each, other in zip(tables, own, strict=True):
        grid = each.survey.table.grid
        if other != subject and (grid.sheet is None or (len(subjects) > 1 and other in subjects)):
            message = (
                f"It holds {SUBJECT_NAMES[other]}, and another table {SUBJECT_NAMES[subject]}. Upload one kind, or "
                "choose with sheet."
            )
            sheets = [sheet for table in tables if (sheet := table.survey.table.grid.sheet)]
            raise ambiguity(grid.name, message, "sheet", sheets)
    return subject, [each for each, other in zip(tables, own, strict=True) if other == subject]


def wrong_subject(subject: Subject, subjects: Sequence[Subject], location: str) -> Refusal:
    takes = " or ".join(SUBJECT_NAMES[each] for each in subjects)
    message = f"It holds {SUBJECT_NAMES[subject]}, and this analysis takes {takes}. Check the file, or set layout."
    return Refusal.of("unknown_layout", [Fault(location, message)])


def _refuse_rival_sheets(tables: list[Decided]) -> None:
    """Sheets that give the same thing may be parts of one whole, or different products, or a summary of each other."""
    givers: dict[tuple[str, str], Grid] = {}
    for each in tables:
        grid = each.table.grid
        for what in gives(each.layout, {role: column for column, role in each.roles.items()}):
            if (rival := givers.setdefault((grid.file, what), grid)) is not grid and grid.sheet:
                sheets = [other.table.grid.sheet or "" for other in tables if other.table.grid.file == grid.file]
                message = (
                    f"The sheets {rival.sheet!r} and {grid.sheet!r} hold the same kind of data. Choose with sheet; "
                    "repeat it to add them up."
                )
                raise ambiguity(grid.file, message, "sheet", sheets)
