from itertools import combinations

import numpy as np
import pytest

import partita as pt
from partita.bounds.hcp.column_generation import column_bounds
from partita.bounds.hcp.decomposition import block_bounds
from partita.bounds.hcp.russian_doll import Branching
from partita.core.agreement import adjusted_rand
from partita.core.budget import Budget, Run
from partita.instances.generators.hcp import hcp_design
from partita.problems.base import Answer
from partita.results.verdict import judge
from tests.enumeration import TinyPanel


@pytest.mark.parametrize("seed", range(24))
def test_search_bound_and_branching_agree_with_enumeration(seed):
    case = TinyPanel(seed)
    problem, optimum, found, bounds = case.problem(), case.optimum(), [], []
    assert pt.solve(problem, "heuristic", iterations=8).objective == pytest.approx(optimum)
    exact = pt.solve(problem, "exact")
    assert (exact.status, exact.objective) == ("optimal", pytest.approx(optimum))
    assert Branching(problem).close(Budget(), lambda: 1e9, lambda *answer: found.append(answer))
    unaided = judge(problem, Answer(found[-1][0], rest=found[-1][1]), method="branching")
    assert (unaided.valid, unaided.objective) == (True, pytest.approx(optimum))
    block_bounds(problem, np.arange(case.m), Budget(), bounds.append)
    column_bounds(problem, found[-1], Run(Budget()), lambda: -np.inf, bounds.append)
    assert max(bounds) <= optimum + 1e-9


@pytest.mark.parametrize("formulation", ["qcqp", "fortet", "rlt", "eigen", "dc"])
def test_every_formulation_equals_enumeration(formulation):
    cases = [TinyPanel(seed, m=4, n=4) for seed in range(6)]
    assert sum(case.optimum(np.ceil) < case.optimum() for case in cases) >= 3  # the floor binds
    for case in cases:
        cold = pt.models.solve(pt.models.hcp(case.problem(), formulation))
        assert (cold.status, cold.objective) == ("optimal", pytest.approx(case.optimum()))
    warm = pt.solve(cases[1].problem(), "exact", formulation=formulation)
    assert (warm.status, warm.objective) == ("optimal", pytest.approx(cases[1].optimum()))


def test_the_subproblems_leave_an_optimum_as_it_is():
    case = TinyPanel(5, m=7, n=6)
    best = pt.solve(problem := case.problem(), "exact")
    groups = best.labels.groupby(best.labels).groups.values()
    parts = [pt.models.solve(pt.models.hcp_clustering(problem, members)).objective for members in groups]
    assert sum(parts) == pytest.approx(case.optimum())
    assert pt.models.solve(pt.models.hcp_grouping(problem, best.medians)).details["model_objective"] == pytest.approx(
        case.optimum()
    )


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("auto", {}),
        ("heuristic", {}),
        ("constructive", {}),
        ("hpm", {}),
        ("vns", {}),
        ("vns", {"descent1": False}),
        ("vns", {"descent2": False, "descent3": False, "pmedian": "exact"}),
    ],
)
def test_methods_recover_planted_groups_and_repeat(method, parameters):
    planted = pt.generate_hcp(24, 12, 3, noise=0.05, seed=1)
    problem = pt.read_hcp(planted.table, 3)
    one, two = (pt.solve(problem, method, iterations=6, threads=threads, **parameters) for threads in (1, 2))
    assert one.valid
    assert (one.labels.tolist(), one.medians) == (two.labels.tolist(), two.medians)
    assert adjusted_rand(one.labels.to_numpy(int), planted.truth["group"].to_numpy()) == 1


def test_vns_improves_on_its_start():
    problem = pt.read_hcp(pt.generate_hcp(40, 12, 4, noise=0.3, cluster_noise=1, seed=1).table, 4)
    result = pt.solve(problem, "vns", iterations=10)
    assert result.objective < result.details["constructive"] == pt.solve(problem, "constructive").objective


def test_a_noise_free_case_is_proven_at_once():
    result = pt.solve(pt.read_hcp(pt.generate_hcp(150, 18, 6, spread=2).table, 6), time_limit=60)
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_noisy_panel_too_large_for_branching_is_proven():
    planted = pt.generate_hcp(90, 12, 3, noise=0.1, seed=2)
    problem = pt.read_hcp(planted.table, 3)
    result = pt.solve(problem, iterations=20)
    assert (result.status, result.objective) == ("optimal", pt.evaluate(problem, planted.truth).objective)
    assert result.objective > 0


def test_evaluation_finds_medians_and_names_what_is_broken():
    case = TinyPanel(7, m=6, n=5)
    problem = pt.read_hcp(case.matrices, 2, clusters=case.clusters)
    scored = pt.evaluate(problem, list("babbaa"))
    assert scored.objective == pytest.approx(case.cost((0, 2, 3)) + case.cost((1, 4, 5)))
    own = dict(zip("01234", "01234", strict=True))
    broken = pt.evaluate(problem, list("babbaa"), medians=scored.medians | {"a": own})
    assert broken.violations == (f"Group a has 5 medians, not {int(case.clusters[[1, 4, 5]].mean())}.",)
    assert "3 groups, not 2" in pt.evaluate(problem, list("abcabc")).violations[0]


def test_a_sweep_marks_the_planted_number_and_is_saved_whole(tmp_path):
    result = pt.solve(pt.read_hcp(pt.generate_hcp(24, 12, 3, noise=0.05).table, "1-6"), "heuristic", iterations=6)
    assert (result.problem.groups, list(result.sweep)) == (3, [1, 2, 3, 4, 5, 6])
    assert result.details["pooled"]["objective"] == result.sweep[1].objective
    result.save(tmp_path)
    loaded = pt.load(tmp_path)
    assert [(r.objective, r.medians) for r in loaded.sweep.values()] == [
        (r.objective, r.medians) for r in result.sweep.values()
    ]
    assert loaded.summary().equals(result.summary())
    assert "elbow" in (tmp_path / "report.html").read_text()
    assert len(result.plot().child_axes) == 4


def test_adjusted_rand_equals_counting_pairs():
    first, second = np.random.default_rng(0).integers(4, size=(2, 30))
    same = np.array([(first[i] == first[j], second[i] == second[j]) for i, j in combinations(range(30), 2)])
    a, b, c, d = ((same == kind).all(axis=1).sum() for kind in ((1, 1), (1, 0), (0, 1), (0, 0)))
    assert adjusted_rand(first, second) == pytest.approx(2 * (a * d - b * c) / ((a + b) * (b + d) + (a + c) * (c + d)))


def test_the_design_is_orthogonal():
    for first, second in combinations(("m", "groups", "spread", "noise", "cluster_noise"), 2):
        pairs = [(case[first], case[second]) for case in hcp_design()]
        assert {pairs.count(pair) for pair in pairs} == {3}


@pytest.mark.parametrize(("file", "groups", "known"), [("chocolates_courcoux", 1, 83), ("kinship82", 4, 109)])
def test_known_values(data, file, groups, known):
    assert (
        pt.solve(pt.read_hcp(data / "sorting" / f"{file}.csv", groups), "heuristic", iterations=60).objective <= known
    )
