import numpy as np
from pytest import approx
from scipy import integrate

from service.core.prelaunch.yields import RateCurve, fit_line
from tests.core.builders import floats

CURVE = RateCurve(floats(2, 1), decay_years=0.7, floor=0.2)


def gathered(years):
    """The returns of one unit at 1 FIT."""
    return 8760e-9 * integrate.quad(lambda age: np.exp(-age / 0.7) + 0.2, 0, max(years, 0))[0]


def test_five_year_returns_integrate_the_rate():
    assert CURVE.five_year_percent(3) == approx(100 * gathered(5) * floats(2, 1, 1))


def test_yearly_returns_integrate_over_the_day_of_entry():
    by_lag = [integrate.quad(lambda u, k=k: gathered(k + 1 - u) - gathered(k - u), 0, 1)[0] for k in range(3)]
    want = 2 * 1000 * floats(*by_lag) + 3000 * floats(0, *by_lag[:2])
    assert CURVE.yearly_returns(floats(1000, 3000, 0)) == approx(want)


def test_a_line_is_fitted_only_where_it_rises():
    x, y = floats(1, 2, 6), floats(3, 4, 11)
    assert fit_line(x, y, 9, 9) == approx((*np.polyfit(x, y, 1), True))
    assert fit_line(x, y[::-1], 3, 3) == (1.5, 1.5, False)  # the usual line gives 12 at the mean, and the data 6
