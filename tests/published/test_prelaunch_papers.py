"""Figures from Hallberg and Löfberg, and from Cassanelli et al."""

import pytest
from pytest import approx

from tests.support import warned


def test_predits_equations(api):
    answer = api.post(
        "/yield-prediction", {"board_test_percent": 3, "system_test_percent": 0.85, "production": [1] * 7}
    )
    assert answer["base_rate_fit"] == approx(335 * 1.15 - 87)
    assert answer["five_year_percent"] == approx(1.48 * 1.55 - 0.38)
    assert answer["vintages"][0]["five_year_percent"] == approx(19.5, abs=0.05)
    assert [v["curve"][0]["upper_fit"] / 298.25 / 1.1 for v in answer["vintages"]] == approx([50, 25, 12, 7.5, 6, 6, 6])


def test_400_fit_is_the_papers_part_count_of_035_percent_a_year(api):
    body = {"base_rate_fit": 300, "production": [1000], "years": 2, "part_count_fit": 400}
    assert api.post("/yield-prediction", body)["years"][1]["part_count"]["installed_base_percent"] == approx(
        0.35, abs=0.001
    )


@pytest.mark.parametrize(("similar", "field", "new", "factor"), [(32_000, 600, 32_000, 53.33), (16_000, 200, 1000, 80)])
def test_cassanellis_two_systems(api, similar, field, new, factor):
    body = {
        "new": {"failure_rate_fit": new},
        "similar": {"failure_rate_fit": similar, "field": {"failure_rate_fit": field}},
    }
    answer = api.post("/handbook-prediction", body)
    assert answer["correction_factor"] == {"value": approx(factor, rel=1e-4), "lower": None, "upper": None}
    assert answer["corrected_fit"]["value"] == approx(new / factor, rel=1e-4)
    body["similar"]["revised_fit"] = 5000
    assert "revision_not_used" in warned(api.post("/handbook-prediction", body))
