"""The rows under a header, read column by column. It keeps account of every row that it does not use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from schemas.reading import DateOrder, Layout, SkippedRows, TableReading
from schemas.uploads import ReadOptions
from service.core.errors import Fault, Refusal
from service.core.numerics.arrays import Array
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import Cell, as_text
from service.intake.cells.dates import (
    Triple,
    in_order,
    possible_orders,
    read_date,
    subtotals,
    whole_months,
    without_clocks,
)
from service.intake.cells.numbers import DASHES, is_blank, is_number, read_number, weigh_marks
from service.intake.detect.headers import Header
from service.intake.files.grid import Column, column_letter

MOST_BAD_CELLS = 100_000
NO_DATE = {"0", "00.00.0000", "0000-00-00", "00/00/0000", "00000000", "9999-12-31", "31.12.9999", *DASHES}


@dataclass
class SourceTable:
    header: Header
    layout: Layout
    options: ReadOptions
    keep_days: bool = False
    date_order: DateOrder | None = None
    decimal: str | None = None
    roles: dict[str, int] = field(default_factory=dict)
    counts_columns: list[int] = field(default_factory=list)  # of a Nevada table
    skipped: dict[str, Array] = field(default_factory=dict)
    bad_cells: list[Fault] = field(default_factory=list)
    live: Array = field(init=False)  # by row below the header: whether it is data, and sound so far
    _columns: dict[int, Column] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.grid = self.header.grid
        self.live = np.ones(self.grid.height - self.header.row - 1, dtype=bool)

    def use(self, role: str, *stand_ins: str) -> int | None:
        """The column of a role, or of the first that can stand in for it."""
        found = next((each for each in (role, *stand_ins) if each in self.header), None)
        if found is not None:
            self.roles[role] = self.header.column(found)
        return self.roles.get(role)

    def column(self, index: int) -> Column:
        if index not in self._columns:
            cells = self.grid.columns[index][self.header.row + 1 :]
            if self.grid.separator and any(
                index == each for role in v.DATE_ROLES for _, each in self.header.candidates.get(role, [])
            ):
                cells = np.array(without_clocks(cells.tolist()), dtype=object)
            self._columns[index] = Column.of(cells)
        return self._columns[index]

    def place(self, row: int, column: int | None = None) -> str:
        if self.grid.is_turned:
            return (
                f"{self.grid.name}, "
                + (f"row {column + 1}, " if column is not None and column >= 0 else "")
                + f"column {column_letter(row + self.header.row + 1)}"
            )
        where = f"{self.grid.name}, row {row + self.header.row + 2}"
        if column is None or column < 0:
            return where
        return f"{where}, column {column_letter(column)}" + (
            f" ({self.header.text(column)[:40]})" if self.header.text(column) else ""
        )

    def skip(self, reason: str, rows: Array) -> None:
        if len(found := np.flatnonzero(rows & self.live)):
            self.skipped[reason] = np.union1d(self.skipped.get(reason, found), found)
            self.live[found] = False

    def reject(self, rows: Array, column: int | None, message: str, *, whole_row: bool = True) -> None:
        """`{}` in the message stands for the cell."""
        for row in np.flatnonzero(rows & self.live)[: MOST_BAD_CELLS + 1 - len(self.bad_cells)].tolist():
            cell = "" if column is None else as_text(self.column(column).at(row))[:60]
            self.bad_cells.append(Fault(self.place(row, column), message.replace("{}", repr(cell))))
        if whole_row:
            self.skip("bad_cell", rows)

    def set_aside_other_rows(self, key: int, is_data: Callable[[Cell], object]) -> None:
        """Empty rows, totals, notes and repeated headers. A row whose `key` cell is data is none of them."""
        keys, header = self.column(key), self.grid.top[self.header.row]
        sound = keys.spread([bool(is_data(cell)) for cell in keys.distinct], bool)
        doubtful, last = np.flatnonzero(~sound), np.flatnonzero(sound).max(initial=-1)
        filled = np.zeros(len(doubtful), dtype=bool)
        for cells in self.grid.columns:
            filled |= cells[doubtful + self.header.row + 1] != ""
        reasons = np.full(len(sound), "", dtype=object)
        reasons[doubtful[~filled]] = "empty"
        for row in doubtful[filled][-MOST_BAD_CELLS:].tolist():
            reasons[row] = self._reason(row, self.grid.row(row + self.header.row + 1), header, key, row > last)
        for reason in ("empty", "total", "note", "header"):
            self.skip(reason, reasons == reason)
        if self.grid.line_widths:
            for column in range(
                self.grid.line_widths[min(self.header.row, len(self.grid.line_widths) - 1)], len(header)
            ):
                spilled = self.column(column).spread([cell != "" for cell in self.column(column).distinct], bool)
                self.reject(
                    spilled,
                    column,
                    "The row has more cells than the header. Put a cell that holds the separator in quotes.",
                )

    def _reason(self, row: int, cells: list[Cell], header: list[Cell], key: int, is_below_data: bool) -> str:
        filled = [as_text(cell) for cell in cells if cell != ""]
        if not filled or all(set(text) <= set("-=_+ ") for text in filled):
            return "empty"
        if sum(cell == title != "" for cell, title in zip(cells, header, strict=True)) >= min(2, len(cells)):
            return "header"
        labels = [v.words_of(text) for text in (filled[:3] if cells[key] == "" else [as_text(cells[key]), filled[0]])]
        if any(v.TOTAL.fullmatch(words) or words.endswith(" total") or words.startswith("total ") for words in labels):
            return "total"
        is_prose = len(filled) == 1 and " " in filled[0] and any(map(str.isalpha, filled[0]))
        if (is_prose and is_below_data) or (filled[0].startswith("# ") and cells[0] == filled[0]):
            return "note"
        return "total" if is_below_data and cells[key] == "" and self._adds_up(row, cells) else ""

    def _adds_up(self, row: int, cells: list[Cell]) -> bool:
        def adds_up(index: int, mark: str) -> bool:
            numbers = self.column(index).spread(
                [read_number(cell, mark) or 0 for cell in self.column(index).distinct], float
            )
            return bool(row > 1 and is_number(cells[index]) and np.isclose(numbers[:row].sum(), numbers[row]))

        return row >= len(self.live) - 5 and all(
            adds_up(i, ".") or adds_up(i, ",") for i, cell in enumerate(cells) if cell != ""
        )

    def _live_cells(self, index: int) -> list[Cell]:
        column = self.column(index)
        return [
            column.distinct[i]
            for i in np.flatnonzero(np.bincount(column.places[self.live], minlength=len(column.distinct)))
        ]

    def _first_place(self, index: int, cell: Cell) -> str:
        column = self.column(index)
        return self.place(int(np.argmax(column.places == column.distinct.index(cell))), index)

    def open_dates(self) -> dict[Triple, tuple[int, Cell]]:
        """The dates that need an order, each with a column and a cell that has it."""
        columns = [column for role in v.DATE_ROLES for _, column in sorted(self.header.candidates.get(role, []))[:2]]
        cells = [(column, cell) for column in columns for cell in self.column(column).distinct]
        cells += [(-1, self.grid.top[self.header.row][column]) for column in self.header.periods]
        return {
            found: (column, cell) for column, cell in reversed(cells) if isinstance(found := read_date(cell), tuple)
        }

    def settle_dates(self, elsewhere: set[DateOrder]) -> None:
        """`elsewhere` has the orders that the upload's other tables prove."""
        if not (triples := self.open_dates()):
            return
        orders = [self.options.date_order] if self.options.date_order else possible_orders(triples)
        orders = list(elsewhere) if len(orders) > 1 and len(elsewhere) == 1 and elsewhere <= set(orders) else orders
        if len(orders) > 1:
            column, cell = next(
                triples[each] for each in reversed(triples) if in_order(each, orders[0]) != in_order(each, orders[1])
            )
            place = self._first_place(column, cell) if column >= 0 else f"{self.grid.name}, row {self.header.row + 1}"
            message = (
                f"{as_text(cell)!r} reads more than one way, and no other date settles it. Set date_order to "
                f"{' or '.join(orders)}."
            )
            raise Refusal.of("ambiguous_file", [Fault(place, message, "date_order", orders)])
        self.date_order = orders[0]

    def labels(self, cells: Sequence[Cell], weeks: bool = False) -> list[str | None]:
        found = [read_date(cell, weeks) for cell in cells]
        labels = [in_order(each, self.date_order or "day_first") if isinstance(each, tuple) else each for each in found]
        return labels if self.keep_days else whole_months(labels)

    def in_weeks(self, index: int) -> bool:
        return bool({"week", "wk", "woche", "kw"} & set(v.words_of(self.header.text(index)).split()))

    def set_aside_undated_rows(self, key: int, *, has_subtotals: bool = False) -> None:
        self.set_aside_other_rows(key, lambda cell: read_date(cell, self.in_weeks(key)))
        if has_subtotals and (sums := subtotals(labels := self.labels(self.column(key).distinct, self.in_weeks(key)))):
            self.skip("total", self.column(key).spread([label in sums for label in labels], bool))

    def periods(self, index: int | None, *, required: bool = True) -> Array:
        """Labels, and "" where there is none."""
        if index is None:
            return np.full(len(self.live), "", dtype=object)
        column = self.column(index)
        blank = [is_blank(cell) or as_text(cell) in NO_DATE for cell in column.distinct]
        labels = self.labels(
            ["" if none else cell for cell, none in zip(column.distinct, blank, strict=True)], self.in_weeks(index)
        )
        unread = column.spread([not label and not none for label, none in zip(labels, blank, strict=True)], bool)
        self.reject(
            unread, index, "{} is not a date or a period. Write it as 2025-07-14, 2025-07, 2025-W27 or 2025-Q3."
        )
        if required:
            self.reject(column.spread(list(blank), bool), index, "The date is missing. Fill it in, or remove the row.")
        return column.spread([label or "" for label in labels])

    def settle_decimal(self, counts: Sequence[int | None], measures: Sequence[int | None] = ()) -> None:
        """One mark serves all the columns of whole numbers and of others."""
        columns = {index: index in counts for index in (*counts, *measures) if index is not None}
        weighed = {index: weigh_marks(self._live_cells(index)) for index in columns}
        point, comma = (sum(votes[mark] for votes, _ in weighed.values()) for mark in ".,")
        if self.options.decimal or point != comma:
            self.decimal = {"point": ".", "comma": ","}.get(self.options.decimal or "", self.options.decimal) or ".,"[
                comma > point
            ]
            return
        for index, (_, two_ways) in weighed.items():
            for cell in two_ways:
                if not self._is_plainly_english(cell, index, columns[index]):
                    message = (
                        f"{cell!r} is {read_number(cell, '.'):g} with a decimal point, and "
                        f'{read_number(cell, ","):g} with a comma. Set decimal to "." or ",".'
                    )
                    raise Refusal.of(
                        "ambiguous_file", [Fault(self._first_place(index, cell), message, "decimal", [".", ","])]
                    )
                self.decimal = "."

    def _is_plainly_english(self, cell: str, index: int, is_count: bool) -> bool:
        """Commas between cells go with decimal points; and no count is 1.2."""
        if "," in cell:
            return self.grid.separator == "," or (is_count and not cell.endswith(",000"))
        padded = cell.endswith("0") and any(
            isinstance(each, str) and each.isdigit() and each != "0" for each in self.column(index).distinct[:200]
        )
        return self.grid.separator == "," and not is_count and not padded

    def numbers(
        self, index: int | None, blank: float | None = None, *, whole: bool = False, whole_row: bool = True
    ) -> Array:
        """A blank is `blank`, or an error where that is None. A dash is a count of 0, or else a blank."""
        if index is None:
            return np.full(len(self.live), np.nan if blank is None else blank)
        column = self.column(index)
        empty = column.spread([is_blank(cell) or (cell in DASHES and not whole) for cell in column.distinct], bool)
        values = column.spread(
            [0 if cell in DASHES else read_number(cell, self.decimal or ".") for cell in column.distinct], float
        )
        if (scale := v.scale_of(self.header.text(index))) != 1:
            values = (values * scale).round(6 if whole else 18)
        wrong = ~empty & ~((values >= 0) & ((values == np.rint(values)) | (not whole)))
        kind = "a whole number of 0 or more" if whole else "a number of 0 or more"
        self.reject(wrong, index, f"{{}} is not {kind}. Correct it, or remove the row.", whole_row=whole_row)
        if blank is None:
            self.reject(empty, index, "The number is missing. Fill it in, or remove the row.")
        return np.where(empty | wrong, np.nan if blank is None else blank, values)

    def texts(self, index: int | None) -> Array:
        if index is None:
            return np.full(len(self.live), "", dtype=object)
        column = self.column(index)
        return column.spread([cell if type(cell) is str else as_text(cell) for cell in column.distinct])

    def describe(self) -> TableReading:
        skipped = {reason: rows + self.header.row + 2 for reason, rows in self.skipped.items()}
        if self.header.row:
            skipped = {"title": np.arange(self.header.row) + 1} | skipped
        columns = {role: self.header.title(index) for role, index in self.roles.items()}
        if self.counts_columns:
            columns["returns"] = " to ".join(self.header.title(self.counts_columns[i]) for i in (0, -1))
        used = {*self.roles.values(), *self.counts_columns}
        return TableReading(
            file=self.grid.file,
            sheet=self.grid.sheet,
            layout=self.layout,
            header_row=self.header.row + 1,
            columns=columns,
            unused_columns=[
                text for i in range(len(self.grid.columns)) if i not in used and (text := self.header.text(i))
            ],
            rows=self.live.sum(),
            skipped=[
                SkippedRows.model_validate({"reason": why, "count": len(rows), "rows": rows[:20].tolist()})
                for why, rows in skipped.items()
            ],
            encoding=self.grid.encoding,
            separator=self.grid.separator,
            date_order=self.date_order,
            decimal=self.decimal,
        )
