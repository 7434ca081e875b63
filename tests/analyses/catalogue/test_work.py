"""Refusing a catalogue by its estimated cost, with remedies that work. The catalogues are synthetic."""

import json
import re
from datetime import date, timedelta
from unittest.mock import Mock

import pytest

from schemas.catalogue import CatalogueBacktestRequest, CatalogueRequest
from service.analyses.catalogue.products import read_catalogue
from service.analyses.catalogue.work import Size, check_work
from service.base.limits import command_limits, is_set
from service.base.notices import Notices
from service.base.settings import settings
from service.cli.main import main
from service.core.errors import Refusal
from service.core.periods import Period

PATH, MONTH = "/predict-catalogue", Period.holding(date(2025, 12, 1), "month")
PRICED = CatalogueRequest(warranty=24, cost_per_return=50)
MONTHS = [f"{year}-{month:02d}" for year in (2024, 2025) for month in range(1, 13)]


def sizes(products, periods=36, lines=12, cover=24, reach=12):
    return [Size(f"L{i % lines}", 3 * periods, periods, periods, cover, reach) for i in range(products)]


def refusal(given, request=PRICED, as_of=MONTH):
    with pytest.raises(Refusal) as raised:
        check_work(request, given, as_of)
    assert raised.value.code == "limit_exceeded"
    return raised.value.faults[0].message


def number(pattern, message):
    return int(re.search(pattern, message)[1].replace(",", ""))


def catalogue(products, periods=MONTHS):
    rows = [{"product": f"P{i}", "period": each, "units": 100} for i in range(products) for each in periods]
    return {"shipments": rows, "warranty": 12, "cost_per_return": 50}


@pytest.fixture(autouse=True)
def two_cores(environment):
    environment(jobs=2)


@pytest.mark.parametrize(
    "given",
    [
        sizes(1500, 60, lines=50),
        sizes(1200, 120),
        sizes(6, 1095, lines=1, cover=730),
        sizes(20, lines=1, cover=1200),
        sizes(20, lines=1, reach=1200),
    ],
)
def test_what_finishes_in_time_is_accepted(given):
    check_work(PRICED, given, MONTH)


def test_the_refusal_gives_the_whole_size_and_splits_by_line():
    message = refusal(sizes(9000, 60))
    assert "9,000 products in 12 lines, up to 60 months of history, 24 of cover and a horizon of 12" in message
    assert "limit of 60 (FIELDCAST_MAX_SECONDS)" in message
    assert "each product line" in message
    assert "the command" in message
    assert "resolution" not in message


def test_one_line_is_told_how_many_products_would_do():
    message = refusal(sizes(9000, lines=1))
    assert "product line" not in message
    most = number(r"at most ([\d,]+) products", message)
    check_work(PRICED, sizes(most, lines=1), MONTH)
    assert "as previous" in refusal(sizes(most + 1, lines=1))


def test_previous_is_not_advised_where_nothing_is_fitted_again():
    assert "previous" not in refusal(sizes(9000, 120, lines=1), CatalogueRequest(warranty=24))


def test_a_shorter_horizon_that_is_advised_is_accepted():
    most = number(r"horizon to ([\d,]+)", refusal(sizes(900, reach=1200)))
    check_work(PRICED, sizes(900, reach=most), MONTH)


def test_a_backtest_is_told_how_many_origins_would_do():
    message = refusal(sizes(400), CatalogueBacktestRequest(origins=MONTHS, horizon=1))
    assert "24 origins" in message
    most = number(r"at most (\d+) dates? in origins", message)
    check_work(CatalogueBacktestRequest(origins=MONTHS[-most:], horizon=1), sizes(400), MONTH)


def test_more_cores_take_more(environment):
    environment(jobs=1)
    refusal(sizes(4000))
    environment(jobs=16)
    check_work(PRICED, sizes(4000), MONTH)


def test_a_cluster_counts_for_its_workers(environment, monkeypatch):
    environment(jobs=1, cluster="tcp://127.0.0.1:1")
    cluster = Mock(size=16)
    monkeypatch.setattr("service.base.cores.cluster.Cluster", lambda address: cluster)
    check_work(PRICED, sizes(4000), MONTH)
    cluster.size = 1
    refusal(sizes(4000))
    assert cluster.close.call_count == 2


def test_memory_is_estimated_too(environment):
    environment(max_seconds=10**6)
    assert "FIELDCAST_MAX_MEMORY_BYTES" in refusal(sizes(3000, 520))


def test_days_are_refused_before_any_fleet_is_built_and_months_are_advised(api, monkeypatch):
    days = [str(date(2023, 1, 1) + timedelta(day)) for day in range(1095)]
    body = catalogue(80, days) | {"resolution": "day", "warranty": 730}
    with monkeypatch.context() as patch:
        patch.delattr("service.analyses.catalogue.products.build_fleet")
        message = api.refuse(PATH, body, "limit_exceeded", "products")
    assert "80 products in 1 line, up to 1,095 days of history, 730 of cover" in message
    assert 'resolution to "month"' in message
    by_month = CatalogueRequest.model_validate(body | {"resolution": "month", "warranty": 24})
    assert len(read_catalogue(by_month, Notices()).products) == 80


def test_a_mistyped_year_costs_only_its_product():
    body = catalogue(3)
    body["shipments"].append({"product": "P0", "period": "1025-01", "units": 1})
    found = read_catalogue(CatalogueRequest.model_validate(body), Notices())
    assert [each.product for each in found.left_out] == ["P0"]


def test_a_limit_on_cells_that_is_set_holds_for_their_whole_sum(api, environment):
    environment(max_cells=2000)
    message = api.refuse(PATH, catalogue(10), "limit_exceeded", "shipments")
    assert "5,760 for products × shipping periods × periods" in message  # 10 × 24 × 24
    assert "at most 3 products" in message
    assert "the command" not in message


@pytest.mark.parametrize("given", [sizes(50_000), sizes(10_000, 120), sizes(10_000, 156, cover=104)])
def test_the_command_has_no_limit_on_the_work(given):
    with command_limits():
        check_work(PRICED, given, MONTH)
        assert not is_set("max_products")
    assert (settings().max_products, settings().max_seconds) == (10_000, 60)


@pytest.mark.parametrize(("setting", "value"), [("max_products", 2), ("max_rows", 50), ("max_seconds", 0.001)])
def test_the_command_keeps_only_a_limit_that_is_set(setting, value, environment, tmp_path, capsys):
    (path := tmp_path / "request.json").write_text(json.dumps(catalogue(3)))

    def status():
        with pytest.raises(SystemExit) as stop:
            main(["predict-catalogue", str(path), "-o", str(tmp_path / "answer.json")])
        return stop.value.code

    vars(settings())[setting] = value  # as though it were the service's default
    assert status() == 0
    environment(**{setting: value})
    assert status() != 0
    assert f"FIELDCAST_{setting.upper()}" in capsys.readouterr().err
