"""Drivers, on synthetic units whose faults are known."""

from collections import Counter

import numpy as np
import pytest

from tests.support import holds, warned

PATH = "/predict-catalogue"
MONTHS, COVER, RATE = 24, 18, 0.002  # the usual claims a unit and month
LINES = {"A1": "A", "A2": "A", "A3": "A", "B1": "B", "B2": "B", "B3": "B"}


def month(number):
    return f"{2024 + int(number) // 12}-{int(number) % 12 + 1:02d}"


class Maker:
    """300 units a product and month, each built in the month before it is shipped, and repaired when it fails."""

    def __init__(self, seed=0):
        self.random = random = np.random.default_rng(seed)
        size = len(LINES) * MONTHS * 300
        self.product = np.repeat(list(LINES), MONTHS * 300)
        self.shipped = np.tile(np.repeat(np.arange(MONTHS), 300), len(LINES)) + random.random(size)
        self.built = self.shipped.astype(int) - 1
        self.start = self.shipped.copy()
        self.in_line_a = np.char.startswith(self.product, "A")
        self.levels = {
            "Lot": np.char.add(np.char.mod("L%d-", self.built), random.choice(["x", "y", "z"], size)),
            "Plant": random.choice(["North", "South"], size),
        }
        self.customer = random.choice(["Acme", "Bolt", "Core"], size)
        self.faults = [("Usual", np.full(size, RATE), 100)]

    def with_bad_lot(self, rate=0.01, cost=100):
        self.is_bad = (
            self.in_line_a & (self.built >= 14) & (self.built < 18) & (self.random.random(len(self.built)) < 0.4)
        )
        self.levels["Lot"][self.is_bad] = "BAD"
        self.faults.append(("Capacitor", rate * self.is_bad, cost))
        return self

    def owed(self, fault=None):
        left = np.clip(self.start + COVER - MONTHS, 0, COVER)
        return sum(rates @ left * cost for code, rates, cost in self.faults if fault in (None, code))

    def request(self, **options):
        returns = []
        for code, rates, cost in self.faults:
            units = np.repeat(np.arange(len(rates)), np.random.default_rng(len(code)).poisson(rates * COVER))
            times = self.start[units] + COVER * np.random.default_rng(len(units)).random(len(units))
            returns += [
                self._claim(unit, time, code, cost) for unit, time in zip(units, times, strict=True) if time < MONTHS
            ]
        sold = Counter(
            zip(self.product.tolist(), self.shipped.astype(int).tolist(), self.customer.tolist(), strict=True)
        )
        return {
            "shipments": [
                {"product": product, "period": month(at), "units": units, "factors": {"Customer": customer}}
                for (product, at, customer), units in sold.items()
            ],
            "returns": returns,
            "builds": {
                "product": self.product.tolist(),
                "period": [month(each) for each in self.built],
                "factors": {name: each.tolist() for name, each in self.levels.items()},
            },
            "products": [{"product": name, "product_line": line} for name, line in LINES.items()],
            "warranty": COVER,
            "repairable": True,
            "as_of": month(MONTHS - 1),
        } | options

    def _claim(self, unit, time, code, cost):
        levels = {name: str(each[unit]) for name, each in self.levels.items()} | {"Customer": str(self.customer[unit])}
        dates = {"shipped": month(self.shipped[unit]), "built": month(self.built[unit]), "period": month(time)}
        return {"product": str(self.product[unit]), "code": code, "cost": cost, "factors": levels} | dates


def found(answer):
    return [(each["factor"], each["level"]) for each in answer["drivers"]]


@pytest.fixture(scope="module")
def faulty(api):
    maker = Maker().with_bad_lot(cost=300)
    return maker, api.post(PATH, maker.request())


def test_a_lot_is_named_with_its_products_units_ratio_and_code(faulty):
    maker, answer = faulty
    [driver] = answer["drivers"]
    assert (driver["factor"], driver["level"], driver["codes"]) == ("Lot", "BAD", ["Capacitor"])
    assert (driver["products"], driver["units"]) == (["A1", "A2", "A3"], maker.is_bad.sum())
    assert holds(driver["ratio"], (RATE + 0.01) / RATE)
    assert sum(row["returns"] - row["usual"] for row in driver["evidence"]) == pytest.approx(driver["excess_returns"])
    assert answer["factors_searched"] == ["Lot", "Plant", "Customer"]


def test_it_is_priced_at_its_own_cost_and_reserved_once(faulty):
    maker, answer = faulty
    assert holds(answer["drivers"][0]["cost_to_come"], maker.owed("Capacitor"))
    assert answer["drivers"][0]["cost_to_come"]["value"] == pytest.approx(maker.owed("Capacitor"), rel=0.3)
    assert answer["reserve"]["cost"]["value"] == pytest.approx(maker.owed(), rel=0.12)


