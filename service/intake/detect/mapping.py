"""Detection, from grids to the frozen mapping that reading follows."""

from typing import cast

import numpy as np

from schemas.mapping import ColumnMapping, Resolution, Statuses, Subject, TableMapping, UploadMapping
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.numbers import split_unit
from service.intake.cells.statuses import ANY, status_key
from service.intake.detect.costs import check_saved_costs
from service.intake.detect.dating import Dating, date_tables
from service.intake.detect.decided import Decided
from service.intake.detect.decimals import decimal_marks
from service.intake.detect.doubts import remark_on_repeated_claims
from service.intake.detect.factors import with_factors
from service.intake.detect.layouts import subject_of
from service.intake.detect.lives import by_key, life_statuses
from service.intake.detect.meanings import Meanings, told_values, understand
from service.intake.detect.note_lists import find_note_lists
from service.intake.detect.notes import with_notes
from service.intake.detect.questions import Asker, ambiguity
from service.intake.detect.saved import follow_mapping
from service.intake.detect.signs import find_credits
from service.intake.detect.tables import find_tables, remark_on_unread, wrong_subject
from service.intake.detect.unknown import unknown_layout
from service.intake.files.grid import Grid, column_letter
from service.intake.profile import Profile
from service.intake.roles import DATE_ROLES
from service.intake.source import SourceTable
from service.intake.wanted import Wanted

_MOST_VALUES = 2000


def detect(
    grids: list[Grid], options: ReadOptions, wanted: Wanted, notices: Notices
) -> tuple[UploadMapping, list[SourceTable]]:
    """The mapping, and the table that each of its entries is about."""
    asker = Asker([], notices, has_mapping=options.mapping is not None)
    try:
        if options.mapping:
            subject, tables = _as_saved(options.mapping, grids, options, wanted, asker)
        elif wanted.needs.notes_alone:
            subject, tables = "notes", find_note_lists(grids, options, wanted, asker)
        else:
            subject, tables = find_tables(grids, options, wanted, asker)
        mapped = _map_tables(with_factors(tables, wanted, len(grids) == 1), options, wanted, asker)
    except Refusal:
        asker.stop_if_open()  # the answers may well mend it
        raise
    asker.stop_if_open()
    _remark_on_idle_options(tables, options, notices)
    used = {(each.table.grid.file, each.table.grid.sheet) for each in tables}
    unused = [grid.sheet[:200] for grid in grids if grid.sheet and (grid.file, grid.sheet) not in used]
    return UploadMapping(subject=subject, tables=mapped, unused_sheets=unused), [each.table for each in tables]


def _as_saved(
    saved: UploadMapping, grids: list[Grid], options: ReadOptions, wanted: Wanted, asker: Asker
) -> tuple[Subject, list[Decided]]:
    if options.columns or options.layout:
        raise Refusal("invalid_request", "mapping", "It settles columns and layout. Give it, or them.")
    if saved.subject not in wanted.needs.subjects:
        raise wrong_subject(saved.subject, wanted.needs.subjects, "mapping")
    tables, rest = follow_mapping(saved, grids, asker.notices)
    _check_subject(saved)
    asker.tables = [each.table for each in tables]
    for each in tables:
        check_saved_costs(each, asker)
    for grid in rest:
        if grid.sheet not in saved.unused_sheets and saved.subject != "notes":
            remark_on_unread(grid, asker.notices)
    return saved.subject, [with_notes(each, frozenset(), wanted, asker.notices) for each in tables]


def _map_tables(tables: list[Decided], options: ReadOptions, wanted: Wanted, asker: Asker) -> list[TableMapping]:
    datings = date_tables(tables, options.date_order, wanted.given.get("resolution"), asker)
    marks = decimal_marks(tables, options.decimal, wanted, asker)
    meanings = told_values(options, tables, asker)
    for each in meanings:
        understand(each, options)
    for each in meanings:
        find_credits(each, meanings)
        remark_on_repeated_claims(each.decided, asker)
    mapped = [
        TableMapping(
            file=each.table.grid.file,
            sheet=each.table.grid.sheet and each.table.grid.sheet[:200],
            layout=each.layout,
            turned=each.table.turned,
            header_row=each.table.first_row,
            header_rows=each.table.header_rows,
            columns=_columns(own, dating, asker.notices),
            date_order=dating.order,
            decimal=mark,
            cumulative=each.saved.cumulative if each.saved and options.cumulative is None else options.cumulative,
            encoding=options.encoding,
            statuses=_statuses(own, options, asker.notices),
            meaning=own.whole,
            shape=list(each.table.steps),
        )
        for each, dating, mark, own in zip(tables, datings, marks, meanings, strict=True)
    ]
    seen = {key for each in mapped for key in by_key(each.statuses)}
    seen |= {status_key(text) for each in meanings for values in each.columns.values() for text in values}
    if idle := [text for key, (_, text) in by_key(options.statuses).items() if key not in seen]:
        message = f"No status is {idle[0]!r}. Check statuses, and name its column with columns."
        asker.notices.add(Warn.OPTION_IGNORED, message)
    return mapped


