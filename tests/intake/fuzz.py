"""Mutated uploads must end in an answer or a refusal, and soon.

`make fuzz ARGS=60` runs for a minute, and `make fuzz ARGS="--seed 17"` repeats one case.
"""

import argparse
import csv
import io
import multiprocessing
import re
import sys
import time
import traceback
from random import Random
from zipfile import ZipFile

from service.core.errors import Refusal
from service.intake.files.archives import pack
from service.intake.files.file import File
from service.runner.run import run_files
from tests.intake.writers import _ods, _xls, xlsx

MOST_SECONDS = 10
PATHS = ["/import"] * 6 + ["/predict-returns", "/fit-distribution", "/screen-data", "/return-metrics"]
UPLOADS = [
    ["Ship month,Units,2025-01,2025-02,2025-03|2025-01,100,1,2,3|2025-02,200,,4,5|2025-03,150,,,1"],
    ["Shipped,Qty,0,1,2|2025-01,90,0,1,2|2025-02,90,1,3,|2025-03,80,1,,"],
    ["Product,Month,Units,Returns|A,2025-01,90,1|A,2025-02,80,2|A,2025-03,70,4"],
    ["Serial,Ship date,Return date,Note|U1,2025-01-14,,|U2,2025-01-15,2025-03-20,dead|U3,2025-02-16,,"],
    ["Hours,Status,Count|50,F,2|90,F,3|140,F,1|200,S,10"],
    ["Start,End,Count|0,5,2|5,9,1|9,,4"],
    ["Serial,Ship date|1,2025-01-05|2,2025-02-05|3,2025-02-09", "Serial,Return date|1,2025-03-02|2,2025-03-09"],
]
CELLS = [
    *["", " ", "-", "n/a", "#REF!", "=1+1", "Total", '"', '15"', "a\nb", "é", "１２", "²", "x" * 300],
    *["0", "-1", "1.5", "1,5", "1.200", "1e308", "1e-320", "nan", "inf", "9" * 25, "(3)", "5%", "45672"],
    *["2025-02-30", "0001-01-01", "9999-12-31", "1900-01-00", "01/02/03", "Jan", "2025-Q5", "2025-W53", "25:61"],
    *["F", "S", "failed", "yes", "TRUE", "left", "Cancelled"],
]
HEADERS = [
    "",
    "Date",
    "Year",
    "Month",
    "Units",
    "Returns",
    "Status",
    "Count",
    "Entry",
    "Serial",
    "Product",
    "0",
    "2025-01",
]
OPTIONS = {
    "date_order": ["day_first", "month_first"],
    "decimal": [",", "."],
    "cumulative": [True, False],
    "encoding": ["utf-16", "cp1251", "hex", "idna", "unicode_escape", "none"],
    "sheet": ["Sheet0", "none"],
    "product": ["A", "none"],
    "layout": ["units", "shipments", "totals", "nevada_by_age", "nevada_by_calendar"],
    "columns": [{"shipped": "A"}, {"time": "B", "failed": "A"}, {"units": None}, {"serial": "ZZ"}],
}
BYTES = [b'"', b'""', b'\\"', b",", b";", b"\t", b"|", b"\n", b"\r", b"  ", b"\0", b"\xff", b"\xef\xbb\xbf", b"<"]
ATTRIBUTES = [b"", b"0", b"-1", b"e", b"s", b"str", b"99999999999", b"XFD1048576", b"A0", b"Z9999999", b"A1:A1048576"]
ADDITIONS = [b' t="e"', b' table:formula="1"'] + [
    b' table:number-%b="%d"' % (kind, count)
    for kind in (b"rows-repeated", b"columns-repeated", b"rows-spanned")
    for count in (0, 99, 10**9)
]


