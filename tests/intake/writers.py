"""A fleet written out in a random layout and form, as users' systems might."""

import csv
import io
from collections import Counter
from dataclasses import dataclass
from datetime import date

import openpyxl
import xlwt
from odf import opendocument, table, text

MONTH_SPELLINGS = [
    "%Y-%m",
    "%b-%y",
    "%Y%m",
    "%m.%Y",
    "%B %Y",
    "%Y/%m",
    "%m/%Y",
    "%Y-%m-01",
    "%b %Y",
    "%YM%m",
    "cell",
    "serial",
]
DAY_SPELLINGS = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%Y%m%d",
    "%Y-%m-%dT08:30:00Z",
    "%m/%d/%Y 4:05 PM",
    "cell",
    "serial",
]
HEADERS = {
    "ship month": ["Ship month", "Production Period", "shipped", "Month of sale", "MFG_MONTH"],
    "ship date": ["Ship date", "shipDate", "Date sold", "Delivery Date", "install_date", "Shipped"],
    "return date": ["Return date", "Date received", "RMA Date", "failure_date", "Returned"],
    "month": ["Month", "Period", "Date"],
    "units": ["Units", "Qty shipped", "Quantity", "Units sold", "Shipments", "Volume"],
    "returns": ["Returns", "Failures", "No. of returns", "Claims", "Qty returned"],
    "serial": ["Serial", "S/N", "Serial No.", "serial_number"],
}
LAYOUTS = ["nevada_by_calendar", "nevada_by_age", "totals", "counts", "long_nevada", "units", "rmas", "by_serial"]


@dataclass(frozen=True)
class When:
    day: date
    is_month: bool


def pick(random, choices):
    return choices[random.integers(len(choices))]


