from itertools import combinations

import numpy as np

import partita as pt
from partita.heuristics.territory.grasp.data import dense_units_of
from partita.heuristics.territory.grasp.location import Locator


def test_greedy_location_follows_the_figures():
    distance, rng = dense_units_of(pt.read_territory(pt.generate_territory(25), 4)).distance, np.random.default_rng(0)
    importance = rng.random(25)
    locator = Locator(distance, importance, 4, alpha=0)
    a, b, c, _ = locator.grlh1(rng)
    assert (distance[a, b], min(distance[a, c], distance[b, c])) == (1, distance[[a, b]].min(axis=0).max())

    def phi(i, j):
        return min(distance[i, j], distance[np.ix_([a, b], [i, j])].min())

    assert phi(*locator.grlh2(rng)[2:]) == max(phi(*pair) for pair in combinations(range(25), 2))
    left = set(range(25))
    while len(left) > 4:
        left.remove(min(min(combinations(left, 2), key=distance.__getitem__), key=importance.__getitem__))
    assert set(locator.grdl(rng)) == left
