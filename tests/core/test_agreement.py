from itertools import combinations

import numpy as np
import pytest

from partita.core.agreement import adjusted_rand


def test_adjusted_rand_equals_counting_pairs():
    first, second = np.random.default_rng(0).integers(4, size=(2, 30))
    same = np.array([(first[i] == first[j], second[i] == second[j]) for i, j in combinations(range(30), 2)])
    a, b, c, d = ((same == kind).all(axis=1).sum() for kind in ((1, 1), (1, 0), (0, 1), (0, 0)))
    assert adjusted_rand(first, second) == pytest.approx(2 * (a * d - b * c) / ((a + b) * (b + d) + (a + c) * (c + d)))
