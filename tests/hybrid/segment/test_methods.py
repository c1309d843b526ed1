import pytest

import partita as pt
from tests.samples import market


@pytest.mark.parametrize("method", ["auto", "heuristic", "hybrid", "mpm", "vns", "igacs"])
def test_methods_repeat_on_any_number_of_threads(method):
    one, two = (pt.solve(market(150, 5), method, iterations=10, threads=threads) for threads in (1, 2))
    assert one.valid
    assert one.labels.equals(two.labels)
