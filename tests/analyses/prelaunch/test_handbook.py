from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import warned

PATH = "/handbook-prediction"
A, B, C = 0.1, 0.2, 0.3  # each part's probability of failure in the mission
PARTS = [{"name": name, "failure_rate_fit": -np.log1p(-p) * 1e6} for name, p in zip("abc", (A, B, C), strict=True)]


def gate(name, kind, inputs, k=None):
    return {"name": name, "type": kind, "inputs": list(inputs), "k": k}


def with_tree(gates, parts=PARTS):
    return {"new": {"parts": parts, "fault_tree": {"gates": gates, "mission_hours": 1000}}}


def probability(answer):
    return -np.expm1(-answer["revised_fit"] * 1e-6)


@pytest.mark.parametrize(
    ("gates", "want"),
    [
        ([gate("T", "or", "abc")], 1 - 0.9 * 0.8 * 0.7),
        ([gate("T", "and", "abc")], A * B * C),
        ([gate("T", "k_of_n", "abc", 2)], A * B + A * C + B * C - 2 * A * B * C),
        ([gate("T", "and", "XY"), gate("X", "or", "ab"), gate("Y", "or", "ac")], A + (1 - A) * B * C),
    ],
)
def test_trees_by_hand(api, gates, want):
    assert probability(api.post(PATH, with_tree(gates))) == approx(want)


def test_critical_parts_by_hand(api):
    """a or (a and b) is a alone."""
    answer = api.post(PATH, with_tree([gate("T", "or", "aX"), gate("X", "and", "ab")]))
    assert {part["name"]: (part["critical"], part["criticality"]) for part in answer["parts"]} == {
        "a": (True, approx(1)), "b": (False, 0), "c": (False, 0)
    }  # fmt: skip
    assert "parts_outside_tree" in warned(answer)


@pytest.mark.parametrize("seed", range(8))
def test_random_trees_equal_their_truth_table(api, seed):
    random, names, gates = np.random.default_rng(seed), list("abcdefg"), []
    chances = random.uniform(0.05, 0.6, 7)
    for name in "STUVWX":
        inputs = [names[-1], *random.choice(names[:-1], 3, replace=False).tolist()]
        gates.append(gate(name, "k_of_n", inputs, int(random.integers(1, 5))))
        names.append(name)
    want = 0
    for states in product([0, 1], repeat=7):
        failed = dict(zip(names, states, strict=False))
        for each in gates:
            failed[each["name"]] = sum(failed[name] for name in each["inputs"]) >= each["k"]
        want += failed["X"] * np.where(states, chances, 1 - chances).prod()
    parts = [{"name": name, "failure_rate_fit": -np.log1p(-p) * 1e6} for name, p in zip(names, chances, strict=False)]
    assert probability(api.post(PATH, with_tree(gates, parts))) == approx(want)


def test_wide_and_deep_trees_work_and_tangled_ones_are_refused(api):
    parts = [{"name": f"p{i}", "failure_rate_fit": 2} for i in range(5000)]
    assert api.post(PATH, with_tree([gate("T", "or", [p["name"] for p in parts])], parts))["revised_fit"] == approx(
        10_000
    )
    chain = [gate(f"g{i}", "or", [f"g{i + 1}" if i < 4998 else "p4999", f"p{i}"]) for i in range(4999)]
    assert api.post(PATH, with_tree(chain, parts))["revised_fit"] == approx(10_000)
    random = np.random.default_rng(1)
    tangle = [gate(f"g{i}", "and", [f"p{j}" for j in random.choice(150, 3, replace=False)]) for i in range(400)]
    api.refuse(PATH, with_tree([*tangle, gate("T", "or", [each["name"] for each in tangle])], parts), "limit_exceeded")


@pytest.mark.parametrize(
    ("gates", "location"),
    [
        ([gate("T", "or", "aX"), gate("X", "and", "bT")], "gates"),
        ([gate("T", "or", "az")], "gates[0].inputs"),
        ([gate("T", "k_of_n", "ab", 3)], "gates[0].k"),
        ([gate("a", "or", "b")], "gates[0].name"),
        ([gate("T", "or", "a"), gate("U", "or", "b")], "top"),
    ],
)
def test_a_bad_tree_is_named(api, gates, location):
    api.refuse(PATH, with_tree(gates), "invalid_request", f"new.fault_tree.{location}")


