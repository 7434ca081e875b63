"""/predict-catalogue, on synthetic catalogues."""

import random
from datetime import date

import numpy as np
import pytest

from benchmarks.catalogue_pooling import Kind, catalogue_request, simulate_catalogue
from examples.synthetic import simulate_fleet, weibull_life
from tests.support import assert_ordered, holds, typed_model, warned

PATH, AS_OF = "/predict-catalogue", "2021-12"
TABLES = simulate_catalogue(1, 4, Kind(), seen=12, later=0)
SMALL = catalogue_request(TABLES, AS_OF) | {"horizon": 3}
ITEMS = [
    {"product": "P0000", "product_line": "pumps", "warranty": 6, "cost_per_return": 200},
    {"product": "P0001", "product_line": "pumps", "spares": {"turnaround": 2}},
    {"product": "P0002", "product_line": "valves"},
]
CLOSE = SMALL | {"products": ITEMS, "warranty": 18, "cost_per_return": 50}
FIGURES = {
    "total": lambda sums: sums["total"]["value"],
    "periods": lambda sums: [row["returns"]["value"] for row in sums["forecast"]],
    "cost": lambda sums: sums["cost"]["value"],
    "claims": lambda sums: sums["reserve"]["claims"]["value"],
    "reserve": lambda sums: sums["reserve"]["cost"]["value"],
    "movements": lambda sums: [
        sums["reserve"]["roll_forward"][key] for key in ("opening", "paid", "new_sales", "change_in_estimate")
    ],
    "causes": lambda sums: [each["amount"] for each in sums["reserve"]["roll_forward"]["causes"]],
}


def by_name(answer):
    return {each["product"]: each for each in answer["products"]}


def adding(body, **tables):
    return body | {key: [*body.get(key, []), *rows] for key, rows in tables.items()}


def shipped(product, units, *periods):
    return [{"product": product, "period": period, "units": units} for period in periods]


@pytest.fixture(scope="module")
def close(api):
    return api.post(PATH, CLOSE)


@pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)
def test_values_add_up_over_products_and_lines(close, figure):
    assert [each["product_line"] for each in close["product_lines"]] == ["pumps", "valves", None]
    assert np.sum([figure(each) for each in close["products"]], 0) == pytest.approx(figure(close), rel=1e-5)
    for line in close["product_lines"]:
        members = [figure(each) for each in close["products"] if each["product_line"] == line["product_line"]]
        assert len(members) == line["products"]
        assert np.sum(members, 0) == pytest.approx(figure(line), rel=1e-5)


def test_the_totals_range_is_narrower_than_the_sum_of_the_products(close):
    assert_ordered(close)
    widths = [each["total"]["upper"] - each["total"]["lower"] for each in [close, *close["products"]]]
    assert max(widths[1:]) < widths[0] < sum(widths[1:])


def test_the_roll_forward_adds_up_and_pays_the_months_claims(close):
    for each in [close, *close["products"], *close["product_lines"]]:
        moves = each["reserve"]["roll_forward"]
        closing = moves["opening"] - moves["paid"] + moves["new_sales"] + moves["change_in_estimate"]
        assert (moves["since"], closing) == ("2021-11", pytest.approx(each["reserve"]["cost"]["value"], rel=1e-5))
    assert by_name(close)["P0003"]["reserve"]["roll_forward"]["paid"] == 50 * TABLES["P0003"].returned[:, -1].sum()


@pytest.mark.parametrize("since", ["2021-11", "2021-06"])
def test_the_opening_is_what_was_booked_at_the_last_close(api, since):
    now = api.post(PATH, CLOSE | {"reserve_since": since})
    known = {key: [row for row in CLOSE[key] if row["period"] <= since] for key in ("shipments", "returns")}
    then = api.post(PATH, CLOSE | known | {"as_of": since})
    booked = dict.fromkeys(TABLES, 0) | {name: FIGURES["reserve"](each) for name, each in by_name(then).items()}
    openings = {name: each["reserve"]["roll_forward"]["opening"] for name, each in by_name(now).items()}
    assert openings == pytest.approx(booked, rel=1e-6)


