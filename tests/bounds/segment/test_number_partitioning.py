from itertools import combinations

import numpy as np
import pytest

from partita.bounds.segment.number_partitioning import fewest_unlike_pairs
from tests.enumeration import partitions


@pytest.mark.parametrize("seed", range(12))
def test_no_answer_has_fewer_unlike_pairs(seed):
    rng = np.random.default_rng(seed)
    level, p = rng.geometric(0.35, 8), int(rng.integers(1, 4))
    fewest = min(
        sum(level[i] != level[j] for part in parts for i, j in combinations(part, 2))
        for parts in partitions(tuple(range(8)), p)
    )
    assert fewest_unlike_pairs(np.bincount(level).tolist(), p) <= fewest


def test_large_levels_stay_alone_and_the_rest_are_spread_evenly():
    assert fewest_unlike_pairs([50, 2, 1, 1, 1], 3) == 3
    assert fewest_unlike_pairs([5, 4], 3) == 0
