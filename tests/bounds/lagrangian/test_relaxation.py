import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import partita as pt
from partita.bounds.lagrangian.knapsack import empty_knapsack, solve_knapsack
from partita.bounds.territory import lagrangian
from partita.bounds.territory.capacity_radius import capacity_radius_bound
from partita.bounds.territory.coarsening import start_from_coarse
from partita.compiled import by_reference, entry
from partita.core.budget import Budget
from partita.problems.territory import OBJECTIVES
from partita.problems.territory.subproblem import Subproblem


@entry
def solved(sack, columns):
    return solve_knapsack(by_reference(sack), columns)


@given(st.integers(0, 10_000), st.integers(1, 4), st.integers(1, 40), st.sampled_from([0, 0.05, 0.3]))
def test_the_knapsack_equals_a_general_solver(seed, rows, n, tolerance):
    rng = np.random.default_rng(seed)
    costs, loads = rng.integers(-5, 9, n).astype(float), rng.integers(0, 4, (rows, n)) / 8
    sack = empty_knapsack(n, rows)
    sack.cost[rows:-1], sack.load[:, rows:-1] = costs, loads
    sack.room[:], sack.most[:rows] = 1 + tolerance, 2 * tolerance
    limits = np.repeat([1 + tolerance, tolerance - 1], rows)
    expected = linprog(costs, np.vstack([loads, -loads]), limits, bounds=(0, 1))
    assert solved(sack, n + rows) == expected.success
    if expected.success:
        dual = sack.dual
        assert costs @ sack.x[rows:-1] == pytest.approx(expected.fun, abs=1e-7)
        assert np.minimum(costs + dual @ loads, 0).sum() - dual.sum() - tolerance * abs(dual).sum() == pytest.approx(
            expected.fun, abs=1e-7
        )


@pytest.mark.parametrize("objective", ["median", "inertia"])
@pytest.mark.parametrize("table", [True, False])
def test_skipping_blocks_changes_no_bound(objective, table, monkeypatch):
    monkeypatch.setattr(lagrangian, "MOST_TABULATED", 10**6 * table)
    units = pt.generate_territory(500, layout="clustered")
    problem = pt.read_territory(units, 12, balance="sales,workload", weight="customers", objective=objective)
    instance, plan = Subproblem.in_spatial_order(problem), pt.solve(problem, "heuristic", iterations=2)
    relaxation = lagrangian.sum_relaxation(instance, plan.labels.to_numpy(int)[instance.members])
    relaxation.converge(Budget(), plan.objective, steps=60)
    bound, costs, duals = relaxation.penalties(plan.objective).bound, relaxation.costs, relaxation.duals
    reduced = instance.costs.T - relaxation.multipliers + duals @ costs.load
    values = np.minimum(reduced, 0).sum(axis=1) + np.maximum(reduced.diagonal(), 0)
    values -= np.where(duals > 0, duals * costs.high, duals * costs.low).sum(axis=1)
    assert bound == pytest.approx(relaxation.multipliers.sum() + np.sort(values)[:12].sum())
    assert 0.7 * plan.objective < bound < plan.objective


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_bounds_use_the_balance(objective):
    """Nine units in ten lie in one spot, so that balance forces the territories across the map."""
    units = pt.generate_territory(60)
    units.loc[:53, ["x", "y"]] /= 50
    results = [
        pt.solve(pt.read_territory(units, 6, balance=balance, objective=objective), iterations=30)
        for balance in ("workload:0.2", None)
    ]
    assert results[0].bound > 1.2 * results[1].objective


@pytest.mark.parametrize("objective", ["center", "diameter"])
@pytest.mark.parametrize(
    "where",
    [{}, {"lat": "y", "lon": "x"}, {"distances": np.random.default_rng(0).random((150, 150)) * (1 - np.eye(150))}],
)
def test_the_bound_by_isolation_equals_its_definition(objective, where):
    units = pt.generate_territory(150, layout="city")
    problem = pt.read_territory(units, 8, balance="sales,workload", objective=objective, **where)
    distances = problem.space.distances(np.arange(150), np.arange(150))
    distances = np.maximum(distances, distances.T) if objective == "diameter" else distances
    needs = [next(r for r in np.sort(to) if (problem.loads[to <= r].sum(axis=0) >= 0.95).all()) for to in distances.T]
    expected = max(needs) if objective == "diameter" else np.maximum(distances, needs).min(axis=1).max()
    bound = capacity_radius_bound(problem, np.full(150, distances.max()), Budget(), steps=1000)
    assert bound == pytest.approx(expected) if "distances" not in where else 0.8 * expected < bound <= expected


def test_a_coarse_copy_gives_better_first_prices():
    problem = pt.read_territory(pt.generate_territory(2000, layout="city"), 10, balance="sales")
    instance, plan = Subproblem.in_spatial_order(problem), pt.solve(problem, "heuristic", iterations=2)
    plain, started = (
        lagrangian.sum_relaxation(instance, plan.labels.to_numpy(int)[instance.members]) for _ in range(2)
    )
    start_from_coarse(instance, started, plan.objective, Budget())
    for relaxation in (plain, started):
        relaxation.converge(Budget(), plan.objective, steps=5)
    assert plain.bound < 0.85 * plan.objective < started.bound < plan.objective
