import numpy as np
import pytest

import partita as pt
from partita.heuristics.territory.grasp.data import dense_units_of
from partita.heuristics.territory.grasp.local_search import Merit, descend
from partita.problems.territory import OBJECTIVES


def design(n=60, p=4, **options):
    return pt.read_territory(pt.generate_territory(n), p, **{"balance": "customers,sales", "tolerance": 0.1} | options)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_descent_costs_moves_truly_and_ends_where_none_pays(objective):
    problem = design(30, 3, objective=objective)
    dense, start = (
        dense_units_of(problem),
        pt.solve(design(30, 3, balance=[]), "rf", iterations=1, alpha=1, psi=0).labels.to_numpy(int) - 1,
    )
    trajectory = descend(dense, start, 3, Merit(0.5, 0.5), 300, np.zeros(1, bool))

    def merit(labels):
        scored = pt.evaluate(problem, labels)
        broken = any("connected" in text or "territories" in text for text in scored.violations)
        return np.inf if broken else scored.objective / dense.scale + scored.details["infeasibility"]

    assert len(trajectory.moves) > 2
    assert [merit(trajectory.plan(step)) for step in range(len(trajectory.figures))] == pytest.approx(
        trajectory.figures[:, :2].sum(axis=1), abs=1e-6
    )
    last = trajectory.plan()
    moves = {(a, last[b]) for a, b in np.vstack([problem.edges, problem.edges[:, ::-1]]) if last[a] != last[b]}
    assert min(merit(np.where(np.arange(30) == unit, target, last)) for unit, target in moves) >= merit(last) - 1e-6
