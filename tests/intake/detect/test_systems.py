"""A known system is a file of data, which nothing else checks."""

from typing import get_args

import pytest

from schemas.mapping import Layout, Meaning
from service.intake.cells.statuses import status_key
from service.intake.cells.vocabulary import load_data
from service.intake.detect.systems import Export
from service.intake.roles import ROLES
from tests.manual import ROOT

SYSTEMS = {path.stem: load_data(f"systems/{path.name}") for path in sorted((ROOT / "service/intake/systems").iterdir())}


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_system_is_well_formed(name):
    assert SYSTEMS[name].keys() == {"name", "sources", "exports"}
    for export in (Export(**each) for each in SYSTEMS[name]["exports"]):
        assert export.marks
        assert all(isinstance(headers, list) and headers for headers in [*export.marks, *export.columns.values()])
        assert export.layout in (None, *get_args(Layout))
        assert export.meaning in (None, *get_args(Meaning))
        assert export.columns.keys() <= {*ROLES, "unused"}
        for table in export.values:
            assert table["headers"]
            assert table.keys() <= {"headers", *get_args(Meaning)}
            meanings = {}
            for meaning in table.keys() - {"headers"}:
                for text in table[meaning]:
                    key = (status_key(text), text.endswith("*"))
                    assert meanings.setdefault(key, meaning) == meaning, (export.name, text)


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_manual_has_each_system_and_credits_its_sources(name):
    page, system = (ROOT / "docs/systems.md").read_text(), SYSTEMS[name]
    assert f"## {system['name']}\n" in page
    assert [source for source in system["sources"] if source.rpartition(": ")[2] not in page] == []
