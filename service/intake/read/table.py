"""Reading a table's columns as its mapping says. Every row that is not used is kept account of."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from schemas.mapping import ColumnMapping, TableMapping
from schemas.reading import NotWarranty, PreviewColumn, SkippedRows, TableReading
from service.core.errors import Fault
from service.core.numerics.arrays import Array
from service.core.periods import HOURS
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import DASHES, NO_SAVED_VALUE, Cell, as_text, clean, is_blank
from service.intake.cells.dates import is_no_date, labels_of_dates, stood_for
from service.intake.cells.numbers import is_infinite, read_number, split_censoring, split_unit
from service.intake.cells.statuses import status_key
from service.intake.files.grid import column_index, column_letter
from service.intake.roles import ENTRIES, labels_of
from service.intake.source import Column, SourceTable
from service.intake.wanted import FACTOR, Wanted

MOST_BAD_CELLS = 100_000
MOST_NUMBER = 1e30  # so that sums stay finite
PREVIEW_ROWS, PREVIEW_COLUMNS = 5, 40
UNKNOWN_STATUS = (
    "{} does not say whether the unit failed. Write F or S, or list each of the file's codes in statuses, under "
    "`failed`, `running` or `left_censored`."
)


@dataclass
class TableReader:
    source: SourceTable
    mapping: TableMapping
    wanted: Wanted
    across: list[int] = field(default_factory=list)  # a Nevada table's columns of returns
    skipped: dict[str, Array] = field(default_factory=dict)
    bad_cells: list[Fault] = field(default_factory=list)
    bad_places: list[tuple[int, int | None]] = field(default_factory=list)  # the row and column of each
    not_warranty: list[NotWarranty] = field(default_factory=list)
    searched: dict[str, int] = field(default_factory=dict)  # the columns that the search for drivers has, by their use

    def __post_init__(self) -> None:
        self.name, self.layout = self.source.grid.name, self.mapping.layout
        self.live = np.ones(self.source.height, dtype=bool)  # by row: whether it is data, and sound so far
        self.columns: dict[int, ColumnMapping] = {column_index(each.letter): each for each in self.mapping.columns}

    @cached_property
    def roles(self) -> dict[str, int]:
        """A role's further columns are numbered, as in `status 2`; a part's factors all are."""
        found, seen = {}, Counter[str]()
        for index, each in self.columns.items():
            if each.role:
                seen[each.role] += 1
                is_numbered = (each.role == "factor" and self.layout == "parts") or seen[each.role] > 1
                found[f"{each.role} {seen[each.role]}" if is_numbered else each.role] = index
        return found

    @cached_property
    def factors(self) -> dict[str, int]:
        """The column of each factor in `relations`."""
        return {each.factor: i for i, each in self.columns.items() if each.factor and self.wanted.needs.factors}

    @cached_property
    def factor_values(self) -> dict[str, Array]:
        """By row, with "" for a blank. They are read once the rows that are no data have been set aside."""
        values = {}
        for name, index in self.factors.items():
            if self.columns[index].relation == "category":
                column, texts = self.source.column(index), self.texts(index)
                values[FACTOR + name] = np.where(column.rows_of([c for c in column.distinct if c in DASHES]), "", texts)
            else:
                numbers = self.numbers(index, np.nan, signed=True)
                values[FACTOR + name] = np.where(np.isnan(numbers), "", numbers.astype(object))
        return values

    def find(self, *roles: str) -> int | None:
        """The column of the first of these roles that has one."""
        return next((self.roles[role] for role in roles if role in self.roles), None)

    def words(self, role: str) -> str:
        return self.source.words(self.roles[role]) if role in self.roles else ""

    def skip(self, reason: str, rows: Array) -> None:
        if len(found := np.flatnonzero(rows & self.live)):
            self.skipped[reason] = np.sort(np.append(self.skipped.get(reason, found[:0]), found))
            self.live[found] = False

    def reject(
        self, rows: Array, column: int | None, message: str, *, whole_row: bool = True, option: str | None = None
    ) -> None:
        """`{}` in the message stands for the cell."""
        for row in np.flatnonzero(rows & self.live)[: MOST_BAD_CELLS + 1 - len(self.bad_cells)].tolist():
            cell = "" if column is None else as_text(self.source.column(column).at(row))[:60]
            self.bad_cells.append(Fault(self.source.place(row, column), message.replace("{}", repr(cell)), option))
            self.bad_places.append((row, column))
        if whole_row:
            self.skip("bad_cell", rows)

    def reject_errors(self, index: int, column: Column, *, whole_row: bool = True) -> Array:
        """The rows that have one."""
        for error in column.errors:
            message = "The cell shows the error {}. Mend its formula, or clear it if it has no value."
            if error == NO_SAVED_VALUE:
                message = "Its formula has no saved value. Open the workbook in a spreadsheet, and save it again."
            self.reject(column.rows_of([error]), index, message, whole_row=whole_row)
        return column.rows_of(column.errors)

    def dates(self, index: int) -> Column:
        years = self.columns[index].year_letter
        return self.source.dates(index, column_index(years) if years else None)

    def labels(self, cells: Sequence[Cell], index: int) -> list[str | None]:
        """Of dates that are written as a column's are; "" for no date, and None for what cannot be read."""
        column, read = self.columns[index], list[str | None]()
        for cell, label in zip(cells, labels_of_dates(cells, self.mapping.date_order, column.unit), strict=True):
            if is_no_date(cell) or label in column.no_date:
                label = ""
            read.append(stood_for(label, column.stands_for) if label and column.stands_for else label)
        return read

    def periods(self, index: int | None, *, required: bool = True) -> Array:
        """Labels, and "" where there is none."""
        if index is None:
            return np.full(len(self.live), "", dtype=object)
        self.reject_errors(index, column := self.dates(index))
        labels = self.labels(column.distinct, index)
        order = self.mapping.date_order
        read_as = f" with the {order.replace('_', ' ')}, as the column is read" if order else ""
        message = f"{{}} is not a date or a period{read_as}. Write it as 2025-07-14, 2025-07, 2025-W27 or 2025-Q3."
        self.reject(column.spread([label is None for label in labels], bool), index, message)
        if required:
            missing = column.spread([label == "" for label in labels], bool)
            self.reject(missing, index, "The date is missing. Fill it in, or remove the row.")
        return column.spread([label or "" for label in labels])

    def number(self, cell: Cell) -> float | None:
        return read_number(cell, "," if self.mapping.decimal in (",", "comma") else ".")

    def numbers(
        self,
        index: int | None,
        blank: float | None = None,
        *,
        whole: bool = False,
        signed: bool = False,
        whole_row: bool = True,
    ) -> Array:
        """A blank is `blank`, or an error where that is None. A dash is a count of 0, or else a blank."""
        if index is None:
            return np.full(len(self.live), np.nan if blank is None else blank)
        cells = self.source.column(index).distinct
        values = [0 if cell in DASHES and whole else self.number(cell) for cell in cells]
        return self._checked(index, values, blank, whole=whole, signed=signed, whole_row=whole_row)

    def ages(self, index: int | None, unit: str | None, *, is_bound: bool = False) -> Array:
        """In `unit`, which is also that of bare numbers. NaN for a blank, for infinity, and for a bound of −1."""
        if index is None:
            return np.full(len(self.live), np.nan)
        values: list[float | None] = []
        for cell in self.source.column(index).distinct:
            bare, own = split_unit(split_censoring(cell)[0])
            factor = 1.0 if own in (None, unit) else HOURS.get(own or "", np.nan) / HOURS.get(unit or "", np.nan)
            values.append(None if (number := self.number(bare)) is None else number * factor)
        return self._checked(index, values, np.nan, is_open=lambda cell: _is_open(cell, is_bound))

    def unit_of(self, index: int) -> str | None:
        """Of ages or readings: the header's, or else the commonest that the cells name."""
        named = Counter(unit for cell in self.source.column(index).distinct[:1000] if (unit := split_unit(cell)[1]))
        return v.unit_in(self.source.words(index)) or next((unit for unit, _ in named.most_common(1)), None)

    def _checked(
        self,
        index: int,
        by_distinct: list[float | None],
        blank: float | None,
        *,
        whole: bool = False,
        signed: bool = False,
        whole_row: bool = True,
        is_open: Callable[[Cell], bool] = lambda _: False,
    ) -> Array:
        column = self.source.column(index)
        errors, values = (
            self.reject_errors(index, column, whole_row=whole_row),
            column.spread(np.array(by_distinct, dtype=float), float),
        )
        empty = [is_blank(c) or (c in DASHES and not whole) or is_open(c) for c in column.distinct]
        is_empty = column.spread(list(empty), bool)
        if (scale := v.scale_of(self.source.titles[index])) != 1:
            values = (values * scale).round(6 if whole else 18)
        wrong = ~is_empty & ~(
            (values >= (-MOST_NUMBER if signed else 0))
            & (values <= MOST_NUMBER)
            & ((values == np.rint(values)) | (not whole))
        )
        kind = ("a whole number" if whole else "a number") + " of 0 or more" * (not signed)
        self.reject(wrong & ~errors, index, f"{{}} is not {kind}. Correct it, or remove the row.", whole_row=whole_row)
        if blank is None:
            self.reject(is_empty, index, "The number is missing. Fill it in, or remove the row.")
        return np.where(is_empty | wrong, np.nan if blank is None else blank, values)

    def texts(self, index: int | None) -> Array:
        if index is None:
            return np.full(len(self.live), "", dtype=object)
        self.reject_errors(index, column := self.source.column(index))
        return column.spread([cell if type(cell) is str else as_text(cell) for cell in column.distinct])

    def details(self) -> dict[str, Array]:
        """The columns that are read as they stand."""
        found = {}
        for role in (ENTRIES[name] for name in labels_of(self.layout) if name in self.roles):
            if role.read and (not role.need or self.wanted.has(role.need)):
                index = self.roles[role.name]
                found[role.name] = self.texts(index) if role.read == "text" else self.numbers(index, np.nan)
        return found

    def statuses(self, index: int) -> Array:
        """Whether each row's unit failed, as a field of `Statuses` or "". The rows that do not count are skipped."""
        self.reject_errors(index, column := self.source.column(index))
        known = {status_key(text): meaning for meaning, texts in self.mapping.statuses for text in texts}
        meanings = column.spread([known.get(status_key(cell), "") for cell in column.distinct])
        self.skip("left_out", meanings == "left_out")
        return meanings

    def describe(self) -> TableReading:
        source, above = self.source, self.source.first_row - self.source.header_rows
        skipped = {"title": np.arange(above) + 1} if above else {}
        for reason, rows in self.skipped.items():
            skipped[reason] = np.r_[skipped.get(reason, rows[:0]), rows + source.first_row + 1]
        columns = {role: source.title(index) for role, index in self.roles.items()}
        columns |= {f"factors.{name}": source.title(index) for name, index in self.factors.items()}
        columns |= {use: source.title(index) for use, index in self.searched.items()}
        if self.across:
            columns["returns"] = " to ".join(source.title(self.across[i]) for i in (0, -1))
        used = {
            *self.roles.values(),
            *self.across,
            *self.factors.values(),
            *self.searched.values(),
            *(column_index(c.year_letter) for c in self.columns.values() if c.year_letter),
        }
        return TableReading(
            file=source.grid.file,
            sheet=source.grid.sheet,
            layout=self.layout,
            header_row=source.first_row,
            columns=columns,
            unused_columns=[title for i, title in enumerate(source.titles) if title and i not in used],
            rows=self.live.sum(),
            skipped=[
                SkippedRows.model_validate({"reason": why, "count": len(rows), "rows": rows[:20].tolist()})
                for why, rows in skipped.items()
            ],
            encoding=source.grid.encoding,
            separator=source.grid.separator,
            date_order=self.mapping.date_order,
            decimal=self.mapping.decimal,
            header_rows=source.header_rows,
            preview=self._preview(),
            not_warranty=self.not_warranty,
        )

    def _preview(self) -> list[PreviewColumn]:
        rows = np.flatnonzero(self.live)[:PREVIEW_ROWS]
        roles = {index: each.role for index, each in self.columns.items() if each.role}
        shown = sorted({*range(min(self.source.width, PREVIEW_COLUMNS)), *roles})
        roles |= dict.fromkeys(self.across, "returns")
        return [
            PreviewColumn(
                letter=column_letter(index),
                header=self.source.titles[index],
                role=roles.get(index),
                cells=[as_text(clean(cell))[:60] for cell in self.source.cells(index)[rows].tolist()],
            )
            for index in shown
        ]


def _is_open(cell: Cell, is_bound: bool) -> bool:
    return is_infinite(cell) or (is_bound and status_key(cell) == "-1")
