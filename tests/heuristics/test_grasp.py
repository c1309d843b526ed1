from itertools import combinations

import numpy as np
import pytest

import partita as pt
from partita.heuristics.territory.grasp.data import ground_of
from partita.heuristics.territory.grasp.local_search import Merit, descend
from partita.heuristics.territory.grasp.location import Locator
from partita.problems.territory import OBJECTIVES


def design(n=60, p=4, **options):
    return pt.read_territory(pt.generate_territory(n), p, **{"balance": "customers,sales", "tolerance": 0.1} | options)


@pytest.mark.parametrize("method", ["grlh1", "grlh2", "grdl", "sla", "rf"])
def test_each_grasp_finds_a_good_plan_and_reports_its_phases(method):
    problem = design(objective="center")
    result, again = (pt.solve(problem, method, iterations=40, threads=threads, **{"lambda": 0.4}) for threads in (1, 2))
    assert result.valid
    assert result.labels.equals(again.labels)
    assert result.objective < 1.4 * pt.solve(problem, "heuristic", iterations=20).objective
    assert result.details["infeasibility_after_construction"] > result.details["infeasibility_after_improvement"]
    assert list(result.details["seconds_per_phase"]) == ["location", "allocation", "local_search"]
    for p in (1, 7, 11):
        odd = pt.solve(design(12, p, balance=[]), method, iterations=2)
        assert (odd.valid, odd.labels.nunique()) == (True, p)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_descent_prices_moves_truly_and_ends_where_none_pays(objective):
    problem = design(30, 3, objective=objective)
    ground, start = (
        ground_of(problem),
        pt.solve(design(30, 3, balance=[]), "rf", iterations=1, alpha=1, psi=0).labels.to_numpy(int) - 1,
    )
    path = descend(ground, start, 3, Merit(0.5, 0.5), 300, np.zeros(1, bool))

    def merit(labels):
        scored = pt.evaluate(problem, labels)
        broken = any("connected" in text or "territories" in text for text in scored.violations)
        return np.inf if broken else scored.objective / ground.scale + scored.details["infeasibility"]

    assert len(path.moves) > 2
    assert [merit(path.plan(step)) for step in range(len(path.figures))] == pytest.approx(
        path.figures[:, :2].sum(axis=1), abs=1e-6
    )
    last = path.plan()
    moves = {(a, last[b]) for a, b in np.vstack([problem.edges, problem.edges[:, ::-1]]) if last[a] != last[b]}
    assert min(merit(np.where(np.arange(30) == unit, target, last)) for unit, target in moves) >= merit(last) - 1e-6


def test_greedy_location_follows_the_figures():
    distance, rng = ground_of(design(25)).distance, np.random.default_rng(0)
    importance = rng.random(25)
    locator = Locator(distance, importance, 4, alpha=0)
    a, b, c, _ = locator.grlh1(rng)
    assert (distance[a, b], min(distance[a, c], distance[b, c])) == (1, distance[[a, b]].min(axis=0).max())

    def phi(i, j):
        return min(distance[i, j], distance[np.ix_([a, b], [i, j])].min())

    assert phi(*locator.grlh2(rng)[2:]) == max(phi(*pair) for pair in combinations(range(25), 2))
    left = set(range(25))
    while len(left) > 4:
        left.remove(min(min(combinations(left, 2), key=distance.__getitem__), key=importance.__getitem__))
    assert set(locator.grdl(rng)) == left
