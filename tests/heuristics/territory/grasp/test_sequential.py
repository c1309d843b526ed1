import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.heuristics.territory.grasp import sequential
from partita.heuristics.territory.grasp.allocation import GreedyFunction
from partita.heuristics.territory.grasp.data import dense_units_of

GREEDY = GreedyFunction(0.0, radius=0.5, overload=0.5)


def street(loads, p):
    """Units along a line."""
    units = pd.DataFrame({"x": np.arange(len(loads)) * 100.0, "y": 0.0, "load": loads})
    return dense_units_of(pt.read_territory(units, p, balance="load", tolerance=0.1))


def sla(loads, p, closing):
    return sequential.sla(street(loads, p), p, GREEDY, closing, GREEDY, np.random.default_rng(0)).tolist()


def test_sla_starts_at_the_least_degree_and_then_as_far_away_as_it_can():
    assert sla([1] * 9, 3, closing=-1) == [0, 0, 0, 2, 2, 2, 1, 1, 1]


def test_sla_halves_a_territory_when_the_units_run_out():
    assert np.bincount(sla([1] * 8, 2, closing=100)).tolist() == [4, 4]


@pytest.mark.parametrize("seed", range(3))
def test_rf_closes_past_the_upper_limit_and_splits_to_p(seed):
    """The limit is 3.3 units, so three territories of four are built, and one is halved."""
    labels = sequential.rf(street([1] * 12, 4), 4, GREEDY, np.random.default_rng(seed))
    assert (sorted(np.bincount(labels)), np.count_nonzero(np.diff(labels))) == ([2, 2, 4, 4], 3)
