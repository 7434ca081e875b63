"""`fill_codes`, on synthetic fleets whose hidden codes are known."""

import numpy as np
import pytest

from examples.modes import first_failures, fleet_with_modes
from tests.support import WEIBULL

PATH = "/failure-modes"
MODES = {"solder": (0.7, 3000), "fan": (2.5, 70)}
COSTS = {"solder": 30, "fan": 140}
PHRASES = {"solder": ["cracked joint", "dry joint", "cuts out"], "fan": ["noisy bearing", "seized rotor", "runs hot"]}
VAGUE = ["does not work", "faulty unit", "customer unhappy"]


def fleet(seed):
    """45% of the codes are hidden, and a third of the notes say nothing."""
    rng, whole, rows = np.random.default_rng(seed), fleet_with_modes(seed, 4000, 24, MODES), []
    for row in whole["returns"]:
        for _ in range(row["count"]):
            note = str(rng.choice(VAGUE if rng.random() < 1 / 3 else PHRASES[row["code"]]))
            code = str(rng.choice(["", "Other", "Unknown"])) if rng.random() < 0.45 else row["code"]
            rows.append(row | {"count": 1, "note": note, "code": code, "cost": COSTS[row["code"]]})
    return whole | WEIBULL | {"warranty": 18, "returns": rows}


def by_code(answer):
    return {mode["code"]: mode for mode in answer["modes"]}


@pytest.mark.parametrize("seed", range(2))
def test_the_saving_from_a_fix_is_recovered(api, seed):
    def one_unit(codes):
        lives, places = first_failures(np.random.default_rng(1), 10**6, {code: MODES[code] for code in codes})
        return np.array([np.mean(lives < 18), np.mean((lives < 18) * np.array([COSTS[c] for c in codes])[places])])

    request = fleet(seed)
    plain = api.post(PATH, request)
    [remedy] = [each["remedy"] for each in plain["warnings"] if each["code"] == "failures_without_code"]
    filled = by_code(api.post(PATH, request | remedy["options"]))
    assert filled.keys() == MODES.keys()
    for code, other in (("solder", "fan"), ("fan", "solder")):
        truth, mode = one_unit(MODES) - one_unit([other]), filled[code]
        assert by_code(plain)[code]["warranty_returns"]["value"] < 0.65 * truth[0]
        assert [mode["warranty_returns"]["value"], mode["warranty_cost"]["value"]] == pytest.approx(truth, rel=0.1)
        assert mode["failures"] - mode["guessed"] == pytest.approx(by_code(plain)[code]["failures"])


def test_the_order_of_the_rows_does_not_matter(api):
    request = fleet(0) | {"fill_codes": True}
    first, second = (by_code(api.post(PATH, request | {"returns": request["returns"][::step]})) for step in (1, -1))
    for field in ("failures", "guessed", "cost_per_return"):
        assert first["fan"][field] == pytest.approx(second["fan"][field], rel=1e-9)


def test_a_note_that_says_nothing_is_shared_out_as_the_coded_ones_are(api):
    row = {"shipped": "2025-01", "period": "2025-03", "note": "faulty unit"}
    returns = [row | {"code": "a", "count": 300}, row | {"code": "b", "count": 100}, row | {"count": 200}]
    returns += [row | {"code": "a", "count": 30, "note": note} for note in PHRASES["solder"]]
    returns += [row | {"code": "b", "count": 10, "note": note} for note in PHRASES["fan"]]
    request = {"shipments": [{"period": "2025-01", "units": 10**5}], "returns": returns, "fill_codes": True}
    found = by_code(api.post(PATH, request))
    assert [found[code]["guessed"] for code in "ab"] == pytest.approx([150, 50], abs=3)


def test_with_too_few_codes_none_is_guessed(api):
    request = fleet(0)
    returns = [row | {"code": None} for row in request["returns"]]
    answer = api.post(PATH, request | {"returns": returns, "fill_codes": True})
    assert (list(by_code(answer)), "few_codes" in [each["code"] for each in answer["warnings"]]) == ([None], True)
