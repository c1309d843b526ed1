import numpy as np
import pytest

from partita.bounds.segment.semidefinite import separation
from tests.enumeration import partitions


@pytest.mark.parametrize("seed", range(4))
def test_cuts_are_violated_by_the_solution_and_met_by_every_answer(seed):
    n, p, rng = 7, 2, np.random.default_rng(seed)
    solution = np.tril(rng.random((n, n)) ** 2, -1)
    solution += solution.T + np.eye(n)
    families = [separation.triangles(solution), separation.cliques(solution, p)]
    cuts = families[0].renewed(*families, *(sizes := separation.sizes(solution, np.ones(n), 3, 4)))
    assert all(map(len, families))
    assert sum(map(len, sizes))
    assert (cuts.coefficients @ solution.ravel() > cuts.limits).all()
    for parts in partitions(tuple(range(n)), p):
        inside = np.array([np.isin(range(n), part) for part in parts], float)
        if len(parts[0]) in (3, 4):
            assert (cuts.coefficients @ (inside.T @ inside).ravel() <= cuts.limits).all()
