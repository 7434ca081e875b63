"""Which of an upload's grids are tables that the analysis takes, and the roles of their columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from schemas.mapping import Layout, Statuses, Subject
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.detect.asides import lists_terms, with_builds_apart, with_plain_builds
from service.intake.detect.choice import SIDES, Rivals, lists_credits, narrow
from service.intake.detect.constraints import ToldColumns
from service.intake.detect.costs import with_costs
from service.intake.detect.decided import Decided
from service.intake.detect.doubts import remark_on_doubts, settle_near_dates
from service.intake.detect.events import as_events, may_be_events
from service.intake.detect.evidence import NAMED, Evidence, Roles, best_role, weigh
from service.intake.detect.factors import without_factors
from service.intake.detect.framing import framings
from service.intake.detect.labels import decide, spare_claim_dates
from service.intake.detect.layouts import ASIDE, SUBJECT_NAMES, gives, subject_of
from service.intake.detect.links import link
from service.intake.detect.meanings import with_status_roles
from service.intake.detect.meters import is_meter, with_meter
from service.intake.detect.money import may_be_money, with_money
from service.intake.detect.notes import may_be_notes, with_notes
from service.intake.detect.questions import Asker, ambiguity
from service.intake.detect.search import Candidate, search
from service.intake.detect.similar import similar_record
from service.intake.detect.survey import Survey
from service.intake.detect.systems import recognise, with_system
from service.intake.detect.unknown import has_bare_months, unknown_layout
from service.intake.detect.width import check_width, is_too_wide
from service.intake.files.grid import Grid
from service.intake.profile import Profile, profile_columns
from service.intake.roles import COUNT_ROLES, DATE_ROLES, Tier
from service.intake.shape.headings import GROUP
from service.intake.source import SourceTable
from service.intake.wanted import Wanted

_ROWS_OF_A_LIST = 12
_STAND_IN = Evidence(Tier.NAMED, is_own=False)


def find_tables(grids: list[Grid], options: ReadOptions, wanted: Wanted, asker: Asker) -> tuple[Subject, list[Decided]]:
    """A table whose reading is still open is asked about, and is left out unless its layout is sure."""
    layouts: list[Layout | None] = [*options.layout] or [None]
    if len(layouts) not in (1, len(grids)):
        message = f"Give one layout for all the tables, or one for each of the {len(grids)}."
        raise Refusal("invalid_request", "layout", message)
    if "notes" in layouts:
        raise Refusal("invalid_request", "layout", "Only /analyse-notes takes a list of notes. Leave it out.")
    told, subjects = ToldColumns.of(options.columns, grids), wanted.needs.subjects
    found, suggested = [], set[str]()
    for i, grid in enumerate(grids):
        views = [table for table in framings(grid) if not is_too_wide(table)]
        surveys = [survey_of(table, options.statuses or Statuses(), wanted) for table in views]
        suggested.update(*(own for each in surveys for own in each.evidence))
        suggested.update("usage" for each in surveys if any(map(is_meter, each.profiles)))
        suggested.update(role for each in surveys for column in each.profiles for role in may_be_money(column))
        if "note" in told.left_out:
            suggested.update("note" for each in surveys if any(map(may_be_notes, each.profiles)))
        surveys = [without_factors(told.apply(each), wanted, len(grids) == 1) for each in surveys]
        if any(options.values.get(name or "") == {"*": "credit"} for name in (grid.file, grid.sheet, grid.name)):
            surveys = [replace(each, is_told_credits=True) for each in surveys]
        found.append(_read_grid(surveys, layouts[i % len(layouts)], len(grids) > len(layouts), wanted))
    tables = _recognised(grids, found, options, asker.notices)
    link(tables, options.product, told.left_out)
    tables = tables if options.layout else with_plain_builds(tables)
    subject = _production(tables, subjects)
    if subject is None:
        record = similar_record(tables, wanted)
        tables = [each for each in tables if not any(each is other for other in record)]
        narrow(tables, subjects, "shipments" in wanted.given)
        subject, tables = _one_subject(tables, subjects)
        if record:
            narrow(record, ["field"], False)
            tables += _one_subject(record, ["field"])[1]
    told.remark_on_idle(suggested, asker.notices)
    asker.tables, asker.taken = [each.survey.table for each in tables], set(told.keys)
    for each in sorted(tables, key=lambda each: not each.candidates[0].guessed):
        spare_claim_dates(each)
        settle_near_dates(each, asker)
        if len(each.candidates) > 1:
            asker.about(each)
    decided = [_decide(each, told, wanted, asker) for each in tables if len(each.candidates) == 1 or _is_sure(each)]
    decided = decided if options.layout else with_builds_apart(decided)
    if not options.sheet:
        _ask_about_rival_sheets([each for each in decided if each.layout not in ("parts", "matrix")], asker)
    return subject, decided


def _is_sure(table: Rivals) -> bool:
    return table.firm == table.candidates and len({each.layout for each in table.candidates}) == 1


def _decide(table: Rivals, told: ToldColumns, wanted: Wanted, asker: Asker) -> Decided:
    decided = with_status_roles(decide(table.survey, table.candidates[0], asker))
    decided = with_costs(decided, told.left_out, asker)
    if "usage" not in told.left_out:
        decided = with_meter(decided, asker, wanted.usage)
    remark_on_doubts(decided, table.candidates[0].guessed, asker)
    decided = with_money(decided, told.left_out, wanted, asker.notices)
    return with_notes(decided, told.left_out, wanted, asker.notices)


def survey_of(table: SourceTable, statuses: Statuses, wanted: Wanted) -> Survey:
    profiles = profile_columns(table)
    evidence = [_weigh(each, statuses, wanted) for each in profiles]
    if wanted.usage and any(best_role(each) in DATE_ROLES for each in evidence):
        evidence = [{} if is_meter(each) else own for each, own in zip(profiles, evidence, strict=True)]
    if export := recognise(table) if {"field", "notes"} & {*wanted.needs.subjects} else None:
        evidence, idle = with_system(export, profiles, evidence)
        return Survey(table, profiles, evidence, export=export, idle=frozenset(idle))
    return Survey(table, profiles, evidence)


def _weigh(column: Profile, statuses: Statuses, wanted: Wanted) -> Roles:
    table = column.table
    if (column.index in table.period_columns or column.index in table.age_columns) and not column.has_plain_dates:
        return {}
    if column.title == GROUP and column.dates > 0.5:
        return {}  # the months by which dated rows are grouped
    found = weigh(column, statuses)
    if table.turned and column.dates > 0.7 and (column.has_plain_dates or best_role(found) not in COUNT_ROLES):
        return {"period": NAMED}  # the corner names the rows as often as the columns
    if "production" in wanted.needs.subjects and v.is_all(r"(\w+ )?year", column.words):
        is_numbered = column.share(lambda cell: v.is_all(r"(y(ear)? )?\d\d?", v.words_of(as_text(cell)))) > 0.5
        if is_numbered and not v.has("<other>", column.words.removesuffix("year")):
            return {"period": _STAND_IN}
    if wanted.needs.repairs and v.is_all("<servicing>", column.words) and "returned" in found:
        return {"returned": _STAND_IN}
    return found


def _read_grid(surveys: list[Survey], layout: Layout | None, is_for_all: bool, wanted: Wanted) -> Rivals | None:
    """`layout` is the told one. Where it `is_for_all`, a table that cannot have it is read as it stands."""
    if (
        not layout
        and "field" in wanted.needs.subjects
        and (terms := _best_view([*filter(lists_terms, surveys)], "terms"))
    ):
        return terms
    may_be_repairs = wanted.needs.repairs and not layout
    events = [as_events(each) for each in surveys if layout == "repairs" or (may_be_repairs and may_be_events(each))]
    found = _best_view(events, "repairs") or _best_view(surveys, layout, wanted.needs.subjects)
    return found or (_best_view(surveys, None) if layout and is_for_all else None)


def _best_view(surveys: list[Survey], layout: Layout | None, subjects: Sequence[Subject] = ()) -> Rivals | None:
    """Some header must be understood, or the table be one bare column."""
    views = []
    for survey in surveys:
        is_bare = layout or sum(bool(each.cells) for each in survey.profiles) == 1
        usual = survey.export.layout if survey.export and not layout else None
        candidates = (search(survey, usual) if usual else []) or search(survey, layout)
        is_document_list = survey.named("id") and survey.named("product", "serial")
        preferred: Sequence[Subject] = ["field"] if is_document_list and "field" in subjects else subjects
        if not layout and all(each.guessed and subject_of(each.layout) not in preferred for each in candidates):
            candidates = search(survey, None, preferred) or candidates  # a guess makes no table of another subject
        lacks_years = all(each.guessed for each in candidates) and has_bare_months(survey.table.grid)
        is_clear = sum(survey.is_free(each.index) and each.numbers > 0.8 for each in survey.profiles) < 3
        is_understood = any(any(each.explained) or (is_clear and each.plainness) or is_bare for each in candidates)
        has_labels = len(survey.named("product", "serial", "id", "code", "status")) > 1
        is_understood = is_understood or (has_labels and any(each.gives & SIDES for each in candidates))
        if is_understood and not lacks_years:
            views.append(Rivals(survey, candidates, layout is not None))

    def merit(each: Candidate) -> tuple[int, int]:
        is_wrong_way_round = each.layout == "nevada_by_calendar" and not each.is_in_order
        return each.explained[0] - 2 * is_wrong_way_round, each.explained[1]

    return max(views, key=lambda view: max(map(merit, view.candidates)), default=None)


def _recognised(grids: list[Grid], found: list[Rivals | None], options: ReadOptions, notices: Notices) -> list[Rivals]:
    """A workbook may have sheets of notes beside its tables. A file must be a table."""
    sure = [each for each in found if each and any(not c.guessed and c.is_plain for c in each.candidates)]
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
                check_width(grid)
                raise unknown_layout(grid, options.layout[i % len(options.layout)] if options.layout else None)
            remark_on_unread(grid, notices)
    return [each for each in kept if each]


def _is_faint(table: Rivals, is_whole: bool) -> bool:
    """One that could be read only by guessing, or for the one date or number that it has."""
    plain = any(
        each.is_plain or each.layout in ASIDE or (each.gives == table.surely_gives and each.gives & SIDES)
        for each in table.firm
    )
    return not plain and (is_whole or not any(each.gives & SIDES and each.plainness for each in table.candidates))


def remark_on_unread(grid: Grid, notices: Notices) -> None:
    filled_by_row = np.sum([cells[:60] != "" for cells in grid.columns], axis=0)
    if np.count_nonzero(filled_by_row > 1) > 2:
        notices.add(
            Warn.SHEET_NOT_READ, f"{grid.name} has a table, but its layout is not recognised, so it is not used."
        )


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


def _ask_about_rival_sheets(tables: list[Decided], asker: Asker) -> None:
    """Sheets that give the same thing may be parts of one whole, or different products, or a summary of each other."""
    givers: dict[tuple[str, str], list[Decided]] = {}
    for each in (each for each in tables if each.table.grid.sheet and not lists_credits(each.survey)):
        for what in gives(each.layout, {role: column for column, role in each.roles.items()}):
            givers.setdefault((each.table.grid.file, what), []).append(each)
    for (file, _), (first, *rivals) in givers.items():
        if rivals and not _follow_each_other([first, *rivals]):
            sheets = [other.table.grid.sheet or "" for other in tables if other.table.grid.file == file]
            message = (
                f"The sheets {first.table.grid.sheet!r} and {rivals[0].table.grid.sheet!r} hold the same kind of data. "
                "Choose with sheet; repeat it to add them up."
            )
            asker.ask(Fault(file, message, "sheet", sheets))


def _follow_each_other(sheets: list[Decided]) -> bool:
    """Lists with the same headers, each for dates of its own, as with a sheet for each quarter."""
    spans = []
    for each in sheets:
        dates = each.columns("returned") or each.columns("shipped")
        if each.layout not in SIDES or each.table.titles != sheets[0].table.titles or not dates:
            return False
        days = np.r_[each.survey.profiles[dates[0]].days]
        if not np.isfinite(days).any():
            return False
        spans.append((np.nanmin(days), np.nanmax(days)))
    are_lists = sum(each.table.height for each in sheets) >= _ROWS_OF_A_LIST
    return are_lists and all(end < start for (_, end), (start, _) in pairwise(sorted(spans)))
