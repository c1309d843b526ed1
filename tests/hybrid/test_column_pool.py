import numpy as np
import pytest

from partita.core.budget import Run
from partita.hybrid.column_pool import ColumnPool, highest_mark_first, oldest_first, partition


@pytest.mark.parametrize(("eviction", "kept"), [(oldest_first, [18, 19, 0]), (highest_mark_first, [0, 1, 2])])
def test_the_rule_says_which_columns_stay(eviction, kept):
    pool = ColumnPool(3, eviction, models=1)
    for unit in range(20):
        pool.add(np.array([unit]), 1.0, mark=unit)
    pool.add(np.array([0]), 1.0, mark=99)
    assert [column.members[0] for column in pool.select(lambda _: True)] == kept
    assert sum(len(pool.select(lambda column, unit=unit: unit in column.members)) for unit in range(20)) <= 6


def test_partition_takes_the_cheapest_cover_below_the_cutoff():
    sets = [np.array(members) for members in ([0, 1], [2, 3], [0, 2], [1, 3], [0, 1, 2])]
    costs, run = np.array([3.0, 3.0, 1.0, 4.0, 0.0]), Run.checked()
    assert partition(4, 2, sets, costs, run, np.inf, 10).tolist() == [0, 1, 0, 1]
    assert partition(4, 2, sets, costs, run, 4.9, 10) is None
    assert partition(5, 2, sets, costs, run, np.inf, 10) is None
