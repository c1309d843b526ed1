import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.bounds.segment import decomposition as blocks
from partita.bounds.segment.lagrangian import company_bounds
from partita.core.budget import Budget, Run
from partita.heuristics.segment import search
from partita.heuristics.segment.igacs import Threshold
from partita.heuristics.segment.state import all_costs, customers_of, empty_segments, put, segment_costs
from partita.hybrid.segment import exact as proof
from partita.hybrid.segment.column_generation import Columns
from partita.hybrid.segment.context import Effort
from partita.hybrid.segment.matheuristic import reassign
from tests.enumeration import TinyMarket

TERMS = {"mix": "sku_*", "category": "contract,store"}


def market(n, p, **options):
    return pt.read_segment(pt.generate_segment(n, products=12), p, **TERMS | options)


@pytest.mark.parametrize("seed", range(20))
def test_search_bounds_and_columns_agree_with_enumeration(seed):
    case, bounds = TinyMarket(seed), []
    problem, optimum = case.problem(), case.optimum()
    assert pt.solve(problem, "heuristic", iterations=12).objective == pytest.approx(optimum)
    exact = pt.solve(problem, "exact")
    assert (exact.status, exact.objective) == ("optimal", pytest.approx(optimum))
    poor = pt.evaluate(problem, labels := np.arange(case.n) % case.p).objective
    company_bounds(problem, poor, Budget(), bounds.append)
    columns, run = Columns(problem, labels, poor), Run(Budget())
    assert columns.converge(run, poor * 1.01, bounds.append)
    finished, found = columns.close(run, poor * 1.01)
    assert (finished, pt.evaluate(problem, found).objective) == (True, pytest.approx(optimum))
    for parts in (1, 2, 3):
        roots = [blocks.least_roots(problem, block, Budget()) for block in np.array_split(np.arange(case.n), parts)]
        bounds.append(sum(roots) ** 2 / case.p)
    assert max(bounds) <= optimum + 1e-7


@pytest.mark.parametrize(("seed", "solver"), [(0, "highs"), (1, "scip"), (2, "scip"), (3, "highs")])
def test_the_compact_model_equals_enumeration(seed, solver):
    case = TinyMarket(seed, n=7)
    result = pt.models.solve(pt.models.segment(case.problem()), solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum()))


@pytest.mark.parametrize(
    "where", [{}, {"lat": "y", "lon": "x"}, {"distances": np.random.default_rng(0).random((50, 50))}]
)
def test_running_sums_equal_recomputation(where):
    problem, rng = market(50, 4, numeric="sku_1", **where), np.random.default_rng(0)
    customers, everybody = customers_of(problem, np.arange(50)), np.arange(50)
    put(customers, state := empty_segments(customers, 4), np.tile(everybody, 5), rng.integers(4, size=250))
    assert segment_costs(state).sum() == pytest.approx(pt.evaluate(problem, state.label).objective, rel=1e-6)
    expected = problem.pair_costs(everybody, everybody) @ (state.label[:, None] == np.arange(4))
    assert all_costs(customers, state) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "heuristic", "hybrid", "mpm", "vns", "igacs"])
def test_methods_repeat_on_any_number_of_threads(method):
    one, two = (pt.solve(market(150, 5), method, iterations=10, threads=threads) for threads in (1, 2))
    assert one.valid
    assert one.labels.equals(two.labels)


@pytest.mark.parametrize("strategy", "123")
def test_each_published_phase_improves_on_the_last_and_ends_in_a_local_optimum(strategy):
    result = pt.solve(problem := market(200, 8), "igacs", strategy=strategy)
    values = [phase["objective"] for phase in result.details["phases"].values()]
    assert values[0] > values[1] >= values[2] == pytest.approx(result.objective)
    costs = problem.pair_costs(np.arange(200), np.arange(200)) @ pd.get_dummies(result.labels).to_numpy(float)
    assert costs[np.arange(200), result.labels.to_numpy(int) - 1] == pytest.approx(costs.min(axis=1), abs=1e-5)


def test_the_threshold_follows_a_streak_of_refusals():
    threshold = Threshold(rounds=15)
    assert [threshold.accepts(gap) for gap in (1.0, 2.0, 3.0, 1.9, 2.1, 0.0)] == [
        False,
        False,
        False,
        True,
        False,
        False,
    ]


def test_the_solver_improves_a_poor_answer():
    effort, run = Effort(problem := market(30, 3), Run(Budget())), Run(Budget())
    effort.offer(np.arange(problem.n) % 3, "start")
    before = effort.incumbent.value
    reassign(effort, run, np.random.default_rng(0))
    assert effort.incumbent.value < 0.95 * before


@pytest.mark.parametrize("sizes", [{}, {"min_size": 99, "max_size": 101}, {"max_size": 100}])
def test_a_sample_leads_to_nearly_the_same_value(monkeypatch, sizes):
    whole = pt.solve(problem := market(600, 6, **sizes), "heuristic", iterations=10)
    monkeypatch.setattr(search, "_SAMPLE", 200)
    sampled = pt.solve(problem, "heuristic", iterations=20)
    assert (whole.valid, sampled.valid) == (True, True)
    assert sampled.objective < 1.03 * whole.objective


@pytest.mark.parametrize(("p", "where"), [(1, {}), (6, {}), (6, {"lat": "y", "lon": "x", "weights": "location=9"})])
def test_auto_bounds_a_large_problem_by_blocks(monkeypatch, p, where):
    monkeypatch.setattr(proof, "MOST_TABLED", 100)
    monkeypatch.setattr(blocks, "_SMALLEST", 100)
    problem = pt.read_segment(pt.generate_segment(600, layout="city"), p, **TERMS | where)
    one, two = (pt.solve(problem, iterations=6, threads=threads) for threads in (1, 2))
    assert one.bound == two.bound
    assert 0 < one.gap < 0.35 if p > 1 else one.status == "optimal"


def test_a_saved_result_assigns_new_customers(tmp_path, partita):
    table = pt.generate_segment(120, products=12)
    result = pt.solve(pt.read_segment(table, "3-5", **TERMS), "heuristic", iterations=8)
    result.save(tmp_path / "saved")
    assert pt.load(tmp_path / "saved").summary().equals(result.summary())
    table.iloc[::-1, ::-1].assign(x=table["x"].mask(table.index == 7)).to_csv(tmp_path / "new.csv", index=False)
    assert partita("assign", tmp_path / "saved", tmp_path / "new.csv", "-o", tmp_path / "out.csv").code == 0
    assigned = pd.read_csv(tmp_path / "out.csv", index_col="id")
    assert assigned.loc["c8", "unassigned"] == "no location"
    assert assigned["segment"].dropna().to_dict() == result.labels.drop("c8").to_dict()
    assert result.assign(table.assign(store="unheard of")).notna().all()


def test_iowa(data):
    file = data / "customers" / "iowa_liquor_stores_2022q3.csv"
    problem = pt.read_segment(file, 20, id="store", mix="btl_*", category="chain")
    assert problem.n == 1828
    assert pt.solve(problem, "heuristic", iterations=40).objective == pytest.approx(33517, rel=0.003)