def _statuses(meanings: Meanings, options: ReadOptions, notices: Notices) -> Statuses:
    """Of its units' lives, and of its first status column."""
    decided = meanings.decided
    listed = by_key(decided.saved.statuses if decided.saved else None)
    for column in decided.columns("status")[:1]:
        for text, meaning in meanings.columns.get(column, {}).items():
            listed.pop(status_key(text), None)
            if meaning != "not_warranty" and not text.endswith(ANY):
                listed[status_key(text)] = "left_out" if meaning == "left_out" else "failed", text
    listed |= life_statuses(decided, options.statuses, notices)
    lists = {name: [text for own, text in listed.values() if own == name] for name in Statuses.model_fields}
    return Statuses(**{name: texts[:_MOST_VALUES] for name, texts in lists.items()})


def _check_subject(saved: UploadMapping) -> None:
    own = {subject_of(each.layout) for each in saved.tables if each.layout != "items"}
    if saved.subject == "parts" and "parts" in own:
        own.discard("field")  # the similar product's record
    is_plan = saved.subject == "production" and [each.layout for each in saved.tables] == ["plan"]
    has_stray_items = saved.subject not in ("field", "qmp") and any(each.layout == "items" for each in saved.tables)
    if (own - {saved.subject} and not is_plan) or has_stray_items:
        raise Refusal("invalid_request", "mapping.subject", "It is not that of the tables. Send it as it was returned.")


def _remark_on_idle_options(tables: list[Decided], options: ReadOptions, notices: Notices) -> None:
    if options.cumulative and not any(each.layout.startswith("nevada") or each.columns("returns") for each in tables):
        notices.add(Warn.OPTION_IGNORED, "cumulative is for returns that are counted by period, and no table has them.")
    if options.encoding and all(each.table.grid.sheet for each in tables):
        notices.add(Warn.OPTION_IGNORED, "encoding is for text files, and there are none.")
    if len(options.layout) == 1 and all(each.layout != options.layout[0] for each in tables):
        raise unknown_layout(tables[0].table.grid, options.layout[0])


def _columns(meanings: Meanings, dating: Dating, notices: Notices) -> list[ColumnMapping]:
    decided = meanings.decided
    across, columns = set(decided.survey.across(decided.layout)), []
    for each in decided.survey.profiles:
        role = decided.roles.get(each.index)
        if each.index in across or (role is None and each.index > 1000 and not each.title and not each.cells):
            continue
        before, stands_for = decided.saved_columns.get(each.index) if role else None, dating.stands_for.get(each.index)
        if before and before.stands_for != stands_for and {before.stands_for, stands_for} & {"quarter", "year"}:
            message = f"The dates of {each.title!r} are not spaced as the mapping has them. Leave mapping out."
            raise ambiguity(decided.table.grid.name, message, "mapping", [])
        unit = cast(Resolution | None, each.unit) if role in DATE_ROLES else None
        if role == "warranty":
            unit = (before and before.unit) or _warranty_unit(each, notices)
        factor, relation = decided.factors.get(each.index, (None, None))
        columns.append(
            ColumnMapping(
                header=each.title,
                letter=column_letter(each.index),
                role=role,
                reason=None if role else decided.reason_for_none(each.index),
                year_letter=None if each.years is None else column_letter(each.years),
                unit=unit,
                stands_for=stands_for,
                no_date=sorted({*dating.no_date.get(each.index, []), *(before.no_date if before else [])})[:20],
                factor=factor,
                relation=relation,
                values=dict(list(meanings.columns.get(each.index, {}).items())[:_MOST_VALUES]),
            )
        )
    return columns


def _warranty_unit(column: Profile, notices: Notices) -> Resolution:
    """That of its bare numbers."""
    if (unit := v.unit_in(column.words)) in ("day", "week", "month", "year"):
        return cast(Resolution, unit)
    longest = np.nanmax(np.r_[0, column.values])
    assumed: Resolution = "year" if longest <= 5 else "month" if longest < 180 else "day"
    if any(split_unit(cell)[1] is None for cell in column.cells):
        message = (
            f"In {column.table.grid.name}, {column.title!r} is taken to be in {assumed}s. If not, give its unit in "
            "the header."
        )
        notices.add(Warn.LAYOUT_ASSUMED, message)
    return assumed
