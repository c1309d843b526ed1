import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import partita as pt


def pairs_of(result):
    return np.reshape([(point.dispersion, point.imbalance) for point in result.points], (-1, 2))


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
        ("scatter", {"iterations": 1, "starts": 3}),
        ("sspmo", {"iterations": 1, "steps": 20, "combined": 4}),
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


def test_sspmo_finds_valid_plans_on_the_papers_kind_of_map():
    problem = pt.read_front(
        pt.generate_territory(500, blocks=64, seed=11), 20, equalize="customers", balance="sales:0.05"
    )
    assert pt.solve(problem, "sspmo", iterations=1, combined=2, threads=1).valid


@pytest.mark.parametrize("method", ["ssmtdp", "scatter", "bgrasp", "sspmo", "nsga2"])
def test_a_method_that_cannot_honour_a_rule_refuses_it(method):
    table = pt.generate_territory(4).assign(today=[1, 2, 3, 4])
    front = pt.read_front(table, 4, equalize="customers")
    with pytest.raises(pt.InputError, match=method):
        pt.solve(replace(front, base=pt.read_territory(table, 4, start="today")), method)
