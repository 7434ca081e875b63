"""What /failure-modes says that a fix saves, against hand derivations and simulated units."""

import numpy as np
import pytest

from examples.modes import first_failures, fleet_with_modes
from schemas.uploads import ReadOptions
from service.intake.files.file import File
from service.intake.uploads import read_upload
from service.runner.registry import ANALYSES
from tests.support import EXPONENTIAL, WEIBULL, failures, running, warned

PATH = "/failure-modes"
TWO = {"solder": (0.7, 60), "fan": (2.5, 20)}  # most units fail within two years, so the modes do compete
COSTS = {"solder": 10, "fan": 200}
FLEET = fleet_with_modes(0, 20_000, 24, TWO) | WEIBULL | {"warranty": 18}


def priced(**fields):
    """The fleet, with these fields on each code's returns."""
    return FLEET | {"returns": [row | fields.get(row["code"], {}) for row in FLEET["returns"]]}


def values(answer, field):
    found = {mode["code"]: mode[field] for mode in answer["modes"]}
    return {code: each["value"] if isinstance(each, dict) else each for code, each in found.items()}


def test_a_saving_is_the_difference_between_units_with_the_mode_and_without(api):
    def one_unit(codes):
        lives, places = first_failures(np.random.default_rng(1), 10**6, {code: TWO[code] for code in codes})
        return np.array([np.mean(lives < 18), np.mean((lives < 18) * np.array([COSTS[c] for c in codes])[places])])

    answer = api.post(PATH, priced(solder={"cost": 10}, fan={"cost": 200}))
    for code, other in (("solder", "fan"), ("fan", "solder")):
        found = [values(answer, field)[code] for field in ("warranty_returns", "warranty_cost")]
        assert found == pytest.approx(one_unit(TWO) - one_unit([other]), rel=0.03)
    assert values(answer, "warranty_cost")["solder"] < 0  # those units live on to lose a fan


def test_constant_rates_in_life_data_by_hand(api):
    rows = [row | {"code": "a"} for row in failures(10, 20, 30)] + [row | {"code": "b"} for row in failures(40)]
    body = {"observations": rows + running(100, 9), "warranty": 50, "code_costs": {"a": 5, "b": 70}} | EXPONENTIAL
    answer = api.post(PATH, body)
    whole, without_a = 1 - np.exp(-50 * 0.004), 1 - np.exp(-50 * 0.001)
    assert values(answer, "warranty_returns")["a"] == pytest.approx(whole - without_a, rel=1e-4)
    assert values(answer, "warranty_cost")["a"] == pytest.approx(whole * 85 / 4 - without_a * 70, rel=1e-3)


def test_a_repaired_unit_stays_at_risk_of_every_mode(api):
    returns = [{"shipped": "2024-01", "period": "2024-02", "code": c, "count": n} for c, n in (("a", 300), ("b", 50))]
    body = {"shipments": [{"period": "2024-01", "units": 1000}], "returns": returns, "timing": "interval"}
    answer = api.post(PATH, body | EXPONENTIAL | {"repairable": True, "warranty": 12, "cost_per_return": 10})
    assert values(answer, "warranty_cost") == pytest.approx({"a": 36, "b": 6}, rel=1e-4)


@pytest.mark.parametrize(("options", "cost"), [({}, 200), ({"cost_per_return": 7}, 7)])
def test_a_mode_with_no_cost_borrows_one_and_says_so(api, options, cost):
    answer = api.post(PATH, priced(fan={"cost": 200}) | options)
    assert values(answer, "cost_per_return") == pytest.approx({"solder": cost, "fan": 200})
    assert "mode_cost_assumed" in warned(answer)


def test_currencies_are_converted_or_warned_of(api):
    body = priced(solder={"cost": 10, "currency": "EUR"}, fan={"cost": 200, "currency": "USD"})
    mixed = api.post(PATH, body)
    assert "currencies_mixed" in warned(mixed)
    assert values(mixed, "warranty_cost") == {"solder": None, "fan": None}
    answer = api.post(PATH, body | {"currency": "USD", "exchange_rates": {"EUR": 1.5}})
    assert values(answer, "cost_per_return") == pytest.approx({"solder": 15, "fan": 200})


def test_the_cover_is_the_latest_shipments_and_without_one_nothing_is_priced(api):
    body = FLEET | {"warranty": None}
    assert values(api.post(PATH, body), "warranty_returns") == {"solder": None, "fan": None}
    shipments = [row | {"warranty": 24 if row["period"] < "2025" else 12} for row in body["shipments"]]
    assert api.post(PATH, body | {"shipments": shipments})["warranty"] == 12


def test_an_upload_passes_the_claims_costs():
    files = {
        "sales.csv": "Ship month,Units\n2025-01,100\n2025-02,100",
        "rmas.csv": "Ship month,Return month,Reason,Cost\n2025-01,2025-02,fan,140\n2025-01,2025-03,solder,30",
    }
    sent = [File(name, text.encode()) for name, text in files.items()]
    upload = read_upload(sent, ReadOptions(), ANALYSES[PATH].needs, {})
    assert {row["code"]: row["cost"] for row in upload.request["returns"]} == {"fan": 140, "solder": 30}
