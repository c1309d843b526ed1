"""Proofs by set partitioning, from no plan at all."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid.territory.set_partitioning import SetPartitioningProof
from partita.problems.territory.subproblem import Subproblem
from tests.soak.set_partitioning import context_without_search, undecided_map


def proven(problem, iterations=None, threads=1):
    context = context_without_search(problem, np.arange(problem.n) % problem.p)
    SetPartitioningProof(context).run(Run(Budget(iterations=iterations), threads=threads))
    return context.incumbent


@pytest.mark.parametrize("objective", ["median", "inertia", "center", "diameter"])
def test_the_optimum_is_found_and_proven(objective):
    rng = np.random.default_rng(5)
    for case in [undecided_map(rng, [objective]) for _ in range(5)]:
        incumbent = proven(case.problem())
        assert (incumbent.value, incumbent.bound) == pytest.approx((case.optimum, case.optimum), rel=1e-8, abs=0)


def test_a_map_is_refuted_where_no_unit_is_to_blame():
    """Territories are pairs. Each of five cliques of five has a unit left over, and only three hubs can take one."""
    edges = [(5 * clique + a, 5 * clique + b) for clique in range(5) for a, b in combinations(range(5), 2)]
    edges += [(25 + hub, 5 * clique + hub) for hub in range(3) for clique in range(5)]
    table = pd.DataFrame(np.random.default_rng(0).random((28, 2)), columns=["x", "y"]).assign(w=1)
    incumbent = proven(pt.read_territory(table, 14, edges=edges, balance={"w": 0.1}))
    assert incumbent.bound == np.inf
    assert "Each way to draw 14 connected, balanced territories" in incumbent.answer().infeasible


def test_a_count_of_iterations_gives_the_same_bound_on_any_number_of_threads():
    problem = pt.read_territory(pt.generate_territory(40, seed=1), 5, balance={"sales": 0.02})
    one, three = (proven(problem, iterations=20, threads=threads) for threads in (1, 3))
    assert 0 < one.bound == three.bound < one.value


def test_it_suits_small_territories_without_realignment():
    def suits(n, p, **options):
        problem = pt.read_territory(pt.generate_territory(n), p, balance="sales", **options)
        return SetPartitioningProof.suits(Subproblem.in_spatial_order(problem))

    assert suits(60, 6)
    assert not suits(200, 2)
    assert not suits(300, 30)
    assert not suits(60, 6, start=np.arange(60) % 6)


@pytest.mark.parametrize(("state", "p", "blamed"), [("OR", 5, "41051"), ("CO", 7, "08031"), ("SC", 7, "45045, 45083")])
def test_counties_that_no_plan_can_hold_are_named(data, state, p, blamed):
    units, edges = (data / "tracts" / f"{state}_county{ending}.csv" for ending in ("", "_edges"))
    assert (
        blamed in proven(pt.read_territory(units, p, edges=edges, id="id", balance={"pop": 0.005})).answer().infeasible
    )
