import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.heuristics.segment.igacs import Threshold
from tests.samples import market


@pytest.mark.parametrize("strategy", "123")
def test_each_published_phase_improves_on_the_last_and_ends_in_a_local_optimum(strategy):
    result = pt.solve(problem := market(200, 8), "igacs", strategy=strategy)
    values = [phase["objective"] for phase in result.details["phases"].values()]
    assert values[0] > values[1] >= values[2] == pytest.approx(result.objective)
    costs = problem.pair_costs(np.arange(200), np.arange(200)) @ pd.get_dummies(result.labels).to_numpy(float)
    assert costs[np.arange(200), result.labels.to_numpy(int) - 1] == pytest.approx(costs.min(axis=1), abs=1e-5)


def test_the_threshold_follows_a_streak_of_refusals():
    threshold = Threshold(rounds=15)
    assert [threshold.accepts(gap) for gap in (1.0, 2.0, 3.0, 1.9, 2.1, 0.0)] == [
        False,
        False,
        False,
        True,
        False,
        False,
    ]
