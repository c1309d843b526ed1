import numpy as np

from partita.core.budget import Budget, Run
from partita.hybrid.front.matching import Matcher, partial_solution


def test_the_assignment_model_costs_what_scipy_does():
    model, scipy = (Matcher(7, how, Run(Budget())) for how in ("model", "scipy"))
    for costs in np.random.default_rng(0).integers(5, size=(5, 7, 7)).astype(float):
        assert sorted(model(costs)) == list(range(7))
        assert costs[range(7), model(costs)].sum() == costs[range(7), scipy(costs)].sum()


def test_a_partial_solution_keeps_the_largest_shared_piece_or_else_the_centre():
    path = np.column_stack([np.arange(7), np.arange(1, 8)])
    first, second = np.array([0, 0, 0, 0, 1, 1, 2, 2]), np.array([0, 1, 0, 0, 2, 2, 2, 2])
    from_centers = np.abs(np.array([[1], [5], [7]]) - np.arange(8))
    assert partial_solution(first, second, path, from_centers).tolist() == [-1, -1, 0, 0, -1, 1, 2, 2]
