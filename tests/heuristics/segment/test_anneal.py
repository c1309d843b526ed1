import numpy as np
import pytest

from partita.heuristics.rng import new_stream
from partita.heuristics.segment.anneal import anneal
from partita.heuristics.segment.state import customers_of, empty_segments, put
from tests.samples import by_distances, market


def test_sizes_are_put_right_however_dear_that_is():
    distances = 1 - np.eye(6)
    distances[0, 1:] = distances[1:, 0] = 1e20
    customers = customers_of(by_distances(distances, 2, min_size=3), np.arange(6))
    put(customers, state := empty_segments(customers, 2), np.arange(6), np.array([0, 1, 1, 1, 1, 1]))
    anneal(customers, state, 0, (1.0, 0.1), 1.0, new_stream(np.random.default_rng(0)), np.zeros(1, bool))
    assert state.size.tolist() == [3, 3]


@pytest.mark.parametrize("labels", [[0, 1, 2, 0, 1, -1], [0, 1, 0, 1, 0, 1]])
def test_a_customer_outside_or_an_empty_segment_is_refused(labels):
    customers = customers_of(market(6, 3), np.arange(6))
    put(customers, state := empty_segments(customers, 3), np.arange(6), np.array(labels))
    with pytest.raises(ValueError, match="every customer in a segment"):
        anneal(customers, state, 1, (1.0, 0.1), 1.0, new_stream(np.random.default_rng(0)), np.zeros(1, bool))
