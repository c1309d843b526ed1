from itertools import product

import numpy as np

from partita.problems.territory.numbers import bins_needed


def test_the_bound_on_bins_holds_and_beats_the_volume():
    rng, beaten = np.random.default_rng(0), 0
    packings = np.array(list(product(range(5), repeat=5)))
    for sizes in rng.integers(0, 11, (200, 5)).astype(float):
        loads = np.stack([(packings == one) @ sizes for one in range(5)])
        least = packings[loads.max(axis=0) <= 10].max(axis=1).min() + 1
        assert np.ceil(sizes.sum() / 10) <= bins_needed(sizes, 10) <= least
        beaten += bins_needed(sizes, 10) > max(np.ceil(sizes.sum() / 10), (sizes > 5).sum())
    assert beaten
