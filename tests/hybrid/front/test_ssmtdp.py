import numpy as np

from partita.core.budget import Budget, Run
from partita.hybrid.front.matching import Matcher


def test_the_assignment_model_costs_what_scipy_does():
    model, scipy = (Matcher(7, how, Run(Budget())) for how in ("model", "scipy"))
    for costs in np.random.default_rng(0).integers(5, size=(5, 7, 7)).astype(float):
        assert sorted(model(costs)) == list(range(7))
        assert costs[range(7), model(costs)].sum() == costs[range(7), scipy(costs)].sum()
