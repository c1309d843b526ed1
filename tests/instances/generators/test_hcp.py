from itertools import combinations

from partita.instances.generators.hcp import hcp_design


def test_the_design_is_orthogonal():
    for first, second in combinations(("m", "groups", "spread", "noise", "cluster_noise"), 2):
        pairs = [(case[first], case[second]) for case in hcp_design()]
        assert {pairs.count(pair) for pair in pairs} == {3}
