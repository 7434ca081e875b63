"""What must not move a month-end, and sums with a closed form. Every synthetic fleet has a constant hazard."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtri

from benchmarks.catalogue_pooling import catalogue_request
from benchmarks.trials import holds, run
from examples.synthetic import Table, simulate_fleet
from schemas.catalogue import CatalogueRequest
from service.analyses.catalogue.close_product import ProductToClose, close_product
from service.analyses.catalogue.peers import learn_peers
from service.analyses.catalogue.products import read_catalogue
from service.analyses.fleet.currencies import Currencies
from service.base.notices import Notices
from tests.support import typed_model

RATE = 0.002


def fleet(seed, units, rate=RATE, cover=24, **effects):
    return simulate_fleet(seed, units, lambda age: rate * np.minimum(age, cover), **effects)


def body_of(tables, **options):
    first = next(iter(tables.values()))
    return catalogue_request(tables, first.month(len(first.units) - 1)) | {"horizon": 1} | options


def close(tables, **options):
    return run("/predict-catalogue", body_of(tables, **options))


def reserve(answer, prefix):
    return sum(each.reserve.claims.value for each in answer.products if each.product.startswith(prefix))


def to_come(table, rate=RATE, cover=24, delay=0):
    ages = np.clip(len(table.units) - np.arange(len(table.units)) - 0.5 - delay, 0, cover)
    return (table.units - table.returned.sum(1)) @ -np.expm1(-rate * (cover - ages))


YOUNG = {f"Y{i}": fleet(i, [0] * 22 + [2000] * 8) for i in range(5)}
YOUNG_ITEMS = [{"product": name, "warranty": 24} for name in YOUNG]
METER = {"product": "O0", "usage": {"rate_median": 1000, "rate_sigma": 0.05, "limit": 10_000}}


@pytest.mark.parametrize(
    ("odd", "options"),
    [
        (1, {"warranty": 24}),
        (1, {"warranty": 24, "products": [METER]}),
        (1, {"products": YOUNG_ITEMS}),
        (4, {"products": YOUNG_ITEMS}),
    ],
    ids=["the default is wrong for it", "on a meter", "missing", "several are missing"],
)
def test_cover_that_ends_sooner_teaches_the_others_no_stop(odd, options):
    short = {f"O{i}": fleet(10 + i, [2000] * 30, cover=10) for i in range(odd)}
    assert reserve(close(YOUNG | short, **options), "Y") == approx(sum(map(to_come, YOUNG.values())), rel=0.15)


def test_a_stop_that_a_few_of_many_show_is_their_own():
    tables = {f"P{i}": fleet(i, [2000] * 20, cover=12) for i in range(6)} | {"N": fleet(9, [0] * 19 + [100], 0)}
    tables |= {f"O{i}": fleet(10 + i, [4000] * 20, cover=4 + i) for i in range(3)}
    assert reserve(close(tables, warranty=12), "N") == approx(to_come(tables["N"], cover=12), rel=0.2)


@pytest.mark.parametrize("cables", [1, 3, 12])
def test_bulk_goods_that_never_come_back_are_not_typical(cables):
    like = {f"P{i}": fleet(i, [60] * 16) for i in range(10)} | {f"N{i}": fleet(i, [0] * 15 + [60]) for i in range(3)}
    beside = close(like | {f"C{i}": fleet(i, [80_000] * 16, 0) for i in range(cables)}, warranty=24)
    assert not beside.alerts
    assert reserve(beside, "C") < 1e-5 * cables * 16 * 80_000
    assert reserve(beside, "N") == approx(reserve(close(like, warranty=24), "N"), rel=0.2)


def test_a_new_line_learns_from_the_catalogue():
    tables = {f"O{i}": fleet(i, [800] * 20) for i in range(6)}
    tables |= {f"N{i}": fleet(i, [0] * 19 + [10], 0) for i in range(6)}
    tables["N0"].returned[-1, -1] = 1
    answer = close(tables, warranty=24, products=[{"product": f"N{i}", "product_line": "new"} for i in range(6)])
    assert reserve(answer, "N") == approx(59 * 23.5 * RATE, rel=0.4)


def test_launches_are_booked_at_their_mean_and_not_their_median():
    rates = RATE * np.exp(ndtri((np.arange(40) + 0.5) / 40))
    tables = {f"O{i}": fleet(i, [2000] * 14, rate, 12) for i, rate in enumerate(rates)}
    tables["N"] = Table(np.r_[np.zeros(13, dtype=int), 1], *np.zeros((2, 14, 14), dtype=int))
    assert reserve(close(tables, warranty=12), "N") == approx(np.mean(-np.expm1(-11.5 * rates)), rel=0.12)


def test_a_steady_catalogue_has_a_narrow_range_and_a_drifting_one_has_not():
    def spread(calendar):
        tables = {f"P{i}": fleet(i, [1000] * 30, calendar=calendar) for i in range(20)}
        claims = close(tables, warranty=24).reserve.claims
        return (claims.upper - claims.lower) / claims.value

    assert spread(1.0) < 0.15
    assert spread(np.exp(np.random.default_rng(1).normal(0, 0.1, 30).cumsum())) > 0.3


def test_splitting_by_line_barely_moves_a_reserve():
    tables = {f"P{i:03d}": fleet(i, [100 + i] * 14, cover=12) for i in range(140)}
    items = [{"product": name, "product_line": "large" if i >= 10 else "small"} for i, name in enumerate(tables)]
    whole = close(tables, warranty=12, products=items).products[:10]
    part = close(dict(list(tables.items())[:10]), warranty=12, products=items[:10]).products
    assert [each.reserve.claims.value for each in whole] == approx([p.reserve.claims.value for p in part], rel=0.06)
    assert [each.pooled_weight < 1 for each in whole] == [each.returns > 15 for each in whole]


def test_a_product_is_closed_from_plain_data_and_nothing_changes():
    products = read_catalogue(CatalogueRequest.model_validate(body_of(YOUNG, warranty=24)), Notices()).products
    task = ProductToClose(products[0], learn_peers(products).of(products[0]), None, Currencies(None, {}))
    before = task.product.notices.all()
    here = close_product(task)
    there = pickle.loads(pickle.dumps(close_product(pickle.loads(pickle.dumps(task)))))
    assert there.forecast == here.forecast
    assert (there.ledger.reserve.claims.paths == here.ledger.reserve.claims.paths).all()
    assert task.product.notices.all() == before


def dead_on_arrival(seed):
    table = fleet(seed, [8000] * 20, cover=12, install_delay=2)
    table.returned[np.diag_indices(20)] += 40
    return table


def test_returns_before_service_are_paid_once_and_make_no_bad_batch():
    tables = {name: dead_on_arrival(i) for i, name in enumerate("AB")}
    answer = close(tables, warranty=12, install_delay=2, cost_per_return=1)
    assert answer.reserve.roll_forward.paid == approx(sum(each.returned[:, -1].sum() for each in tables.values()))
    assert answer.reserve.claims.value == approx(sum(to_come(t, cover=12, delay=2) for t in tables.values()), rel=0.06)
    assert not answer.alerts


@pytest.mark.parametrize("method", ["adaptive", "distribution"])
def test_a_plan_has_its_returns_before_service_at_once(method):
    table = dead_on_arrival(3)
    body = table.request() | {"warranty": 12, "install_delay": 2, "horizon": 1, "method": method}
    plan = {"planned_shipments": [{"period": table.month(20), "units": 16_000}]}
    without, planned = (run("/predict-returns", body | extra) for extra in ({}, plan))
    assert planned.total.value - without.total.value == approx(80, abs=0.5)
    assert [row.actual for row in without.history] == table.returned.sum(0).tolist()


@pytest.mark.parametrize("level", [0.25, 1, 4])
def test_unreported_claims_follow_their_month(level):
    table = fleet(5, [20_000] * 20, cover=12, calendar=np.r_[np.ones(19), level])
    whole = table.returned[:, -1].sum()
    table.returned[:, -1] = np.random.default_rng(5).binomial(table.returned[:, -1], 0.5)
    body = table.request() | {"warranty": 12, "reporting_delay": [0.5, 1]}
    unreported = run("/predict-returns", body).reserve.unreported
    assert unreported.value == approx(whole / 2, rel=0.2)
    assert holds(unreported, whole - table.returned[:, -1].sum())


def test_products_of_one_model_share_its_error():
    model = typed_model("exponential", mean=400) | {"covariance": [[0.16]]}
    plan = [{"product": f"P{i}", "period": "2024-01", "units": 10_000} for i in range(20)]
    total = run("/predict-catalogue", {"planned_shipments": plan, "model": model, "horizon": 6}).total
    bounds = 200_000 * -np.expm1(-5.5 / 400 * np.exp(0.4 * ndtri([0.05, 0.95])))
    assert [total.lower, total.upper] == approx(bounds, rel=0.05)


def test_a_backtest_leaves_out_what_is_not_on_record():
    tables = {f"P{i}": fleet(i, [3000] * 16, cover=12) for i in range(3)}
    tables["N"] = new = fleet(9, [0] * 10 + [50_000] * 6, cover=12)
    new.returned[:, :12] = 0
    options = {"warranty": 12, "horizon": 4, "origins": [new.month(9)]}
    options["products"] = [{"product": "N", "records_from": new.month(12)}]
    [row] = run("/backtest-catalogue", body_of(tables, **options)).origins
    assert row.actual == sum(table.returned[:, 10:14].sum() for table in tables.values())
    assert row.forecast.value == approx(row.actual, rel=0.15)


def test_shipping_months_do_not_hide_an_epidemic_in_one_launch():
    launch = Table(np.r_[9000, np.zeros(17, dtype=int)], *np.zeros((2, 18, 18), dtype=int))
    launch.returned[0] = [2] * 14 + [12, 30, 60, 120]
    assert [alert.kind for alert in close({"A": launch}).alerts] == ["rising"]
    launch.returned[0] = 2
    assert not close({"A": launch}).alerts