def test_the_order_of_products_and_rows_changes_no_byte(api):
    shuffled = {key: random.Random(1).sample(CLOSE[key], len(CLOSE[key])) for key in ("shipments", "returns")}
    first = api.http.post(PATH, json=CLOSE)
    assert first.status_code == 200
    assert api.http.post(PATH, json=CLOSE | shuffled | {"products": ITEMS[::-1]}).content == first.content


@pytest.mark.parametrize("totals", [False, True])
def test_one_product_is_predict_returns(api, totals):
    options = {"warranty": 18, "cost_per_return": 50, "spares": {"turnaround": 2}, "reserve_since": "2021-10"}
    alone = api.post("/predict-returns", TABLES["P0000"].request(totals=totals) | options)
    answer = api.post(PATH, catalogue_request({"A": TABLES["P0000"]}, AS_OF, totals=totals) | options)
    for key in ("total", "forecast", "cost", "reserve"):
        assert answer[key] == answer["products"][0][key] == alone[key]
    assert answer["products"][0]["spares"] == alone["spares"]


def test_a_product_has_its_own_warranty_cost_and_spares(close):
    own, usual = by_name(close)["P0000"], by_name(close)["P0001"]
    for product, warranty, cost in [(own, 6, 200), (usual, 18, 50)]:
        assert product["warranty"] == len(product["reserve"]["run_off"]) == warranty
        assert product["cost"]["value"] == pytest.approx(cost * product["total"]["value"], rel=1e-5)
    assert own["spares"] is None
    assert usual["spares"][0]["stock"] > usual["forecast"][1]["cumulative"]["value"]


def test_a_products_own_model_or_prior_takes_the_place_of_its_peers(api):
    # Both say 1% a month, several times the peers' rate.
    rate = 0.01 / 730.5 * 1e9
    items = [
        {"product": "saved", "model": typed_model("weibull", shape=1, scale=100)},
        {
            "product": "guessed",
            "prior": {"failure_rate_fit": {"value": rate, "lower": 0.9 * rate, "upper": rate / 0.9}},
        },
    ]
    plan = shipped("saved", 100_000, "2022-01") + shipped("guessed", 100_000, "2022-01")
    found = by_name(api.post(PATH, adding(SMALL, planned_shipments=plan, products=items)))
    expected = 100_000 * (1 - 100 * (np.exp(-0.02) - np.exp(-0.03)))  # aged 2 to 3 months at the end
    assert found["saved"]["total"]["value"] == pytest.approx(expected, rel=0.005)
    assert found["guessed"]["total"]["value"] == pytest.approx(expected, rel=0.3)
    assert found["saved"]["pooled_weight"] == found["guessed"]["pooled_weight"] == 0


def test_products_with_totals_only_no_returns_or_only_a_plan(api):
    rate = 0.002
    tables = {f"P{i}": simulate_fleet(i, [3000] * 12, weibull_life(1, 1 / rate)) for i in range(7)}
    totals = catalogue_request({"totals": tables.pop("P6")}, AS_OF, totals=True)
    body = adding(
        catalogue_request(tables, AS_OF) | {"horizon": 6},
        shipments=totals["shipments"] + shipped("quiet", 50, AS_OF),
        returns=totals["returns"],
        planned_shipments=shipped("new", 10_000, "2022-01"),
    )
    found = by_name(api.post(PATH, body))
    for name, unit_months in {"totals": 36_000 * 6, "quiet": 50 * 6, "new": 10_000 * 5.5}.items():
        assert found[name]["total"]["value"] == pytest.approx(rate * unit_months, rel=0.2), name
    assert found["quiet"]["pooled_weight"] == found["new"]["pooled_weight"] == 1
    assert "forecast_from_peers" in warned(found["new"])


def test_a_new_product_follows_its_own_line(api):
    rates = {"good": 0.001, "poor": 0.01}
    tables = {
        f"{line}{i}": simulate_fleet(i, [3000] * 12, weibull_life(1, 1 / rate))
        for line, rate in rates.items()
        for i in range(5)
    }
    plan = [row for line in rates for row in shipped(line, 10_000, "2022-01")]
    items = [{"product": name, "product_line": name[:4]} for name in [*tables, *rates]]
    body = catalogue_request(tables, AS_OF) | {"planned_shipments": plan, "products": items, "horizon": 6}
    found = by_name(api.post(PATH, body))
    for line, rate in rates.items():
        assert found[line]["total"]["value"] == pytest.approx(10_000 * rate * 5.5, rel=0.25)


