"""Mappings as users have kept them, each with files that it reads. Add folders to mappings/; never change one."""

import json
from pathlib import Path

import pytest

from tests.intake.tiny import monthly, read, totals

FOLDER = Path(__file__).parent / "mappings"
EXPECTED = {
    "v1_exports": {
        "totals": (145, 2),
        "shipments": {"2022-03": 70, "2022-04": 75},
        "returns": {"2022-04": 1, "2022-05": 1},
        "settings": {"warranty": 18, "cost_per_return": 12.5},
    },
    "v1_running_totals": {"totals": (2500, 12), "returns": {"2022-03": 1, "2022-04": 4, "2022-05": 7}},
    "v1_placeholders": {"totals": (4, 1), "shipments": {"2022-03": 2, "2022-04": 2}, "returns": {"2022-06": 1}},
    "v1_quarters": {"totals": (300, 10), "returns": {"2020-Q2": 1, "2020-Q3": 2, "2020-Q4": 4, "2021-Q1": 3}},
    "v1_turned": {"totals": (240, 7), "shipments": {"2022-03": 70, "2022-04": 80, "2022-05": 90}},
    "v1_two_header_rows": {"totals": (150, 12), "returns": {"2021-12": 1, "2022-01": 5, "2022-02": 6}},
    "v1_life_codes": {"totals": (14, 5)},
}


@pytest.mark.parametrize("name", sorted({*EXPECTED, *(path.name for path in FOLDER.iterdir())}))
def test_a_saved_mapping_reads_its_files(api, name):
    mapping, expected = json.loads((FOLDER / name / "mapping.json").read_bytes()), EXPECTED[name]
    files = {f"next{i}.csv": path.read_bytes() for i, path in enumerate(sorted((FOLDER / name).glob("*.csv")))}
    answer = read(api, files, mapping=mapping)
    assert totals(answer) == expected["totals"]
    for rows in expected.keys() & {"shipments", "returns"}:
        assert monthly(answer["request"][rows]) == expected[rows]
    assert expected.get("settings", {}).items() <= answer["request"].items()
