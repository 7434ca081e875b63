"""All data here is synthetic."""

from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.alerts import read, request
from examples.synthetic import Table, life_from_hazard, simulate_fleet, weibull_life
from service.analyses.catalogue.alerts import find_alerts

MONTHS = np.arange(30)  # 2021-01 to 2023-06
BATCH = np.where((MONTHS == 12) | (MONTHS == 13), 5, 1)
RISE = np.where(MONTHS >= 27, 3, 1)
WEAR = weibull_life(2.5, 50)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fleet(seed=0, life=None, times=1, units=2000, **effects):
    return simulate_fleet(seed, np.broadcast_to(units, 30), life or weibull_life(1, 600 / times), **effects)


def catalogue(totals=False, peers=6, **tables):
    return request({f"S{i}": fleet(100 + i) for i in range(peers)} | tables, totals)


def alerts(body, prices=None):
    return find_alerts(read(body), prices or {}, 0.9)


def kinds(body):
    return sorted((each.product, each.kind) for each in alerts(body))


def test_a_batch_by_hand():
    """Each cohort returns 10 a month, and one returns 60 for its 10 months: 6 times, and 500 too many."""
    returned = np.triu(np.full((30, 30), 10))
    returned[20] *= 6
    body = request({"A": Table(np.full(30, 1000), returned, 0 * returned)}) | {"repairable": True}
    (alert,) = alerts(body, {"A": 40})
    assert (alert.ratio.value, alert.excess_returns, alert.excess_cost) == pytest.approx((6, 500, 20000))
    assert alert.message == (
        "Units of A shipped in 2022-09 have come back at 6.0 times the rate of its others at the same age. "
        "That is about 500 extra returns so far, which cost 20,000."
    )


@pytest.mark.parametrize(
    ("table", "kind", "span", "ratio"),
    [
        (fleet(vintage=BATCH), "bad_batch", ("2022-01", "2022-02"), 5),
        (fleet(vintage=np.where((MONTHS >= 9) & (MONTHS < 15), 5, 1)), "bad_batch", ("2021-10", "2022-03"), 5),
        (fleet(calendar=RISE), "rising", ("2023-04", "2023-06"), 3),
        (fleet(times=4), "high_rate", ("2021-01", "2023-06"), 4),
    ],
)
def test_one_fault_gets_one_alert(table, kind, span, ratio):
    (alert,) = alerts(catalogue(A=table))
    assert (alert.product, alert.kind, alert.start, alert.end) == ("A", kind, *span)
    assert alert.ratio.value == pytest.approx(ratio, rel=0.12)
    assert alert.excess_cost is None


def test_a_batch_that_lifts_the_whole_rate_is_only_a_batch():
    assert kinds(catalogue(A=fleet(vintage=np.where(MONTHS == 5, 60, 1)))) == [("A", "bad_batch")]


def test_two_batches_apart_get_two_alerts():
    found = alerts(catalogue(A=fleet(vintage=np.where(np.isin(MONTHS, [3, 20]), 6, 1))))
    assert [(each.start, each.end) for each in found] == [("2021-04", "2021-04"), ("2022-09", "2022-09")]


def test_wear_beats_a_high_rate_and_is_no_news_when_all_share_it():
    assert kinds(catalogue(A=fleet(life=WEAR))) == [("A", "wearing_out")]
    assert kinds(request({f"W{i}": fleet(i, WEAR) for i in range(6)})) == []


def test_a_ramp_after_installation_is_not_wear():
    assert kinds(catalogue(A=fleet(life=life_from_hazard(lambda age: np.minimum(age / 3, 1) / 600)))) == []


def test_improving_quality_is_not_wear():
    assert ("A", "wearing_out") not in kinds(catalogue(A=fleet(vintage=np.exp(1 - MONTHS / 10))))


def test_wear_past_the_warranty_is_not_reported():
    late = life_from_hazard(lambda age: np.maximum(age / 13, 1) ** 3 / 600)
    body = request({"A": fleet(life=late)})
    assert kinds(body) == [("A", "wearing_out")]
    assert kinds(body | {"warranty": 12, "returns_after_warranty": True}) == []


def test_a_sure_but_small_excess_is_quiet():
    assert kinds(catalogue(A=fleet(units=10**6, times=1.7), B=fleet(units=10**6, calendar=RISE**0.5))) == []


def test_totals_give_high_rates_and_rises():
    body = catalogue(totals=True, A=fleet(times=4), B=fleet(calendar=RISE))
    assert kinds(body) == [("A", "high_rate"), ("B", "rising")]


def test_early_failures_after_a_surge_in_sales_are_no_rise_in_totals():
    surge = fleet(life=weibull_life(0.3, 2e6), units=np.where(MONTHS >= 27, 30000, 2000))
    assert ("A", "rising") not in kinds(catalogue(totals=True, A=surge))