def corrected(field, **more):
    new = {"parts": [{"name": "x", "quantity": 5, "failure_rate_fit": 50, "factors": [2, 2]}]}
    return {"new": new, "similar": {"failure_rate_fit": 4000, "field": field}} | more


def test_the_correction_has_chi_square_bounds_from_counts_or_field_data(api):
    fleet = {
        "shipments": [{"period": "2025", "units": 1000}],
        "returns": [{"period": "2025", "count": 12}],
        "repairable": True,
    }
    lower, upper = stats.chi2.ppf([0.05, 0.95], [18, 20]) / 2 / 4.38e6 * 1e9 / 4
    for field in (fleet, {"failures": 12, "unit_hours": 4.38e6}):
        answer = api.post(PATH, corrected(field | {"systematic_failures": 3}))
        assert answer["corrected_fit"] == approx({"value": 9e9 / 4.38e6 / 4, "lower": lower, "upper": upper})
    api.refuse(PATH, corrected(fleet | {"as_of": "x"}), "invalid_period", "similar.field.as_of")


def test_no_field_failures_are_one_sided_and_still_a_prior(api):
    answer = api.post(PATH, corrected({"failures": 0, "unit_hours": 1e7}))
    assert answer["correction_factor"] == approx({"value": None, "lower": 40 / np.log(20), "upper": None})
    plan = {
        "planned_shipments": [{"period": "2027-01", "units": 10**6}],
        "prior": {"failure_rate_fit": answer["corrected_fit"]},
    }
    assert api.post("/predict-returns", plan)["total"]["upper"] > answer["corrected_fit"]["upper"] * 8.4


def test_accelerated_tests_add_failures_and_hours(api):
    test = {
        "failures": 1,
        "unit_hours": 1e5,
        "arrhenius": {"activation_energy_ev": 0.7, "use_celsius": 55, "test_celsius": 125},
    }
    answer = api.post(PATH, corrected({"failures": 4, "unit_hours": 1e7}, tests=[test]))
    assert answer["test_hours"] == approx(77.7e5, rel=2e-3)
    assert answer["corrected_fit"]["value"] == approx(5e9 / (4e7 + answer["test_hours"]))
    assert "tests_disagree" in warned(
        api.post(PATH, corrected({"failures": 4, "unit_hours": 1e7}, tests=[test | {"failures": 30}]))
    )


def test_the_reliability_matrix_by_hand(api):
    reference = [{"component": "R", "handbook_share": 0.02, "life_test_share": 0.004, "field_return_share": 0.002}]
    new = [
        {"component": "H", "quantity": 2, "handbook_share": 0.01, "assembly_failure_share": 0.005},
        {"component": "L", "line_return_share": 0.003},
        {"component": "?"},
    ]
    answer = api.post("/reliability-matrix", {"new": new, "reference": reference})
    assert [answer["reference"][0][index] for index in ("ic", "kc", "kr")] == approx([0.004, 5, 10])
    assert [(row["component"], row["source"]) for row in answer["new"]] == [
        ("L", "measured"),
        ("H", "handbook"),
        ("?", None),
    ]
    assert answer["risk_factor"] == approx((1 - 0.997 * 0.9985**2) / 0.002)
    assert warned(answer) == {"components_unknown"}


def test_a_product_like_its_reference_is_as_risky_however_many_parts_it_has(api):
    for shares in ([(0.01, 0.0004)], [(0.01, 0.0004), (0.3, 0.001), (0.002, 0)], [(1e-5, 0.002), (1e-7, 1e-4)]):
        new = [{"component": f"C{i}", "quantity": 300, "handbook_share": each} for i, (each, _) in enumerate(shares)]
        reference = [row | {"field_return_share": field} for row, (_, field) in zip(new, shares, strict=True)]
        answer = api.post("/reliability-matrix", {"new": new, "reference": reference})
        assert answer["risk_factor"] == approx(1)
        assert len(shares) > 1 or answer["reference_kr"] == approx(25)