def test_the_alerts_that_it_explains_are_grouped_under_it(api):
    answer = api.post(PATH, Maker().with_bad_lot(0.03).request())
    assert {(each["product"], each["driver"]) for each in answer["alerts"]} == {(f"A{i}", "BAD") for i in (1, 2, 3)}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_sound_maker_is_quiet_though_one_customer_has_no_shelf(api, seed):
    maker = Maker(seed)
    maker.start += 3 * (maker.customer != "Acme")
    assert not api.post(PATH, maker.request(as_of=month(8)))["drivers"]


def test_a_version_that_only_travels_with_the_lot_is_not_blamed(api):
    maker = Maker().with_bad_lot(0.02)
    maker.levels["Version"] = np.where((maker.built >= 14) & (maker.built < 18), "v2", "v1")
    assert found(api.post(PATH, maker.request())) == [("Lot", "BAD")]


def test_two_levels_that_cannot_be_told_apart_are_both_named(api):
    maker = Maker().with_bad_lot()
    maker.levels["Supplier"] = np.where(maker.is_bad, "Cheap", "Usual")
    [driver] = api.post(PATH, maker.request())["drivers"]
    assert {driver["level"], *(each["level"] for each in driver["alternatives"])} == {"BAD", "Cheap"}
    assert "cannot tell them apart" in driver["message"]


def test_a_bad_month_of_building_blames_none_of_its_lots(api):
    maker = Maker()
    maker.faults.append(("Solder", 0.02 * (maker.built == 10), 100))
    answer = api.post(PATH, maker.request())
    assert not answer["drivers"]
    assert {each["kind"] for each in answer["alerts"]} == {"bad_batch"}


def test_a_customer_is_found_from_the_rows_own_factors(api):
    maker = Maker()
    maker.faults.append(("Dropped", 0.004 * (maker.customer == "Bolt"), 100))
    assert found(api.post(PATH, maker.request(builds=None))) == [("Customer", "Bolt")]


def test_claims_with_no_shipping_date_are_aged_from_their_building(api):
    body = Maker().with_bad_lot().request()
    body["returns"] = [row | {"shipped": None} for row in body["returns"]]
    assert found(api.post(PATH, body)) == [("Lot", "BAD")]


def test_claims_that_match_no_build_record_still_count_in_its_excess(api, faulty):
    maker, whole = faulty
    body = maker.request()
    body["returns"][::2] = [row | {"factors": None, "built": None} for row in body["returns"][::2]]
    [driver] = api.post(PATH, body)["drivers"]
    assert driver["excess_returns"] == pytest.approx(whole["drivers"][0]["excess_returns"], rel=0.2)


def test_a_column_that_tells_units_apart_is_no_factor(api):
    maker = Maker().with_bad_lot()
    maker.levels["Board"] = np.arange(len(maker.built)).astype(str)
    answer = api.post(PATH, maker.request())
    assert "factor_not_searched" in warned(answer)
    assert found(answer) == [("Lot", "BAD")]


def test_a_column_that_records_the_outcome_is_no_factor(api, faulty):
    maker, whole = faulty
    body = maker.request()
    builds = body["builds"]
    builds["factors"]["Reworked"] = ["No"] * len(builds["product"])
    for row in body["returns"]:
        row["factors"]["Reworked"] = "Yes"
        builds["product"].append(row["product"])
        builds["period"].append(row["built"])
        for name, column in builds["factors"].items():
            column.append(row["factors"][name])
    answer = api.post(PATH, body)
    assert "factor_not_searched" in warned(answer)
    assert found(answer) == found(whole)


def test_the_one_customer_that_claims_always_name_is_not_blamed(api):
    body = Maker().request(builds=None)
    for i, row in enumerate(body["returns"]):
        if row["factors"]["Customer"] != "Acme" and i % 3:
            row["factors"] = None
    assert not api.post(PATH, body)["drivers"]


def test_columns_of_unequal_length_are_refused(api):
    body = Maker().request()
    body["builds"]["factors"]["Lot"].pop()
    api.refuse(PATH, body, "invalid_request", "builds.factors.Lot")


def test_a_driver_is_known_next_month_and_cleared_when_it_is_gone(api, faulty):
    last = api.post(PATH, faulty[0].request(as_of=month(MONTHS - 2)))["close"]
    [driver] = api.post(PATH, faulty[0].request(previous=last))["drivers"]
    assert (driver["is_new"], driver["first_seen"]) == (False, month(MONTHS - 2))
    sound = api.post(PATH, Maker().with_bad_lot(0).request(previous=last))
    assert (sound["drivers"], [each["level"] for each in sound["cleared_drivers"]]) == ([], ["BAD"])


def test_an_alert_says_what_is_to_come_and_shows_its_evidence(api):
    maker = Maker()
    is_bad = (maker.product == "A1") & (maker.built >= 13) & (maker.built < 16)
    maker.faults.append(("Solder", 0.02 * is_bad, 100))
    [alert] = api.post(PATH, maker.request(builds=None))["alerts"]
    assert alert["cost_to_come"]["value"] == pytest.approx(maker.owed("Solder"), rel=0.3)
    seen, usual = (sum(row[name] for row in alert["evidence"]) for name in ("returns", "usual"))
    assert seen - usual == pytest.approx(alert["excess_returns"])
