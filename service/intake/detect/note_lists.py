"""Which of an upload's grids are lists of notes, and the roles of their columns. Nothing but the text is needed."""

from dataclasses import replace

from schemas.mapping import Statuses
from schemas.uploads import ReadOptions
from service.base.notices import Notices
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.detect.choice import side_of
from service.intake.detect.constraints import ToldColumns
from service.intake.detect.costs import with_costs
from service.intake.detect.decided import Decided
from service.intake.detect.labels import decide
from service.intake.detect.meanings import with_status_roles
from service.intake.detect.note_framing import frame_notes
from service.intake.detect.notes import with_notes
from service.intake.detect.questions import Asker
from service.intake.detect.search import Candidate
from service.intake.detect.survey import Survey
from service.intake.detect.tables import survey_of
from service.intake.files.grid import Grid
from service.intake.roles import Tier
from service.intake.wanted import Wanted

_KEPT = ("note", "returned", "product", "code", "cost", "cost_per_return", "currency", "status", "document", "count")
_OF_LINES = ("claim", "serial", "part")
# No other table is there to bear these out.
_LOOSE_HEADERS = {"product": "<goods>", "code": "(<trouble>) (category|type|class|code)|label"}


def find_note_lists(grids: list[Grid], options: ReadOptions, wanted: Wanted, asker: Asker) -> list[Decided]:
    told = ToldColumns.of(options.columns, grids)
    surveys = [told.apply(survey_of(frame_notes(grid), options.statuses or Statuses(), wanted)) for grid in grids]
    of_claims = [each for each in surveys if not _is_of_sales_or_items(each)] or surveys
    # A trial, so that nothing is asked or said of a table that is then set aside.
    trials = [_decide(each, told, wanted, Asker([], Notices())) for each in of_claims]
    found = [each.survey.table for each in trials if each.columns("note") or _plainest_text(each)]
    named = [each.survey.table for each in trials if each.columns("note")]
    if any(table.header_rows for table in named):  # beside those, a sheet of bare sentences only explains the workbook
        found = [table for table in found if table.grid.sheet is None or (table in named and table.header_rows)]
    if not found or "note" in told.left_out:
        table = of_claims[0].table
        message = "No column holds notes. Name the `note` with columns, or upload the claims with their free text."
        titles = [table.title(i).removeprefix("column ") for i in range(min(table.width, 100))]
        raise Refusal.of("unknown_layout", [Fault(table.grid.name, message, "columns.note", titles)])
    asker.tables, asker.taken = found, set(told.keys)
    return [_as_notes(_decide(each, told, wanted, asker)) for each in of_claims if each.table in found]


def _is_of_sales_or_items(survey: Survey) -> bool:
    """Those may have comments too."""
    grid = survey.table.grid
    side = side_of(v.words_of(grid.sheet or grid.file))
    is_told = any(survey.tier(i, "note") == Tier.TOLD for i in range(survey.table.width))
    if is_told or side == "returns" or survey.named("returned", "code"):
        return False
    is_export = survey.export is not None and survey.export.layout != "returns"
    has_invoices = any("invoices" in each for each in survey.evidence)
    is_listed = survey.named("product") and survey.named("description") and not survey.named("period")
    signs = survey.named("shipped", "units", "warranty", "cost_per_return", "failure_rate_fit")
    return bool(side or is_export or has_invoices or is_listed or signs)


def _best(survey: Survey, *roles: str) -> int | None:
    """The column that most surely has the first of these roles that any has."""
    for role in roles:
        fitting = {i: own[role] for i, own in enumerate(survey.evidence) if role in own}
        if fitting := {i: each for i, each in fitting.items() if not each.is_guess}:
            return max(fitting, key=fitting.__getitem__)
    return None


def _date_column(survey: Survey) -> int | None:
    if (named := _best(survey, "returned", "period")) is not None:
        return named
    possible = [each for each in survey.profiles if survey.tier(each.index, "returned") is not None]
    return next((each.index for each in possible if each.has_plain_dates and not survey.role(each.index)), None)


def _decide(survey: Survey, told: ToldColumns, wanted: Wanted, asker: Asker) -> Decided:
    """As a list of claims, whose date may be missing."""
    columns = {"returned": _date_column(survey), "count": _best(survey, "count", "returns")}
    roles = {role: column for role, column in columns.items() if column is not None}
    candidate = Candidate("returns", roles, (0, 0), (), frozenset(), frozenset(), False, True)
    decided = decide(survey, candidate, asker)
    if survey.table.header_rows and survey.table.width > 1:  # else notes that speak of cancelling would be statuses
        decided = with_costs(with_status_roles(decided), told.left_out, asker)
    for role, pattern in _LOOSE_HEADERS.items():
        if not decided.columns(role) and role not in told.left_out:
            fitting = [each.index for each in decided.unused if each.is_text and v.is_all(pattern, each.words)]
            decided = replace(decided, roles=decided.roles | dict.fromkeys(fitting[:1], role))
    return with_notes(decided, told.left_out, wanted, asker.notices)


def _plainest_text(decided: Decided) -> list[int]:
    """Where no column is plainly of notes: the only one, or else the wordiest that is not known for another end."""
    filled = [each for each in decided.survey.profiles if each.cells and each.index not in decided.survey.left_out]
    texts = [each for each in filled if each.is_text]
    if len(filled) > 1:
        roles = (None, "code") if decided.columns("product") else (None, "code", "description")
        texts = [each for each in texts if decided.roles.get(each.index) in roles and not each.says("<goods>|name")]
        texts = [each for each in texts if each.words_a_cell >= 2 or v.is_all("<any_text>", each.words)]
    return [max(texts, key=lambda each: each.words_a_cell).index] if texts else []


def _as_notes(decided: Decided) -> Decided:
    kept = _KEPT + (_OF_LINES if decided.columns("claim") else ())
    roles = {column: role for column, role in decided.roles.items() if role in kept}
    roles |= {} if decided.columns("note") else dict.fromkeys(_plainest_text(decided), "note")
    return replace(decided, layout="notes", roles=roles)
