import numpy as np
import pytest

import partita as pt
from partita.bounds.segment.lagrangian import nearest_neighbour_bounds
from partita.core.budget import Budget
from tests.enumeration import TinyMarket
from tests.samples import by_distances


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_at_most_the_optimum(seed):
    case, bounds = TinyMarket(seed), []
    poor = pt.evaluate(problem := case.problem(), np.arange(case.n) % case.p).objective
    nearest_neighbour_bounds(problem, poor, Budget(), bounds.append)
    assert max(bounds) <= case.optimum()


@pytest.mark.parametrize("unit", [1e-44, 1.0, 1e60])
def test_evident_pairs_are_bounded_closely_at_sizes_beyond_single_precision(unit):
    distances = np.where(np.arange(6)[:, None] // 2 == np.arange(6) // 2, 0.9, 50.0) * (1 - np.eye(6))
    bounds = []
    nearest_neighbour_bounds(by_distances(distances * unit, 3), 3 * unit, Budget(), bounds.append)
    assert 2.69 < max(bounds) / unit <= 2.7
