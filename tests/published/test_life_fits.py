"""Figures from R's survreg, Meeker and Escobar, and the Weibull++ manual."""

import pytest
from pytest import approx

from benchmarks.public_data import DATA, read_rows
from tests.support import WEIBULL, failures, needs_public_data, parameters, running


def life_data(name):
    def observation(row):
        if "time" in row:
            return {"time": float(row["time"]), "failed": row["event"] == "1", "entry": float(row.get("entry", 0))}
        if row["upper"]:
            return {"time": float(row["upper"]), "failed": True, "after": float(row["lower"])}
        return {"time": float(row["lower"]), "failed": False}

    return {"observations": [observation(row) | {"count": int(row["count"])} for row in read_rows(f"life/{name}.csv")]}


@needs_public_data
@pytest.mark.parametrize("known", read_rows("life-fits.csv") if DATA.is_dir() else [], ids=lambda row: row["name"])
def test_textbook_sets_equal_survreg(api, known):
    candidates = api.post("/fit-distribution", life_data(known["name"]))["candidates"]
    found = {each["distribution"]: each for each in candidates}
    assert parameters(found["weibull"])["shape"] == approx(float(known["weibull_shape"]), rel=2e-4)
    for family in ("weibull", "lognormal"):
        if known[f"{family}_loglik"]:
            assert found[family]["log_likelihood"] == approx(float(known[f"{family}_loglik"]), rel=1e-5)


@needs_public_data
def test_bearing_cage_b10_has_the_published_likelihood_ratio_bounds(api):
    fit = api.post("/fit-distribution", life_data("bearing-cage") | WEIBULL | {"confidence": 0.95})
    assert fit["b_lives"][0]["age"] == approx({"value": 3903, "lower": 2093, "upper": 22144}, rel=2e-3)


def test_weibull_plus_plus_warranty_example(api):
    cells = {"06": [3, 3, 5], "07": [2, 4], "08": [4]}
    body = WEIBULL | {
        "shipments": [{"period": f"2010-{month}", "units": n} for month, n in zip(cells, (100, 140, 150), strict=True)],
        "returns": [
            {"shipped": f"2010-{month}", "period": f"2010-{int(month) + lag:02d}", "count": count}
            for month, counts in cells.items()
            for lag, count in enumerate(counts, 1)
        ],
        "timing": "exact",
    }
    assert parameters(api.post("/fit-distribution", body)) == approx({"shape": 2.4928, "scale": 6.6951}, rel=1e-4)
    forecast = api.post("/predict-returns", body | {"method": "distribution", "horizon": 1})
    assert [row["returns"]["value"] for row in forecast["cohorts"]] == approx([11.76, 11.04, 5.79], abs=0.01)


def test_five_early_failures_among_a_hundred_survivors(api):
    body = {"observations": failures(1, 2, 3, 4, 5) + running(6, 100)} | WEIBULL
    assert parameters(api.post("/fit-distribution", body))["shape"] == approx(1.215545, rel=1e-5)


@needs_public_data
def test_the_defective_share_of_integrated_circuits(api):
    fit = api.post("/fit-distribution", life_data("lfp1370") | WEIBULL | {"defective_share": True})
    assert fit["model"]["components"][0]["share"] == approx(0.00674, rel=2e-3)
    assert parameters(fit) == approx({"shape": 0.496, "scale": 28.37}, rel=2e-3)
