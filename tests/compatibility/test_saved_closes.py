"""A close that was saved once must go on serving. The files are synthetic, and are never written anew.

`resaved.xlsx` is `november.xlsx` after LibreOffice 7.4 opened and saved it.
"""

import json
from pathlib import Path

import pytest

from service.intake.files.file import File
from service.runner.run import run_files

FOLDER = Path(__file__).parent / "closes" / "v1"


@pytest.mark.parametrize("name", ["november.json", "november.xlsx", "resaved.xlsx"])
def test_a_close_of_version_1_opens_the_next_month(name):
    booked = json.loads((FOLDER / "november.json").read_bytes())
    files = [File(each, (FOLDER / each).read_bytes()) for each in ("sales.csv", "claims.csv", "items.csv", name)]
    answer = run_files("/predict-catalogue", files, {})
    openings = [each.reserve.roll_forward.opening for each in (answer, *answer.products)]
    closings = [each["reserve"]["cost"]["value"] for each in (booked, *booked["products"])]
    assert openings == pytest.approx(closings, abs=0.01, rel=0)
    assert answer.close.options == {"discount_percent": 4, "horizon": 1}
    assert [each.reason for each in answer.reserve.adjustments] == ["Synthetic recall"]