def month(index, day=None):
    return When(date(2021 + int(index) // 12, int(index) % 12 + 1, day or 1), day is None)


def tables_of(random, fleet, layout):
    """Each table as a header and its rows."""
    name = {key: pick(random, spellings) for key, spellings in HEADERS.items()}
    size, units, returned = len(fleet.units), fleet.units.tolist(), fleet.returned.tolist()
    cells = [(i, j, count) for i, row in enumerate(returned) for j, count in enumerate(row) if count]
    if layout == "nevada_by_calendar":
        rows = [[month(i), units[i], *[None] * i, *returned[i][i:], sum(returned[i])] for i in range(size)]
        return [([name["ship month"], name["units"], *map(month, range(size)), "Total"], rows)]
    if layout == "nevada_by_age":
        title = pick(random, ["MIS {}", "{}", "Month {}", "{} months"])
        return [
            (
                [name["ship month"], name["units"], *map(title.format, range(size))],
                [[month(i), units[i], *returned[i][i:]] for i in range(size)],
            )
        ]
    if layout == "totals":
        return [
            (
                [name["month"], name["units"], name["returns"]],
                [[month(i), units[i], int(fleet.returned[:, i].sum())] for i in range(size)],
            )
        ]
    if layout == "counts":
        rows = [[month(i), month(i), "shipped", units[i]] for i in range(size)] + [
            [month(i), month(j), "Returned", n] for i, j, n in cells
        ]
        return [([name["ship month"], "Period", "Kind", "Count"], rows)]
    if layout == "long_nevada":
        rows = [[month(i), units[i], month(j), returned[i][j]] for i in range(size) for j in range(i, size)]
        return [([name["ship month"], name["units"], "Return month", name["returns"]], rows)]
    ends = [[j for j, count in enumerate(row) for _ in range(count)] for row in returned]
    each = [
        (f"{i:02d}{n:04d}", month(i, 2 + n % 13), month(ends[i][n], 27 - n % 13) if n < len(ends[i]) else None)
        for i in range(size)
        for n in range(units[i])
    ]
    if layout == "units":
        return [([name["serial"], name["ship date"], name["return date"]], list(map(list, each)))]
    if layout == "rmas":
        rmas = [[f"R-{serial}", shipped, back] for serial, shipped, back in each if back]
        return [
            ([name["month"], name["units"]], [[month(i), units[i]] for i in range(size)]),
            (["RMA No", name["ship date"], name["return date"]], rmas),
        ]
    return [
        ([name["serial"], name["ship date"]], [[serial, shipped] for serial, shipped, _ in each]),
        ([name["serial"], name["return date"]], [[serial, back] for serial, _, back in each if back]),
    ]


def write_files(random, tables):
    """The files by name, and the options that they need."""
    kind = pick(random, ["csv", "csv", "csv", "xlsx", "xls", "ods"])
    spellings = {True: pick(random, MONTH_SPELLINGS), False: pick(random, DAY_SPELLINGS)}
    group = pick(random, ["", "", ",", ".", " ", "'"]) if kind == "csv" else None

    def spell(cell):
        if isinstance(cell, When):
            if (spelling := spellings[cell.is_month]) == "serial":
                return (
                    (cell.day - date(1899, 12, 30)).days if kind != "csv" else str((cell.day - date(1899, 12, 30)).days)
                )
            return (
                (cell.day if kind in ("xlsx", "xls") else str(cell.day))
                if spelling == "cell"
                else cell.day.strftime(spelling)
            )
        return f"{cell:,}".replace(",", group) if group and isinstance(cell, int) else cell

    sheets = []
    for header, rows in tables:
        case, extra = pick(random, [str, str.upper, str.lower]), pick(random, [[], ["Örebro"]])
        header = [case(cell) if isinstance(cell, str) and cell != "shipDate" else cell for cell in header]
        rows = [[*extra, *row] for row in (rows[i] for i in random.permutation(len(rows)))]
        rows.insert(int(random.integers(len(rows))), [])
        title = pick(random, [[], [["Warranty returns, 2021"], []], [["Exported", "2023-05-02"], ["By", "ERP"]]])
        footer = pick(random, [[], [[*[None] * len(extra), "Total"]], [[], ["Source: the ERP system"]]])
        sheets.append([list(map(spell, row)) for row in [*title, [*["Plant"] * len(extra), *header], *rows, *footer]])
    if kind == "csv":
        return {f"table{i}.csv": _text(random, rows) for i, rows in enumerate(sheets)}, {
            "decimal": {",": ".", ".": ","}.get(group, "")
        }
    return {f"book.{kind}": {"xlsx": xlsx, "xls": _xls, "ods": _ods}[kind]([[["Read me"]], *sheets])}, {}


def _text(random, rows):
    out = io.StringIO()
    csv.writer(out, delimiter=pick(random, ",;\t|"), lineterminator=pick(random, ["\n", "\r\n", "\r"])).writerows(rows)
    return out.getvalue().encode(pick(random, ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def _saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def xlsx(sheets, names=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet(names[i] if names else f"Sheet{i}")
        for row in rows:
            sheet.append(row)
    return _saved(book)


def _xls(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for i, rows in enumerate(sheets):
        sheet = book.add_sheet(f"Sheet{i}")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r + 1, c + 1, cell, *[dated] * isinstance(cell, date))
    return _saved(book)


def _ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for i, rows in enumerate(sheets):
        book.spreadsheet.addElement(sheet := table.Table(name=f"Sheet{i}"))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [None]:
                kind = (
                    {"valuetype": "float", "value": cell}
                    if isinstance(cell, int)
                    else {"valuetype": "string"}
                    if cell
                    else {}
                )
                line.addElement(box := table.TableCell(**kind))
                if cell is not None:
                    box.addElement(text.P(text=str(cell)))
    return _saved(book)


def by_month(request):
    counts = Counter()
    for row in request["shipments"]:
        counts[row["period"][:7]] += row["units"]
    for row in request["returns"]:
        counts[row.get("shipped", "")[:7], row["period"][:7]] += row["count"]
    return +counts
