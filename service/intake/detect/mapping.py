"""Detection, from grids to the frozen mapping that reading follows."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from schemas.mapping import ColumnMapping, Resolution, Subject, TableMapping, UploadMapping
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.core.errors import Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.numbers import split_unit
from service.intake.detect.choice import subject_of
from service.intake.detect.costs import check_saved_costs
from service.intake.detect.dating import Dating, date_tables
from service.intake.detect.decimals import decimal_marks
from service.intake.detect.factors import with_factors
from service.intake.detect.meanings import status_meanings
from service.intake.detect.profile import Profile
from service.intake.detect.questions import ambiguity, unknown_layout
from service.intake.detect.roles import Decided, reason_for_none
from service.intake.detect.saved import follow_mapping
from service.intake.detect.tables import find_tables, remark_on_unread, wrong_subject
from service.intake.files.grid import Grid, column_letter
from service.intake.source import SourceTable
from service.intake.wanted import Wanted


def detect(
    grids: list[Grid],
    options: ReadOptions,
    subjects: Sequence[Subject],
    given: dict[str, Any],
    wanted: Wanted,
    notices: Notices,
) -> tuple[UploadMapping, list[SourceTable]]:
    """The mapping, and the table that each of its entries is about. `given` has the analysis's own options."""
    if saved := options.mapping:
        if options.columns or options.layout:
            raise Refusal("invalid_request", "mapping", "It settles columns and layout. Give it, or them.")
        if saved.subject not in subjects:
            raise wrong_subject(saved.subject, subjects, "mapping")
        subject, (tables, rest) = saved.subject, follow_mapping(saved, grids, notices)
        _check_subject(saved)
        for each in tables:
            check_saved_costs(each, notices)
        for grid in rest:
            if grid.sheet not in saved.unused_sheets:
                remark_on_unread(grid, notices)
    else:
        subject, tables = find_tables(grids, options, subjects, "shipments" in given, wanted, notices)
    tables = with_factors(tables, wanted, len(grids) == 1)
    datings = date_tables(tables, options.date_order, given.get("resolution"), notices)
    marks = decimal_marks(tables, options.decimal, wanted, notices)
    statuses = status_meanings(tables, options.statuses, notices)
    _remark_on_idle_options(tables, options, notices)
    mapped = [
        TableMapping(
            file=each.table.grid.file,
            sheet=each.table.grid.sheet and each.table.grid.sheet[:200],
            layout=each.layout,
            turned=each.table.turned,
            header_row=each.table.first_row,
            header_rows=each.table.header_rows,
            columns=_columns(each, dating, notices),
            date_order=dating.order,
            decimal=mark,
            cumulative=each.saved.cumulative if each.saved and options.cumulative is None else options.cumulative,
            encoding=options.encoding,
            statuses=meanings,
        )
        for each, dating, mark, meanings in zip(tables, datings, marks, statuses, strict=True)
    ]
    used = {(each.table.grid.file, each.table.grid.sheet) for each in tables}
    unused = [grid.sheet[:200] for grid in grids if grid.sheet and (grid.file, grid.sheet) not in used]
    return UploadMapping(subject=subject, tables=mapped, unused_sheets=unused), [each.table for each in tables]


def _check_subject(saved: UploadMapping) -> None:
    own = {subject_of(each.layout) for each in saved.tables if each.layout != "items"}
    is_plan = saved.subject == "production" and [each.layout for each in saved.tables] == ["plan"]
    has_stray_items = saved.subject not in ("field", "qmp") and any(each.layout == "items" for each in saved.tables)
    if (own - {saved.subject} and not is_plan) or has_stray_items:
        raise Refusal("invalid_request", "mapping.subject", "It is not that of the tables. Send it as it was returned.")


def _remark_on_idle_options(tables: list[Decided], options: ReadOptions, notices: Notices) -> None:
    if options.cumulative and not any(each.layout.startswith("nevada") or each.columns("returns") for each in tables):
        notices.add("option_ignored", "cumulative is for returns that are counted by period, and no table has them.")
    if options.encoding and all(each.table.grid.sheet for each in tables):
        notices.add("option_ignored", "encoding is for text files, and there are none.")
    if len(options.layout) == 1 and all(each.layout != options.layout[0] for each in tables):
        raise unknown_layout(tables[0].table.grid, options.layout[0])


def _columns(decided: Decided, dating: Dating, notices: Notices) -> list[ColumnMapping]:
    across, columns = set(decided.survey.across(decided.layout)), []
    saved = {each.role: each for each in decided.saved.columns if each.role} if decided.saved else {}
    for each in decided.survey.profiles:
        role = decided.roles.get(each.index)
        if each.index in across or (role is None and each.index > 1000 and not each.title and not each.cells):
            continue
        before, stands_for = saved.get(role or ""), dating.stands_for.get(each.index)
        if before and before.stands_for != stands_for and {before.stands_for, stands_for} & {"quarter", "year"}:
            message = f"The dates of {each.title!r} are not spaced as the mapping has them. Leave mapping out."
            raise ambiguity(decided.table.grid.name, message, "mapping", [])
        unit = cast(Resolution | None, each.unit) if role in v.DATE_ROLES else None
        if role == "warranty":
            unit = (before and before.unit) or _warranty_unit(each, notices)
        factor, relation = decided.factors.get(each.index, (None, None))
        columns.append(
            ColumnMapping(
                header=each.title,
                letter=column_letter(each.index),
                role=role,
                reason=None if role else reason_for_none(decided, each.index),
                year_letter=None if each.years is None else column_letter(each.years),
                unit=unit,
                stands_for=stands_for,
                no_date=sorted({*dating.no_date.get(each.index, []), *(before.no_date if before else [])})[:20],
                factor=factor,
                relation=relation,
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
        notices.add("layout_assumed", message)
    return assumed
