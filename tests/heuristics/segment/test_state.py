import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.heuristics.segment.state import all_costs, customers_of, empty_segments, put, segment_costs
from tests.samples import market


@pytest.mark.parametrize(
    "where", [{}, {"lat": "y", "lon": "x"}, {"distances": np.random.default_rng(0).random((50, 50))}]
)
def test_running_sums_equal_recomputation(where):
    problem, rng = market(50, 4, numeric="sku_1", **where), np.random.default_rng(0)
    customers, everybody = customers_of(problem, np.arange(50)), np.arange(50)
    put(customers, state := empty_segments(customers, 4), np.tile(everybody, 5), rng.integers(4, size=250))
    assert segment_costs(state).sum() == pytest.approx(pt.evaluate(problem, state.label).objective, rel=1e-6)
    expected = problem.pair_costs(everybody, everybody) @ (state.label[:, None] == np.arange(4))
    assert all_costs(customers, state) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("customer", "target"), [(10, 0), (-1, 0), (0, 3), (0, -3)])
def test_a_move_out_of_range_is_refused(customer, target):
    customers = customers_of(market(10, 3), np.arange(10))
    with pytest.raises(ValueError, match="beyond"):
        put(customers, empty_segments(customers, 3), np.array([customer]), target)


def test_the_state_of_other_customers_is_refused():
    few, many = (customers_of(market(10, 3), np.arange(n)) for n in (6, 10))
    with pytest.raises(ValueError, match="other customers"):
        all_costs(many, empty_segments(few, 3))


@pytest.mark.parametrize(("column", "method"), [("x", "heuristic"), ("age", "heuristic"), ("age", "igacs")])
def test_costs_beyond_single_precision_are_searched(column, method):
    table = pd.DataFrame({"x": 0.0, "y": 0.0, "age": 0.0} | {column: [1, 2, 3, 4, 1e25]})
    result = pt.solve(pt.read_segment(table, 2, numeric="age", scale="none"), method, iterations=4)
    assert result.valid
