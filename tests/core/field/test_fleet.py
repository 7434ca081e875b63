import numpy as np
import pytest
from pytest import approx

from tests.core.builders import floats, monthly_fleet, small_fleet


def test_returns_and_removals_leave_the_risk_set():
    fleet = small_fleet(removals=floats([0, 20, 0], [0, 0, 0]))
    at_risk, survivors = fleet.deplete(np.zeros((2, 3)))
    assert at_risk.tolist() == [[100, 90, 70], [0, 200, 200]]  # a removed unit counts half in its last period
    assert survivors.tolist() == [65, 170]


def test_repaired_units_stay():
    assert small_fleet({"repairable": True}).deplete(np.zeros((2, 3)))[1].tolist() == [100, 200]


def test_totals_are_shared_out_by_expected_returns():
    """In the last period the cohorts expect 90 × 0.1 and 200 × 0.18, so they take 4 and 16 of the 20."""
    fleet = monthly_fleet([100, 200], np.zeros((2, 3)), unassigned=floats(0, 10, 20))
    assert fleet.deplete(floats([0, 0.18, 0.1], [0, 0, 0.18]))[1] == approx([86, 184])


def test_a_returned_unit_serves_half_its_last_period():
    returns, hours = small_fleet().service_by_period()
    assert returns.tolist() == [0, 10, 35]
    assert hours == approx(730 * floats(0, 95, 87.5 + 185))


def test_fits_leave_out_excluded_cohorts_and_expired_cover():
    assert small_fleet(included=np.array([True, False])).fitted_returns == 15
    assert small_fleet({"warranty": 1}).fitted_returns == 40


@pytest.mark.parametrize("largest", [1e-6, 0.349, 0.351, 50])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_chances_are_as_exact_as_their_precision(largest, precision):
    hazards = np.linspace(0, largest, 1000, dtype=precision)
    chances = small_fleet().chances(hazards)
    assert chances.dtype == precision
    assert chances == approx(-np.expm1(-hazards.astype(float)), rel=4 * float(np.finfo(precision).eps), abs=0)
