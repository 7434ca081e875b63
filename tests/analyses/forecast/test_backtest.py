import numpy as np
from pytest import approx

from examples.synthetic import simulate_fleet, weibull_life
from tests.support import holds

TABLE = simulate_fleet(1, [3000] * 30, weibull_life(0.9, 700), calendar=np.where(np.arange(30) < 22, 1, 3))


def test_each_origin_is_the_forecast_that_was_possible_then(api):
    answer = api.post("/backtest", TABLE.request() | {"horizon": 4})
    assert len(answer["origins"]) == 12
    assert answer["origins"][-1]["as_of"] == TABLE.month(25)
    for origin in answer["origins"]:
        months = [TABLE.month(i) for i in range(30)].index(origin["as_of"]) + 1
        assert origin["forecast"] == api.post("/predict-returns", TABLE.request(months) | {"horizon": 4})["total"]
        assert origin["actual"] == TABLE.returned[:, months : months + 4].sum()
    for scores, key in [(answer, "forecast"), (answer["baseline"], "baseline")]:
        cases = [(origin[key], origin["actual"]) for origin in answer["origins"]]
        assert scores["coverage"] == approx(np.mean([holds(*case) for case in cases]))
        assert scores["error"] == approx(sum(abs(f["value"] - a) for f, a in cases) / sum(a for _, a in cases))


def test_partly_reported_periods_are_no_actuals(api):
    answer = api.post("/backtest", TABLE.request() | {"horizon": 4, "reporting_delay": [0.5, 0.9, 1]})
    assert answer["origins"][-1]["as_of"] == TABLE.month(23)
    early = answer["origins"][5]
    assert early["forecast"]["value"] == approx(early["actual"], rel=0.25)


def test_an_origin_needs_a_full_horizon(api):
    api.refuse("/backtest", TABLE.request() | {"origins": ["2023-05"]}, "insufficient_data", "origins[0]")
    api.refuse("/backtest", TABLE.request() | {"horizon": 30}, "insufficient_data", "horizon")
