import pytest

import partita as pt
from partita.core.agreement import adjusted_rand


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("auto", {}),
        ("heuristic", {}),
        ("constructive", {}),
        ("hpm", {}),
        ("vns", {}),
        ("vns", {"descent1": False}),
        ("vns", {"descent2": False, "descent3": False, "pmedian": "exact"}),
    ],
)
def test_methods_recover_planted_groups_and_repeat(method, parameters):
    planted = pt.generate_hcp(24, 12, 3, noise=0.05, seed=1)
    problem = pt.read_hcp(planted.table, 3)
    one, two = (pt.solve(problem, method, iterations=6, threads=threads, **parameters) for threads in (1, 2))
    assert one.valid
    assert (one.labels.tolist(), one.medians) == (two.labels.tolist(), two.medians)
    assert adjusted_rand(one.labels.to_numpy(int), planted.truth["group"].to_numpy()) == 1


def test_vns_improves_on_its_start():
    problem = pt.read_hcp(pt.generate_hcp(40, 12, 4, noise=0.3, cluster_noise=1, seed=1).table, 4)
    result = pt.solve(problem, "vns", iterations=10)
    assert result.objective < result.details["constructive"] == pt.solve(problem, "constructive").objective
