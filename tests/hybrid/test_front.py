import json
from itertools import pairwise

import numpy as np
import pytest

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid.front.ssmtdp import Matcher
from tests.enumeration import TinyMap


def true_front(case):
    plans = [
        plan for plan in case.all_plans() if all(case.deviation(part, "a") <= case.tolerance + 1e-12 for part in plan)
    ]
    pairs = {(round(case.value(plan), 7), round(max(case.deviation(part, "b") for part in plan), 10)) for plan in plans}
    return sorted(
        pair
        for pair in pairs
        if not any(other != pair and other[0] <= pair[0] and other[1] <= pair[1] for other in pairs)
    )


def pairs_of(result):
    return np.reshape([(point.dispersion, point.imbalance) for point in result.points], (-1, 2))


@pytest.mark.parametrize("seed", range(1, 9))
def test_exact_equals_enumeration(seed):
    case = TinyMap(seed, "median")
    if seed % 3 == 0:
        case.table["b"] += np.random.default_rng(seed).random(case.n)
    problem, expected = (
        pt.read_front(case.table, case.p, equalize="b", **case.options() | {"balance": "a"}),
        true_front(case),
    )
    result = pt.solve(problem, "exact", iterations=1, solver=("highs", "scip")[seed % 2])
    assert result.status == ("optimal" if expected else "infeasible")
    assert pairs_of(result) == pytest.approx(np.reshape(expected, (-1, 2)), abs=1e-6)
    assert all(point.proven for point in result.points)


@pytest.fixture(scope="module")
def problem():
    return pt.read_front(pt.generate_territory(80), 4, equalize="customers", balance="sales:0.15")


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {"iterations": 12}),
        ("heuristic", {"iterations": 20}),
        ("bgrasp", {"iterations": 20}),
        ("ssmtdp", {"iterations": 1, "starts": 6}),
        ("sspmo", {"iterations": 1, "steps": 20}),
        ("nsga2", {"iterations": 15, "population": 40}),
    ],
)
def test_points_are_valid_not_dominated_and_repeat(problem, method, options):
    result, again = (pt.solve(problem, method, threads=threads, **options) for threads in (1, 2))
    assert len(result.points) > (method != "nsga2")
    assert (pairs_of(result) == pairs_of(again)).all()
    assert all(a.dispersion < b.dispersion and a.imbalance > b.imbalance for a, b in pairwise(result.points))
    for at, point in enumerate(result.points):
        picked = result.pick(at)
        assert (picked.problem.kind, picked.valid, picked.objective) == ("territory", True, point.dispersion)
        assert picked.summary()["customers_deviation"].abs().max() == pytest.approx(point.imbalance)


def test_a_baseline_without_a_valid_plan_says_so(stores, partita):
    ending = partita(
        "front",
        stores,
        "-p",
        8,
        "--equalize",
        "customers",
        "--balance",
        "sales:0.001",
        "--method",
        "nsga2",
        "--iterations",
        1,
        "--set",
        "population=8",
    )
    assert (ending.code, "No valid answer was found" in ending.err) == (3, True)


def test_the_assignment_model_costs_what_scipy_does():
    model, scipy = (Matcher(7, how, Run(Budget())) for how in ("model", "scipy"))
    for costs in np.random.default_rng(0).integers(5, size=(5, 7, 7)).astype(float):
        assert sorted(model(costs)) == list(range(7))
        assert costs[range(7), model(costs)].sum() == costs[range(7), scipy(costs)].sum()


def test_a_front_is_saved_whole_and_a_point_can_be_picked(stores, partita, tmp_path):
    command = ("front", stores, "-p", 3, "--equalize", "customers", "--method", "heuristic", "--iterations", 20)
    assert partita(*command, "--out", tmp_path / "front").code == 0
    front, picked = pt.load(tmp_path / "front"), json.loads(partita(*command, "--pick", "knee", "--json").out)
    assert (picked["problem"], picked["objective"]) == ("territory", front.objective)
    assert picked["labels"] == front.pick().labels.to_dict() == front.labels.to_dict()
    assert "knee" in [text.get_text() for text in front.plot().texts]
    assert partita(*command, "--pick", 999).code == 2
    assert pt.evaluate(front.problem, front.points[0].labels).details["imbalance"] == front.points[0].imbalance
    assert (
        pt.study.coverage(front.problem.best_of([front, pt.solve(front.problem, "bgrasp", iterations=3)]), front) == 1
    )
