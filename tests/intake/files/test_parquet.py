"""Parquet, and the same tables packed with gzip."""

import gzip
import io
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

import pytest

from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.files.file import File
from service.intake.files.grids import read_grids

pa = pytest.importorskip("pyarrow", reason="The extra parquet is not installed.")
pq = pytest.importorskip("pyarrow.parquet")


def parquet(columns, **options):
    pq.write_table(pa.table(columns), out := io.BytesIO(), **options)
    return out.getvalue()


def columns_of(content):
    [grid], _ = read_grids([File("a.parquet", content)], [], [], None)
    return [cells.tolist() for cells in grid.columns]


def refusal(content):
    with pytest.raises(Refusal) as caught:
        columns_of(content)
    return caught.value.code, str(caught.value)


LATE = datetime(2025, 1, 31, 23, 30, tzinfo=UTC)
TYPES = {
    "date": (pa.array([date(2025, 3, 4), None]), [date(2025, 3, 4), ""]),
    "nanoseconds": (pa.array([86_400 * 10**9 - 1], pa.timestamp("ns")), [date(1970, 1, 1)]),
    "zone": (pa.array([LATE], pa.timestamp("us", "+09:00")), [date(2025, 2, 1)]),
    "named zone": (pa.array([LATE], pa.timestamp("ms", "UTC")), [date(2025, 1, 31)]),
    "decimal": (pa.array([Decimal("1.125"), None, Decimal("-3")]), [1.125, "", -3]),
    "float": (pa.array([0.1, float("nan")], pa.float32()), [0.1, ""]),
    "long code": (pa.array([7, None, 2**53 + 1]), [7, "", "9007199254740993"]),
    "text": (pa.array(["007", None, "Насос"]), ["007", "", "Насос"]),
    "dictionary": (pa.array(["b", "a", None, "b", "c"]).dictionary_encode(), ["b", "a", "", "b", "c"]),
    "truth": (pa.array([True, None, False]), ["True", "", "False"]),
    "bytes": (pa.array([b"GW-1", b"\xff"]), ["GW-1", "ff"]),
    "uuid": (pa.array([UUID(int=1).bytes], pa.uuid()), [str(UUID(int=1))]),
    "nulls": (pa.nulls(2), ["", ""]),
    "no rows": (pa.array([], pa.string()), []),
}


@pytest.mark.parametrize("kind", TYPES)
def test_typed_columns(kind):
    values, cells = TYPES[kind]
    assert columns_of(parquet({"x": values}, row_group_size=2)) == [["x", *cells]]


def test_parquet_and_gzip_amount_to_the_same_request_as_csv(api):
    days = [date(2025, month, 5) for month in (1, 2, 3)]
    table = {"__index_level_0__": [4, 8, 9], "Month": days, "Units": [900, 800, 700], "Returns": [1, 4, 6]}
    text = b"Month,Units,Returns\n2025-01-05,900,1\n2025-02-05,800,4\n2025-03-05,700,6\n"
    plain = api.upload("/import", {"a.csv": text})
    assert (plain["reading"]["units"], plain["reading"]["returns"]) == (2400, 11)
    for files in ({"a.parquet": parquet(table)}, {"a.csv.gz": gzip.compress(text)}):
        assert api.upload("/import", files)["request"] == plain["request"]


def test_a_csv_may_start_with_the_same_letters():
    assert columns_of(b"PARENT,Qty\nA,5\n") == [["PARENT", "A"], ["Qty", "5"]]


@pytest.mark.parametrize("values", [[[1]], [{"a": 1}], pa.array([2**31 - 1], pa.date32())])
def test_a_column_that_cannot_be_read_is_named(values):
    code, message = refusal(parquet({"Qty": [1], "Odd": values}))
    assert code == "unreadable_file"
    assert "'Odd'" in message


def test_damage_anywhere_is_a_refusal_or_is_read():
    content = parquet({"SKU": ["a", "b", None], "Day": [date(2025, 1, 1)] * 3}, store_schema=False)
    assert "damaged" in refusal(content[:-20])[1]
    for place in range(4, len(content)):
        try:
            columns = columns_of(content[:place] + bytes([content[place] ^ 0x15]) + content[place + 1 :])
        except Refusal:
            continue
        assert {len(cells) for cells in columns} == {4}


@pytest.mark.parametrize("setting", ["max_rows", "max_columns", "max_file_cells", "max_unpacked_bytes"])
def test_limits_hold_before_anything_is_unpacked(monkeypatch, setting):
    content = parquet({name: range(100) for name in "abcdef"})
    monkeypatch.setattr(settings(), setting, 5)
    without_cells = content[:4] + bytes(200) + content[204:]
    assert f"FIELDCAST_{setting.upper()}" in refusal(without_cells)[1]


def test_a_missing_extra_is_named(monkeypatch):
    content = parquet({"a": [1]})
    monkeypatch.setattr("service.intake.files.parquet.find_spec", lambda name: None)
    assert "fieldcast[parquet]" in refusal(content)[1]


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_the_command_loads_the_library_only_for_parquet(tmp_path, name):
    table = {"Month": ["2025-01", "2025-02"], "Units": [900, 800], "Returns": [1, 4]}
    text = b"Month,Units,Returns\n2025-01,900,1\n2025-02,800,4\n"
    (tmp_path / name).write_bytes(text if name == "a.csv" else parquet(table))
    code = "import atexit, sys, service.cli; atexit.register(lambda: print('pyarrow.lib' in sys.modules))\n"
    command = [sys.executable, "-c", code + "service.cli.start()", "import", tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.endswith(f"{name == 'a.parquet'}\n")
