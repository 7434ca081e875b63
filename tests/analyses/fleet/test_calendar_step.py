import numpy as np
import pytest

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import WEIBULL, warned


@pytest.mark.parametrize(
    ("path", "options"), [("/screen-data", {}), ("/cohort-analysis", {}), ("/changepoint", WEIBULL)]
)
def test_what_a_step_in_the_calendar_may_explain_says_so(api, path, options):
    def warnings(step):
        calendar = np.where(np.arange(48) < 30, 1, step)
        fleet = simulate_fleet(1, [8000] * 48, weibull_life(1, 300), calendar=calendar)
        return warned(api.post(path, fleet.request() | options))

    assert "calendar_step" in warnings(0.4)
    assert "calendar_step" not in warnings(1)