def test_a_bad_product_is_left_out_by_the_requests_row_and_changes_no_sum(api, close):
    early = {"product": "bad", "shipped": "2021-06", "period": "2021-03"}
    answer = api.post(PATH, adding(CLOSE, shipments=shipped("bad", 100, "2021-06"), returns=[early]))
    [left] = answer["left_out"]
    assert left["product"] == "bad"
    assert left["location"].startswith(f"returns[{len(CLOSE['returns'])}]")
    assert "products_left_out" in warned(answer)
    assert all(answer[key] == close[key] for key in ("total", "reserve", "products", "basis"))


def test_refusals(api):
    many = [row for i in range(10_001) for row in shipped(f"P{i}", 1, AS_OF)]
    message = api.refuse(PATH, {"shipments": many}, "limit_exceeded", "products")
    assert "FIELDCAST_MAX_PRODUCTS" in message
    assert "10,001 products" in message
    assert "the command" in message
    assert "FIELDCAST_MAX_HORIZON" in api.refuse(PATH, SMALL | {"horizon": 10**5}, "limit_exceeded", "horizon")
    twice = [{"product": "P0000", "warranty": 6}, {"product": "P0000", "warranty": 7}]
    api.refuse(PATH, SMALL | {"products": twice}, "invalid_request", "products[1]")
    api.refuse(PATH, {}, "insufficient_data", "shipments")


@pytest.mark.parametrize(
    "label",
    [
        lambda i: "{}-W{:02d}".format(*date.fromordinal(738_100 + 7 * i).isocalendar()),
        lambda i: f"{2020 + i // 4}-Q{i % 4 + 1}",
    ],
    ids=["weeks", "quarters"],
)
def test_other_periods(api, label):
    tables = {f"P{i}": simulate_fleet(i, [2000] * 14, weibull_life(1, 500)) for i in range(4)}
    body = catalogue_request(tables, "2022-02")
    labels = {tables["P0"].month(i): label(i) for i in range(14)}
    for key in ("shipments", "returns"):
        body[key] = [{field: labels.get(value, value) for field, value in row.items()} for row in body[key]]
    answer = api.post(PATH, body | {"as_of": label(13), "horizon": 4})
    survivors = sum(table.units.sum() - table.returned.sum() for table in tables.values())
    expected = survivors * -np.expm1(-4 / 500)
    assert [row["period"] for row in answer["forecast"]] == [label(i) for i in range(14, 18)]
    assert answer["total"]["value"] == pytest.approx(expected, rel=0.1)
    assert holds(answer["total"], expected)


