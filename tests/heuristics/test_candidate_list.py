import numpy as np
import pytest

from partita.compiled import entry
from partita.heuristics.candidate_list import cutoff_for_least, draw_largest, draw_least
from partita.heuristics.rng import new_stream

VALUES = np.array([4.0, 10.0, 0.0, 7.0, 5.0])


@entry
def draw_in_a_kernel(values, count, alpha, stream):
    return draw_least(values, count, cutoff_for_least(0.0, 10.0, alpha), stream)


@pytest.mark.parametrize(("alpha", "listed"), [(0, {1}), (0.5, {1, 3, 4}), (1, {0, 1, 2, 3, 4})])
def test_the_largest_are_drawn(alpha, listed):
    rng = np.random.default_rng(0)
    assert {draw_largest(np.append(VALUES, np.nan), alpha, rng) for _ in range(100)} == listed


@pytest.mark.parametrize(("alpha", "listed"), [(0.0, {2}), (0.5, {0, 2, 4}), (1.0, {0, 1, 2, 3, 4})])
def test_the_least_are_drawn(alpha, listed):
    stream = new_stream(np.random.default_rng(0))
    assert {draw_in_a_kernel(np.append(VALUES, 0.0), 5, alpha, stream) for _ in range(100)} == listed
