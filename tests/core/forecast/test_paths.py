import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.core.forecast import paths
from tests.core.builders import floats, monthly_fleet


def carried(units, repairable=False):
    """One cohort, with a hazard that takes a fifth of it in each of three periods."""
    fleet = monthly_fleet([units], [[0]], {"repairable": repairable})
    return paths.carry_forward(fleet, fleet.units, [np.full((1, 1), -np.log(0.8))] * 3)


def test_only_repairable_units_can_come_back_twice():
    assert carried(1000).by_period[0] == approx([200, 160, 128])
    assert carried(1000).by_cohort[0] == approx([488])
    assert carried(1000, repairable=True).by_period[0] == approx([-1000 * np.log(0.8)] * 3)


@pytest.mark.parametrize("units", [10, 1000])
@pytest.mark.parametrize("repairable", [False, True])
def test_simulated_totals_have_the_exact_distribution(units, repairable):
    totals = paths.count_by_period(carried(units, repairable), repairable).sum(1)
    truth = stats.poisson(-3 * units * np.log(0.8)) if repairable else stats.binom(units, 0.488)
    counts = np.arange(2 * units)
    gap = np.abs(stats.ecdf(totals).cdf.evaluate(counts) - truth.cdf(counts)).max()
    assert gap < stats.kstwo.ppf(0.999, len(totals))


def test_balanced_normals_hold_each_quantile_once_in_unrelated_orders():
    normals = paths.balanced_normals(1000, 2)
    assert np.sort(stats.norm.cdf(normals[:, 1])) == approx(np.linspace(0.0005, 0.9995, 1000))
    assert abs(np.corrcoef(normals.T)[0, 1]) < 0.1


def test_bounds_leave_equal_tails_and_hold_the_value():
    bounds = paths.from_paths(floats(50, 99), np.tile(np.arange(100.0, 0, -1), (2, 1)).T, 0.9)
    assert (bounds.lower.tolist(), bounds.upper.tolist()) == ([6, 6], [95, 99])


def test_a_trimmed_mean_equals_scipys():
    totals = np.random.default_rng(7).lognormal(0, 2, 95)
    assert paths.trimmed_mean(totals, 0.1) == approx(stats.trim_mean(totals, 0.1))