PAIR = catalogue_request({name: TABLES[name] for name in ("P0000", "P0003")}, AS_OF)
PAIR |= {"horizon": 2, "warranty": 6, "cost_per_return": 10}
PLANS = {"planned_shipments": shipped("A", 10, "2022-01") + shipped("B", 10, "2022-03")}
ODD = {
    "no returns": PAIR | {"returns": []},
    "one period": {"shipments": shipped("A", 1, AS_OF) + shipped("B", 1, AS_OF), "warranty": 1, "cost_per_return": 1},
    "plans alone": PLANS,
    "plans and a prior": PLANS | {"prior": {"failure_rate_fit": {"value": 500}}, "warranty": 6, "cost_per_return": 1},
    "as_of before all": PAIR | {"as_of": "2019-01"},
    "as_of long after": PAIR | {"as_of": "2025-01"},
    "a close before all": PAIR | {"reserve_since": "2019-01"},
    "no units": adding(PAIR, shipments=shipped("A", 0, AS_OF)),
    "vast": adding(PAIR, shipments=shipped("A", 10**9, "2021-01")),
    "returns alone": adding(PAIR, returns=[{"product": "A", "period": AS_OF}]),
    "all came back": adding(
        PAIR, shipments=shipped("A", 5, "2021-02"), returns=[{"product": "A", "period": "2021-02", "count": 5}]
    ),
    "a distant plan": adding(PAIR, planned_shipments=shipped("A", 5, "2030-01")),
    "an early plan": adding(PAIR, planned_shipments=shipped("A", 5, "2020-01")),
    "one with a history": catalogue_request({"P": TABLES["P0000"]}, AS_OF) | PLANS,
    "free": PAIR | {"cost_per_return": 0},
    "a distribution": PAIR | {"method": "distribution", "distributions": ["weibull"]},
    "high confidence": PAIR | {"confidence": 0.99},
    "years": PAIR | {"resolution": "year"},
    "exact timing": PAIR | {"timing": "exact"},
} | {
    f"own {name}": PAIR | {"products": [{"product": "P0000"} | own]}
    for name, own in {
        "short warranty": {"warranty": 0.001},
        "endless warranty": {"warranty": 100_000},
        "install_delay": {"install_delay": 40},
        "service_life": {"service_life": 0.5},
        "records_from": {"records_from": "2030-01"},
        "reporting_delay": {"reporting_delay": [0, 0, 1]},
        "replaced repairs": {"repairable": True, "replaced": True},
        "returns_after_warranty": {"returns_after_warranty": True},
        "exclude_shipped": {"exclude_shipped": [TABLES["P0000"].month(i) for i in range(12)]},
        "spares": {"spares": {"turnaround": 2, "service_level": 0.999}},
        "model": {"model": typed_model("weibull", shape=8, scale=0.1)},
    }.items()
}
# Every other one must be answered.
REFUSED = {
    "plans alone": ("insufficient_data", "as_of"),
    "as_of before all": ("insufficient_data", "as_of"),
    "exact timing": ("impossible_data", "returns[0]"),
}
REFUSED_BY_BACKTEST = REFUSED | {
    "one period": ("insufficient_data", "horizon"),
    "plans and a prior": ("insufficient_data", "as_of"),
    "one with a history": ("insufficient_data", "horizon"),
    "years": ("insufficient_data", "horizon"),
}
# Every other product must be forecast.
LEFT_OUT = {
    "no units": ["A"],
    "returns alone": ["A"],
    "an early plan": ["A"],
    "own install_delay": ["P0000"],
    "own records_from": ["P0000"],
    "own replaced repairs": ["P0000"],
    "own exclude_shipped": ["P0000"],
}


@pytest.mark.parametrize("path", [PATH, "/backtest-catalogue"])
@pytest.mark.parametrize("name", ODD)
def test_an_odd_request_is_answered_unless_it_cannot_be(api, path, name):
    body, refused = ODD[name], REFUSED if path == PATH else REFUSED_BY_BACKTEST
    response = api.http.post(path, json=body if path == PATH else body | {"origins": ["2021-08"]})
    assert response.status_code == (422 if name in refused else 200), response.text
    answer = response.json()
    if name in refused:
        assert (answer["code"], answer["errors"][0]["location"]) == refused[name]
        return
    assert [each["product"] for each in answer["left_out"]] == LEFT_OUT.get(name, [])
    if path == PATH:
        assert_ordered(answer)
        named = {row["product"] for key in ("shipments", "returns", "planned_shipments") for row in body.get(key, [])}
        assert {each["product"] for each in answer["products"] + answer["left_out"]} == named
        assert answer["total"]["value"] == pytest.approx(sum(map(FIGURES["total"], answer["products"])), rel=1e-5)


@pytest.mark.parametrize("period", ["2022-12", "2021-13", "2021-Q2"])
def test_a_bad_products_dates_do_not_move_the_others(api, period):
    body = {name: value for name, value in PAIR.items() if name != "as_of"}
    plain = api.post("/predict-catalogue", body)
    found = api.post("/predict-catalogue", body | {"returns": [*body["returns"], {"product": "bad", "period": period}]})
    assert (found["basis"], found["total"]) == (plain["basis"], plain["total"])
    assert [each["product"] for each in found["left_out"]] == ["bad"]


def test_a_date_that_one_product_alone_reaches_is_named(api):
    ends = {"A": "2025-03", "B": "2025-03", "C": "2025-09"}
    shipments = [{"product": name, "period": "2025-01", "units": 100} for name in ends]
    returns = [{"product": name, "period": end} for name, end in ends.items()]
    warnings = api.post("/predict-catalogue", {"shipments": shipments, "returns": returns})["warnings"]
    assert any(each["code"] == "quiet_periods" and "Only 'C'" in each["message"] for each in warnings)
