"""The data that the run-off benchmark prepares, on made-up fleets and squares."""

import numpy as np
import pytest

from benchmarks import reserve, run_off
from examples.synthetic import Table


def steady(months):
    returned = np.triu(np.full((months, months), 10_000))
    return Table(np.full(months, 10**6), returned, np.zeros_like(returned))


def test_half_of_the_last_lag_is_covered():
    claims = run_off.under_cover(steady(6), 3, np.random.default_rng(0)).returned[1]
    assert claims.tolist() == [0, 10_000, 10_000, 10_000, pytest.approx(5000, rel=0.05), 0]


def test_later_shipments_are_no_part_of_a_close():
    sold = run_off.shipped_by(steady(4), "2021-02")
    assert sold.units.tolist() == [10**6, 10**6, 0, 0]
    assert sold.returned.sum(1).tolist() == [40_000, 30_000, 0, 0]


@pytest.mark.parametrize("months", [12, 36])
def test_the_chain_ladder_is_that_of_the_simulations(months):
    table = reserve.simulate("steady", months, 0)
    claims = run_off.claims_by_lag(table, table.month(months - 1), reserve.COVER)
    assert run_off.chain_ladder(claims) == pytest.approx(reserve.chain_ladder(table, months))


def test_a_square_gives_its_upper_triangle_net_of_recoveries():
    paid = np.tile([5, 9, 7, 8, 8, 8, 8, 8, 8, 8], (10, 1))
    square = run_off.Square(np.full(10, 100), paid)
    returns = run_off.square_request(square)["returns"]
    assert [row["count"] for row in returns if row["shipped"] == "1998"] == [5, 2, 1]
    assert [row["count"] for row in returns if row["shipped"] == "2006"] == [5, 4]  # its recovery is yet to come
    assert square.paid_later == 3 - 1 + 1
