import numpy as np
import pytest

from partita.heuristics.segment.mpm import _p_means
from tests.samples import market


@pytest.mark.parametrize("seed", range(5))
def test_p_means_takes_the_steps_of_one_that_recomputes_everything(seed):
    matrix = market(150, 6).cost_matrix()
    centroids = np.random.default_rng(seed).choice(150, 6, replace=False)
    expected, before = list(centroids), None
    while expected != before:
        nearest = matrix[before := expected].argmin(axis=0)
        segments = [np.flatnonzero(nearest == segment) for segment in range(6)]
        costs = [matrix[np.ix_(members, members)].sum(axis=1, dtype=float) for members in segments]
        expected = [
            old if own[members == old] == own.min() else members[own.argmin()]
            for old, members, own in zip(before, segments, costs, strict=True)
        ]
    value = _p_means(matrix, centroids, labels := np.zeros(150, np.int64))
    assert labels.tolist() == nearest.tolist()
    assert value == pytest.approx(sum(own.sum() for own in costs) / 2)