def test_a_mix_of_totals_and_cohorts():
    tables = {"A": fleet(times=4), "B": fleet(calendar=RISE), "C": fleet(vintage=BATCH)}
    random = np.random.default_rng(0)
    traced = {name: each.with_returns(random.binomial(each.returned, 0.6)) for name, each in tables.items()}
    rest = {name: each.with_returns(each.returned - traced[name].returned) for name, each in tables.items()}
    body = catalogue(**traced)
    body["returns"] += request(rest, totals=True)["returns"]
    assert kinds(body) == [("A", "high_rate"), ("B", "rising"), ("C", "bad_batch")]
    (batch,) = (each for each in alerts(body) if each.product == "C")
    assert batch.excess_returns == pytest.approx(0.8 * tables["C"].returned[12:14].sum(), rel=0.15)


def test_a_prediction_replaces_the_peers():
    fit = 1e9 / (600 * 730)
    items = [{"product": "S0", "failure_rate_fit": fit / 3}, {"product": "A", "failure_rate_fit": 4 * fit}]
    (alert,) = alerts(catalogue(A=fleet(times=4)) | {"products": items})
    assert (alert.product, alert.ratio.value) == ("S0", pytest.approx(3, rel=0.08))


def test_a_line_of_five_is_its_own_standard():
    body = catalogue(peers=12, **{f"F{i}": fleet(i, times=5) for i in range(5)})
    items = [{"product": f"F{i}", "product_line": "fans"} for i in range(5)]
    assert kinds(body | {"products": items}) == []
    assert len(kinds(body | {"products": items[:4]})) == 5


def test_what_is_out_of_cover_or_only_planned_is_skipped():
    body = catalogue(A=fleet(times=5, units=2000 * (MONTHS < 10)), B=fleet(vintage=BATCH))
    body["planned_shipments"] = [{"product": "new", "period": "2023-08", "units": 100}]
    assert kinds(body) == [("A", "high_rate"), ("B", "bad_batch")]
    assert kinds(body | {"warranty": 12}) == []


@pytest.mark.parametrize("more", [{}, {"timing": "interval"}, {"install_delay": 3}, {"reporting_delay": [0, 1]}])
@pytest.mark.parametrize("first", [0, 29])
def test_products_with_no_returns_or_no_time_in_service(first, more):
    empty = fleet(times=1e-9, units=5 * (first <= MONTHS))
    assert alerts(request(dict.fromkeys("ABC", empty)) | more) == []
    assert find_alerts([], {}, 0.9) == []


def test_dearest_first_whatever_the_order_of_rows():
    body = catalogue(A=fleet(times=4), B=fleet(calendar=RISE), C=fleet(vintage=BATCH))
    assert [each.product for each in alerts(body, {"C": 100, "B": 1})] == ["C", "B", "A"]
    backwards = body | {name: body[name][::-1] for name in ("shipments", "returns")}
    assert find_alerts(read(backwards)[::-1], {}, 0.9) == alerts(body)


@pytest.mark.parametrize("fault", [{"vintage": BATCH - 1}, {"calendar": RISE - 1}, {"times": 3}, {"life": WEAR}])
def test_codes_are_named_only_where_they_stand_out(api, fault):
    def coded(rows, codes):
        random = np.random.default_rng(0)
        return [row | {"count": 1, "code": str(random.choice(codes))} for row in rows for _ in range(row["count"])]

    body, usual = catalogue(peers=4, A=fleet(1, units=2000)), ["fan", "screen", "power"]
    extra = request({"A": fleet(2, **fault)})["returns"]
    for codes, named in ((["power"], ["power"]), (usual, [])):
        returns = coded(body["returns"], usual) + coded(extra, codes)
        (alert,) = api.post("/predict-catalogue", body | {"returns": returns})["alerts"]
        assert alert["codes"] == named
        assert ("'power'" in alert["message"]) == bool(named)


def test_daily_data_with_units_dead_on_arrival():
    """The last delivery is on the last day, so it has its dead units and almost no time in service."""
    random, shipments, returns = np.random.default_rng(0), [], []
    days = [str(date(2023, 1, 1) + timedelta(day)) for day in range(541)]
    for sold in range(0, 541, 36):
        shipments.append({"product": "A", "period": days[sold], "units": 5000})
        counts = random.poisson(0.3 * (6 if sold == 180 else 1), 541 - sold)
        counts[0] += random.poisson(40)
        row = {"product": "A", "shipped": days[sold]}
        returns += [row | {"period": days[sold + lag], "count": int(n)} for lag, n in enumerate(counts) if n]
    (alert,) = alerts({"shipments": shipments, "returns": returns, "resolution": "day", "as_of": days[-1]})
    assert (alert.kind, alert.start, alert.end) == ("bad_batch", days[180], days[180])
