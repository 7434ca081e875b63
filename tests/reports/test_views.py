"""A view shows what was asked for."""

import json

import pytest

from examples.scenarios import circuit_boards
from examples.synthetic import simulate_lives
from schemas.examples import FLEET
from tests.reports.samples import driven
from tests.reports.test_formats import SAMPLES, fetch

LIVES = simulate_lives(1, 60, 1.8, 9000)


def both(api, path, body):
    answer = api.post(path, body)
    return answer, view_of(api, path, answer)


def view_of(api, path, answer):
    return json.loads(fetch(api, f"{path}/render", answer, "view"))


def figures(view):
    return {each["label"]: each["value"] for each in view["figures"]}


def columns(view, name):
    [table] = [each for each in view["tables"] if each["name"] == name]
    return {column["label"]: [row[i] for row in table["rows"]] for i, column in enumerate(table["columns"])}


@pytest.mark.parametrize("level", [0.8, 0.995])
def test_the_spares_to_own_are_the_pool_at_its_service_level(api, level):
    answer, view = both(api, "/predict-returns", FLEET | {"spares": {"turnaround": 2, "service_level": level}})
    pools = [row["pool"] for row in answer["spares"]]
    assert pools != [row["stock"] for row in answer["spares"]]
    assert figures(view)[f"Spares to own, for a service level of {100 * level:g}%"] == max(pools)
    assert columns(view, "spares")["Pool to own"] == pools


def test_one_product_has_its_present_value_and_roll_forward(api):
    since = FLEET["shipments"][-2]["period"]
    money = {"warranty": 24, "cost_per_return": 80, "discount_percent": 5, "reserve_since": since}
    answer, view = both(api, "/predict-returns", FLEET | money)
    reserve = answer["reserve"]
    assert figures(view)["Its present value"] == reserve["present_value"] < reserve["cost"]["value"]
    moved = [reserve["roll_forward"][name] for name in ("opening", "paid", "new_sales", "change_in_estimate")]
    assert columns(view, "roll_forward")["Amount"] == [*moved, reserve["cost"]["value"]]


def test_with_no_cost_the_reserve_is_in_claims(api):
    answer, view = both(api, "/predict-returns", FLEET | {"warranty": 24})
    assert figures(view)["Claims still to come (units)"] == answer["reserve"]["claims"]["value"]
    assert "Warranty reserve to book" not in figures(view)
    assert "no cost is known" in view["note"]


@pytest.mark.parametrize("path", ["/fit-distribution", "/failure-modes", "/fit-factors"])
def test_the_shares_failed_at_the_ages_asked_for(api, path):
    answer, view = both(api, path, SAMPLES[path][1] | {"ages": [500, 2000]})
    ages, shares, *_ = columns(view, "curve").values()
    assert (ages, shares) == ([500, 2000], [row["failed_share"] for row in answer["curve"]])


def test_the_activation_energy(api):
    answer, view = both(api, "/fit-factors", SAMPLES["/fit-factors"][1])
    [heat] = [each for each in answer["effects"] if each["factor"] == "celsius"]
    assert figures(view) == {"Activation energy of celsius (eV)": heat["coefficient"]["value"]}


def test_a_ranking_leads_with_what_it_is_sorted_by(api):
    records = [
        {"product": name, "period": "2025-01", "returns": returns, "predicted": 40, "cost_per_return": cost}
        for name, returns, cost in [("cheap", 120, 1), ("dear", 70, 500)]
    ]
    answer, view = both(api, "/qmp-ranking", {"records": records, "sort_by": "excess_cost"})
    assert list(columns(view, "ranking").items())[:2] == [
        ("Group", ["dear", "cheap"]),
        ("Excess cost", [row["excess_cost"] for row in answer["ranking"]]),
    ]
    assert "The worst by excess cost is dear, at " in view["sentence"]
    assert "The worst is cheap, at " in both(api, "/qmp-ranking", {"records": records})[1]["sentence"]


@pytest.mark.parametrize(("key", "levels"), [("customer", ["North", "South"]), ("process", ["new", "repaired"])])
def test_a_ranking_shows_who_differs_within_a_product(api, key, levels):
    records = [
        {"product": "card", key: level, "period": "2025-01", "returns": returns, "predicted": 100}
        for level, returns in zip(levels, (100, 400), strict=True)
    ]
    answer, view = both(api, "/qmp-ranking", {"records": records})
    found = columns(view, "differences")
    assert found["Times the rest"] == [row["ratio"] for row in answer["differences"]]
    assert f"card, {levels[1]}" in found["Group"]
    assert "The strongest difference: card, " in view["sentence"]


def test_a_family_that_was_forced_is_not_the_best_fit(api):
    assert "best fit" in both(api, "/fit-distribution", LIVES)[1]["sentence"]
    assert "best" not in json.dumps(both(api, "/fit-distribution", LIVES | {"distributions": ["exponential"]})[1])


def test_two_bad_windows_are_two_spans(api):
    excluded = ["2023-11", "2023-12", "2024-01", "2024-06", "2024-07"]
    answer = api.post("/screen-data", circuit_boards(1)) | {"exclude_shipped": excluded}
    assert "exclude: 2023-11 to 2024-01, 2024-06 to 2024-07." in view_of(api, "/screen-data", answer)["sentence"]


def test_a_plan_alone_has_no_reserve_to_show(api):
    model = api.post("/fit-distribution", FLEET | {"distributions": ["weibull"]})["model"]
    plan = {"planned_shipments": FLEET["shipments"], "model": model, "warranty": 24, "cost_per_return": 80}
    answer, view = both(api, "/predict-returns", plan)
    assert list(figures(view)) == ["Returns, next 12 months (units)", "Cost of those returns"]
    assert "nothing is shipped" in view["note"]
    assert b"reserve" not in fetch(api, "/predict-returns/render", answer, "svg")


@pytest.mark.parametrize(("held", "count", "narrow"), [(2, 4, True), (3, 4, False), (0, 3, False), (8, 12, True)])
def test_a_backtest_names_its_horizon_and_ranges_that_were_too_narrow(api, held, count, narrow):
    answer = api.post("/backtest", FLEET | {"horizon": 1})
    origins = [answer["origins"][0] | {"held": i < held} for i in range(count)]
    edited = answer | {"origins": origins, "coverage": held / count, "horizon": 6}
    sentence = view_of(api, "/backtest", edited)["sentence"]
    assert f"held in {held} of {count} past forecasts of the next 6 months" in sentence
    assert ("too narrow" in sentence) == narrow


@pytest.mark.parametrize("path", ["/predict-returns", "/fit-distribution"])
@pytest.mark.parametrize(("unit", "amount"), [("km", "1,400 km"), (None, "1,400")])
def test_the_median_unit_s_usage(api, path, unit, amount):
    _, view = both(api, path, driven(unit) | {"distributions": ["weibull"]})
    assert view["sentence"].endswith(f"The median unit's usage is {amount} a month.")