def mutate_cells(random, rows):
    for _ in range(random.randrange(4)):
        row = random.choice(rows)
        match random.randrange(7):
            case 0:
                rows[0][random.randrange(len(rows[0]))] = random.choice(HEADERS)
            case 1:
                rows.insert(random.randrange(len(rows) + 1), list(row))
            case 2:
                row.append(random.choice(CELLS))
            case 3:
                column, cell = random.randrange(len(row)), random.choice(CELLS)
                for each in rows[1:]:
                    each[column : column + 1] = [cell]
            case 4:
                del rows[random.randrange(len(rows)) + 1 :]
            case _:
                row[random.randrange(len(row))] = random.choice(CELLS)
    return rows


def mutate_bytes(random, content):
    at = random.randrange(len(content) + 1)
    middle, skipped = random.choice(
        [(random.choice(BYTES), 0), (random.randbytes(1), 1), (b"", 5), (b"", len(content))]
    )
    return content[:at] + middle + content[at + skipped :]


def mutate_xml(random, content):
    with ZipFile(io.BytesIO(content)) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    part = random.choice([each for each in parts if re.search("sheet|workbook|content|Strings", each)])
    pattern, choices = random.choice(
        [
            (rb'(?<==")[^"]{0,20}(?=")', ATTRIBUTES),
            (rb"(?<=>)[^<]+", [cell.encode() for cell in CELLS]),
            (rb"(?:(?<=<c)|(?<=<table:table-row)|(?<=<table:table-cell))(?=[ >/])", ADDITIONS),
            (rb"<[^>]*>", [b"", *BYTES]),
        ]
    )
    if places := list(re.finditer(pattern, text := parts[part])):
        place = random.choice(places)
        parts[part] = text[: place.start()] + random.choice(choices) + text[place.end() :]
    return pack(parts)


def as_csv(random, rows):
    csv.writer(out := io.StringIO(), delimiter=random.choice(",,;\t|")).writerows(rows)
    content = out.getvalue().encode(random.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    for _ in range(random.choice([0, 0, 1, 4])):
        content = mutate_bytes(random, content)
    return content


def upload(random):
    tables = [mutate_cells(random, [row.split(",") for row in text.split("|")]) for text in random.choice(UPLOADS)]
    kind = random.choice(["csv", "csv", "csv", "xlsx", "ods", "xls"])
    if kind == "csv":
        return [File(f"{i}.csv", as_csv(random, rows)) for i, rows in enumerate(tables)]
    sheets = [[[int(cell) if cell.isdecimal() else cell for cell in row] for row in rows] for rows in tables]
    content = {"xlsx": xlsx, "ods": _ods, "xls": _xls}[kind](sheets)
    if random.random() < 0.6:
        content = (mutate_bytes if kind == "xls" or random.random() < 0.1 else mutate_xml)(random, content)
    return [File(f"a.{kind}", content)]


def failure_of(seed):
    random = Random(seed)
    files, path = upload(random), random.choice(PATHS)
    options = {name: random.choice(OPTIONS[name]) for name in random.sample(list(OPTIONS), random.choice([0, 0, 1, 2]))}
    try:
        run_files(path, files, options)
    except Refusal:
        pass
    except Exception:
        return f"{path} {files[0].name} {options}\n{traceback.format_exc(limit=-3)}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="?", type=float, default=180)
    parser.add_argument("--seed", type=int)
    given = parser.parse_args()
    first = time.time_ns() // 10**6 if given.seed is None else given.seed
    deadline, cases, failures = time.monotonic() + given.seconds, 0, 0
    pool = multiprocessing.Pool(1)  # apart, so that a hang or a crash in native code is reported too
    while not cases or (given.seed is None and time.monotonic() < deadline):
        try:
            failure = pool.apply_async(failure_of, [first + cases]).get(MOST_SECONDS)
        except multiprocessing.TimeoutError:
            failure = f"It crashed, or took more than {MOST_SECONDS} seconds."
            pool.terminate()
            pool = multiprocessing.Pool(1)
        if failure:
            print(f"seed {first + cases}: {failure}", flush=True)
        cases, failures = cases + 1, failures + bool(failure)
    pool.terminate()
    print(f"{cases} cases, {failures} failures")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
