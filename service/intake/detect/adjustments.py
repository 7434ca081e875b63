"""Finding a table of adjustments. Its headers alone tell it, and no mapping holds it, so it may come and go."""

from schemas.mapping import ColumnMapping, Layout, TableMapping
from schemas.uploads import ReadOptions
from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.cells.headers import is_known_header
from service.intake.cells.money import CURRENCY_HEADER, without_currency
from service.intake.detect.asides import VALID_FROM, VALID_TO
from service.intake.files.grid import Grid, column_letter
from service.intake.roles import ENTRIES, Tier
from service.intake.source import SourceTable

Found = tuple[SourceTable, TableMapping]

_TOP_ROWS, _MOST_COLUMNS = 12, 40
_FIELDS = {  # a field takes its best header
    "amount": [r"((adjustment|reserve|provision) )?(amount|amt|sum|value)", "adjustment"],
    "factor": [r"((adjustment|claims?|rate) )?(factor|faktor|facteur|multiplier)"],
    "start": [f"({VALID_FROM}|starts|begins?|first)( (period|month|week|quarter))?"],
    "end": [f"({VALID_TO}|ends|last)( (period|month|week|quarter))?"],
    "reason": [
        r"(adjustment )?reason( for adjustment)?|justification|rationale|explanation|why|grund|begrundung|motif|motivo",
        r"memo|comments?|notes?|remarks?|kommentar|bemerkung",
        "description",
    ],
    "currency": [CURRENCY_HEADER.pattern],
}
REMARKS = (
    r"((adjustment|adj) )?(no|id|ref|reference)|\w+ by|approv\w+( (date|on))?|owner|author"
    r"|((item|product) )?(description|name)|memo|comments?|notes?|remarks?"
)
_OF_THE_RESERVE = r"reserves?|provisions?|accruals?|judge?ments?|overlays?"
_OF_OTHER_TABLES = r"stock|inventory|ledger|rmas?|claims?|returns?|credits?|invoices?|sales|prices?|items?"
_NEEDS = (
    "Adjustments need the headers Product or Product Line, Amount or Factor, and Reason, and may have Start and End."
)


def split_adjustments(grids: list[Grid], options: ReadOptions) -> tuple[list[Found], list[Grid], ReadOptions]:
    """The tables of adjustments, the other grids, and the options as they bear on those."""
    is_each_told = len(options.layout) == len(grids)
    told: list[Layout | None] = [*options.layout] if is_each_told else [None] * len(grids)
    tables = [_find(grid, layout, options) for grid, layout in zip(grids, told, strict=True)]
    found = [each for each in tables if each]
    layouts = [each for each in options.layout if each != "adjustments"]
    if len(layouts) < len(options.layout) and not (is_each_told or (found and not layouts)):
        message = f"Give one layout for each of the {len(grids)} tables, or none. {_NEEDS}"
        raise Refusal("invalid_request", "layout", message)
    if len(found) == len(grids):
        message = "It holds adjustments alone. Upload it to the month-end, with the shipments and the returns."
        raise Refusal("insufficient_data", grids[0].name, message)
    rest = [grid for grid, each in zip(grids, tables, strict=True) if not each]
    return found, rest, options.model_copy(update={"layout": layouts})


def _find(grid: Grid, told: Layout | None, options: ReadOptions) -> Found | None:
    if told not in (None, "adjustments"):
        return None
    saved = options.mapping.tables if options.mapping else []
    for row in range(min(grid.height, _TOP_ROWS) if len(grid.columns) <= _MOST_COLUMNS else 0):
        table = SourceTable(grid, row + 1)
        fields = _fields(table)
        if not (fields.keys() & {"product", "product_line"} and fields.keys() & {"amount", "factor"}):
            continue
        if any({column.header for column in each.columns} == set(table.titles) for each in saved):
            return None
        return (table, _mapping(table, fields, options)) if told or _is_plain(table, fields) else None
    if told:
        raise Refusal("unknown_layout", grid.name, _NEEDS)
    return None


def _fields(table: SourceTable) -> dict[str, int]:
    headers = [without_currency(table.words(i)) for i in range(table.width)]
    patterns = {
        role: [each.whole for each in ENTRIES[role].spellings if each.tier == Tier.NAMED] + [more]
        for role, more in (("product_line", "line"), ("product", "item|part( (no|number))?"))
    }
    found: dict[str, int] = {}
    for name, own in (patterns | _FIELDS).items():
        fitting = (i for pattern in own for i, words in enumerate(headers) if v.is_all(pattern, words))
        if (index := next((i for i in fitting if i not in found.values()), None)) is not None:
            found[name] = index
    return found


def _is_plain(table: SourceTable, fields: dict[str, int]) -> bool:
    """Claims, credit notes and stock ledgers have amounts and reasons too, but also dates, quantities or numbers."""
    name = v.words_of(table.grid.sheet or table.grid.file)
    is_named_otherwise = v.has(_OF_OTHER_TABLES, name) and not v.has(_OF_THE_RESERVE, name)
    is_named = v.has(rf"adjust\w*|{_OF_THE_RESERVE}", name) and not is_named_otherwise
    others = [i for i in range(table.width) if table.titles[i] and i not in fields.values()]
    others = [i for i in others if not v.is_all(REMARKS, table.words(i))]
    if not is_named and "factor" not in fields:
        return "reason" in fields and not others and not is_named_otherwise
    telling = [i for i in others if is_known_header(table.titles[i]) or v.has("<document>|customer", table.words(i))]
    if telling and "reason" in fields and all(v.has_only("<date>|<plain_date>", table.words(i)) for i in telling):
        message = (
            f"It may hold adjustments to the reserve, or claims or credits. If they are adjustments, call "
            f"{table.title(telling[0])!r} Start, or remove it. If not, give each table's layout."
        )
        raise Refusal.of("ambiguous_file", [Fault(table.grid.name, message, "layout")])
    return not telling and (is_named or "reason" in fields or not others)


def _mapping(table: SourceTable, fields: dict[str, int], options: ReadOptions) -> TableMapping:
    roles = {index: name for name, index in fields.items()}
    return TableMapping(
        file=table.grid.file,
        sheet=table.grid.sheet and table.grid.sheet[:200],
        layout="adjustments",
        header_row=table.first_row,
        columns=[
            ColumnMapping(header=title, letter=column_letter(i), role=roles.get(i))
            for i, title in enumerate(table.titles)
        ],
        date_order=options.date_order,
        decimal=options.decimal,
    )
