import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.problems.segment.precise_costs import precise_costs
from tests.enumeration import TinyMarket


@pytest.mark.parametrize("seed", range(4))
def test_the_costs_are_those_of_the_definition(seed):
    case = TinyMarket(seed)
    assert precise_costs(case.problem(), np.arange(case.n)) == pytest.approx(case.pairs, rel=1e-11)


def test_close_pairs_far_from_the_others_keep_their_digits():
    rng = np.random.default_rng(0)
    values = rng.integers(3, size=(450, 2)) * 1e12 + rng.integers(9, size=(450, 2))
    problem = pt.read_segment(pd.DataFrame(values, columns=["a", "b"]), 2, numeric="a,b", scale="none")
    chosen = rng.permutation(450)[:420]
    expected = ((values[chosen, None] - values[chosen]) ** 2).mean(axis=2)
    np.testing.assert_allclose(precise_costs(problem, chosen), expected, rtol=1e-11)
