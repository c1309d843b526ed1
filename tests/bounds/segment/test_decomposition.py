import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.bounds.segment import decomposition
from partita.core.budget import Budget
from tests.enumeration import TinyMarket


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_at_most_the_optimum(seed):
    case = TinyMarket(seed)
    problem, optimum = case.problem(), case.optimum()
    for parts in (1, 2, 3):
        blocks = np.array_split(np.arange(case.n), parts)
        assert sum(decomposition.least_roots(problem, block, Budget()) for block in blocks) ** 2 / case.p <= optimum


@pytest.mark.parametrize("unit", [1e-23, 1.0, 1e30])
def test_evident_pairs_are_bounded_closely_at_sizes_beyond_single_precision(unit):
    table = pd.DataFrame({"age": np.array([0, 1, 50, 51, 100, 101]) * unit})
    problem = pt.read_segment(table, 3, numeric="age", scale="none")
    assert 2.9 < (decomposition.least_roots(problem, np.arange(6), Budget()) / unit) ** 2 / 3 <= 3
