import numpy as np
import pytest

import partita as pt
from partita.core.budget import Run
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.matheuristic import Matheuristic
from partita.problems.territory import OBJECTIVES
from tests.enumeration import TinyMap


def started(problem):
    context = TerritoryContext(problem, Run.checked())
    return context, Matheuristic(context)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_finds_the_optimum_of_tiny_maps(objective):
    for seeds in (range(1, 99, 4), range(3, 99, 4)):  # the second have a matrix
        case = next(case for seed in seeds if (case := TinyMap(seed, objective, n=8)).optimum() is not None)
        assert pt.solve(case.problem(), "hybrid", iterations=16).objective == pytest.approx(case.optimum())


def test_realigns():
    table = pt.generate_territory(60)
    today = pt.solve(pt.read_territory(table, 4, balance="customers"), "heuristic", iterations=1).labels
    problem = pt.read_territory(table, 4, balance="sales:0.1", start=today, max_moved=15)
    assert pt.solve(problem, "hybrid", iterations=16).valid


def test_slices_go_on_from_each_other_until_the_matter_is_settled():
    context, matheuristic = started(pt.read_territory(pt.generate_territory(60), 4, balance="sales"))
    values = []
    for _ in range(3):
        matheuristic.run(Run.checked(iterations=4))
        values.append(context.incumbent.value)
    assert np.inf > values[0] >= values[1] >= values[2]
    context.incumbent.settled.set()
    matheuristic.run(Run.checked(iterations=4))
    assert context.search.iterations == 12


def test_goes_on_from_a_plan_that_a_proof_found():
    problem = pt.read_territory(pt.generate_territory(200), 12, balance="sales")
    context, matheuristic = started(problem)
    matheuristic.run(Run.checked(iterations=1))
    better = pt.solve(problem, "heuristic", iterations=10)
    assert context.offer(better.labels.to_numpy(int) - 1, "proof")
    matheuristic.run(Run.checked(iterations=1))
    assert context.search.value <= better.objective * (1 + 1e-6)


@pytest.mark.parametrize("centers", [[0, 1], [0, 1, 30], [-1, 0, 1]])
def test_refuses_a_suggestion_that_is_not_p_units(centers):
    _, matheuristic = started(pt.read_territory(pt.generate_territory(30), 3, balance="sales"))
    with pytest.raises(ValueError, match="a unit for each territory"):
        matheuristic.suggest(centers)
