import re
import shutil
import subprocess

import pytest

from tests.clients.specification import OPERATIONS, PATH, SCHEMAS

pytestmark = pytest.mark.skipif(not shutil.which("npx"), reason="openapi-typescript needs Node's npx")


def block(text, opening):
    """The lines under this one, up to the brace that closes it."""
    return re.search(rf"^( *){re.escape(opening)} {{\n(.*?)^\1}}", text, re.M | re.S)[2]


def test_types_are_named_as_in_the_specification(tmp_path):
    command = ["npx", "--yes", "openapi-typescript@7.10.1", PATH, "--default-non-nullable=false", "-o", "fieldcast.ts"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    types = (tmp_path / "fieldcast.ts").read_text(encoding="utf-8")

    schemas = block(types, "schemas:")
    assert set(re.findall(r"^ {8}(\w+):", schemas, re.M)) == set(SCHEMAS)
    assert set(re.findall(r"^ {4}(\w+):", block(types, "export interface operations"), re.M)) == set(OPERATIONS)
    assert 'Timing: "spread" | "interval" | "exact"' in schemas
    assert re.findall(r'^ {12}\w+\??: .*" \| ".*', schemas, re.M) == []  # no field spells out an enum

    request, response = block(schemas, "ForecastRequest:"), block(schemas, "ForecastResponse:")
    assert "horizon?: number;" in request
    assert 'timing?: components["schemas"]["Timing"];' in request
    assert 'warnings: components["schemas"]["Notice"][];' in response
    assert 'model: components["schemas"]["Model"] | null;' in response
