"""The Weibull fitter alone, on right-censored ages."""

import numpy as np
import surpyval
from lifelines import WeibullFitter
from reliability.Fitters import Fit_Weibull_2P

from benchmarks.timing import milliseconds, print_table, seconds
from examples.synthetic import simulate_lives
from service.core.life.weibull_search import search_weibull


def compare(units: int) -> list[str]:
    rows = simulate_lives(1, units, 1.5, 1000)["observations"]
    ages, failed = np.array([row["time"] for row in rows]), np.array([row["failed"] for row in rows])
    quiet = {"show_probability_plot": False, "print_results": False}
    shapes = [
        lambda: np.exp(search_weibull(ages, failed, np.ones(units))[0]),
        lambda: surpyval.Weibull.fit(ages, 1 - failed).beta,
        lambda: WeibullFitter().fit(ages, failed).rho_,
        lambda: Fit_Weibull_2P(ages[failed], ages[~failed], **quiet).beta,
    ]
    np.testing.assert_allclose(shapes[0](), shapes[1](), rtol=1e-3)
    ours, *peers = times = seconds(*shapes)
    return [f"{units:,}", *map(milliseconds, times), f"{min(peers) / ours:.0f}×"]


def run() -> None:
    header = ["units", "fieldcast", "surpyval", "lifelines", "reliability", "against the fastest"]
    print_table(header, map(compare, (100, 10_000, 200_000)))
