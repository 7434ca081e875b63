"""The 90% intervals of synthetic catalogues, against what their units went on to do."""

import numpy as np
import pytest

from benchmarks.catalogue_pooling import KINDS, catalogue_request, simulate_catalogue, under_cover
from tests.calibration.trials import assert_share, holds, run

SEEN, HORIZON, WARRANTY, PRODUCTS, EACH = 15, 6, 12, 6, 30


@pytest.fixture(scope="module")
def closes():
    """For each catalogue, the answer and each product's later returns by month."""
    found = []
    for number, kind in enumerate(KINDS.values()):
        for i in range(EACH):
            tables = simulate_catalogue([7, number, i], PRODUCTS, kind, SEEN, WARRANTY)
            tables = {name: under_cover(table, SEEN, WARRANTY) for name, table in tables.items()}
            body = catalogue_request(tables, tables["P0000"].month(SEEN - 1), totals=kind.totals)
            answer = run("/predict-catalogue", body | {"horizon": HORIZON, "warranty": WARRANTY})
            found.append((answer, np.array([table.returned[:, SEEN:].sum(0) for table in tables.values()])))
    return found


FIGURES = pytest.mark.parametrize(
    ("figure", "months"),
    [(lambda sums: sums.total, HORIZON), (lambda sums: sums.reserve.claims, WARRANTY)],
    ids=["total", "reserve"],
)


@FIGURES
def test_the_catalogues_interval_holds_and_its_value_is_near(closes, figure, months):
    cases = [(figure(answer), later[:, :months].sum()) for answer, later in closes]
    assert_share([holds(*case) for case in cases], 0.85, 0.95)
    assert np.median([each.value / truth for each, truth in cases]) == pytest.approx(1, abs=0.1)
    assert np.median([each.upper / each.lower for each, _ in cases]) < 3


@FIGURES
def test_products_intervals_hold(closes, figure, months):
    # Two from each catalogue, an old and a young one, since its products' misses are not independent.
    cases = [(figure(answer.products[i]), later[i, :months].sum()) for answer, later in closes for i in (0, 1)]
    assert_share([holds(*case) for case in cases], 0.85, 0.95)
