from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import partita as pt


def panel(clusters, medians, groups=1):
    """Everybody finds all four objects equally unlike, so each median saves each person 1."""
    matrices = np.tile(1 - np.eye(4), (len(clusters), 1, 1))
    return replace(pt.read_hcp(matrices, groups, clusters=np.array(clusters)), medians=medians)


@pytest.mark.parametrize(
    ("clusters", "floor", "nearest"),
    [([2, 2, 3], 2, 2), ([2, 3, 3], 2, 3), ([2, 3], 2, 3), ([1, 2], 1, 2), ([3, 4], 3, 4), ([4, 4], 4, 4)],
)
def test_the_mean_is_rounded_down_or_to_the_nearest_with_halves_up(clusters, floor, nearest):
    for rounding, due in (("floor", floor), ("nearest", nearest)):
        problem = panel(clusters, rounding)
        labels = pd.Series(1, problem.roster.ids)
        clusterings = {count: problem.named(np.minimum(np.arange(4), count - 1)) for count in range(1, 5)}
        assert [count for count, own in clusterings.items() if not problem.evaluate(labels, {1: own}).violations] == [
            due
        ]


@pytest.mark.parametrize("method", ["auto", "heuristic", "exact", "vns"])
def test_methods_use_the_halves(method):
    """Only the pairs that expect 1 and 2 clusters get two medians each."""
    result = pt.solve(panel([1, 1, 2, 2], "nearest", groups=2), method, iterations=5, threads=1)
    assert (result.valid, result.objective) == (True, 8)


@pytest.mark.parametrize("rounding", ["floor", "nearest"])
def test_the_rounding_is_saved(tmp_path, rounding):
    pt.solve(panel([2, 3], rounding), "constructive").save(tmp_path / "out")
    loaded = pt.load(tmp_path / "out")
    assert (loaded.problem.medians, loaded.valid) == (rounding, True)


def test_an_unknown_rounding_is_refused():
    with pytest.raises(pt.InputError, match="nearest"):
        panel([2, 3], "neerest")
