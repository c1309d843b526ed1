import pytest

from partita.bounds.segment.bisection import bisect_multiplier


@pytest.mark.parametrize("least", [1e-20, 0.37, 900.0])
def test_it_ends_just_above_the_least_multiplier_of_any_size(least):
    assert least <= bisect_multiplier(lambda at: at < least, 1000.0, 1e-3) <= 1.001 * least
