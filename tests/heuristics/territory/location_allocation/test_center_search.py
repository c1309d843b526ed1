from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import partita as pt
from partita.heuristics.territory.location_allocation.center_search import CenterSearch
from partita.heuristics.territory.units import units_of

NEVER = np.zeros(1, bool)


def linear_program(costs, loads, tolerance):
    """The transportation problem written out, for a general solver."""
    n, p = costs.shape
    held = np.kron(loads, np.eye(p))
    limits = np.repeat([1 + tolerance, tolerance - 1], p)
    return linprog(costs.ravel(), np.vstack([held, -held]), limits, np.kron(np.eye(n), np.ones(p)), np.ones(n)).fun


def small_map(n, p, seed, objective="median", tolerance=0.02, **options):
    table = pt.generate_territory(n, seed=seed)
    table.loc[table.index[:2], "sales"] = 0
    return pt.read_territory(table, p, balance={"sales": tolerance}, objective=objective, **options)


@pytest.mark.parametrize("objective", ["median", "inertia"])
@pytest.mark.parametrize("tolerance", [0, 0.02, 0.3, 1.5])
def test_the_value_is_that_of_the_linear_program(objective, tolerance):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        matrix = rng.uniform(1, 9, (40, 40)) * (1 - np.eye(40)) if seed == 3 else None
        problem = small_map(40, 2 + seed, seed, objective, tolerance, distances=matrix)
        units, factor = units_of(problem)
        search = CenterSearch(units, rng.integers(problem.n, size=problem.p), rng, NEVER)
        for _ in range(3):  # the later ones start from the prices of others
            costs = problem.space.distances(np.arange(problem.n), search.centers) ** problem.power
            expected = linear_program(costs, problem.loads[:, 0], tolerance)
            assert search.value * factor == pytest.approx(expected, rel=1e-5)
            search.wander(np.inf, 2)


def test_kicks_reach_the_best_centres():
    problem, rng = small_map(14, 3, seed=1), np.random.default_rng(0)
    units, _ = units_of(problem)
    least = min(CenterSearch(units, np.array(centers), rng, NEVER).value for centers in combinations(range(14), 3))
    search = CenterSearch(units, np.arange(3), rng, NEVER)
    assert search.value > 1.01 * least
    for _ in range(20):
        search.try_from(search.kicked())
    assert search.value == pytest.approx(least)


def test_a_home_base_stays():
    problem = small_map(40, 3, seed=2, centers={pt.generate_territory(40, seed=2)["id"][7]: "A"})
    units, _ = units_of(problem)
    search = CenterSearch(units, np.where(units.base < 0, np.arange(3), units.base), np.random.default_rng(0), NEVER)
    for _ in range(10):
        search.try_from(search.kicked())
    assert search.centers[units.base >= 0].tolist() == [7]


@pytest.mark.parametrize("centers", [[0, 1], [0, 1, 14], [-1, 0, 1]])
def test_refuses_what_is_not_a_centre_for_each_territory(centers):
    units, _ = units_of(small_map(14, 3, seed=1))
    with pytest.raises(ValueError, match="needs a unit"):
        CenterSearch(units, np.array(centers), np.random.default_rng(0), NEVER)
