"""`tidy=`, from the reader to the saved result."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.core.budget import Run
from partita.hybrid.territory import tidy
from partita.report import tidying


def scattered(p=4, n=80, **options):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"x": rng.random(n), "y": rng.random(n), "sales": rng.lognormal(0, 0.6, n)})
    table["chain"] = [f"c{at // 2}" if at < 8 else "" for at in range(n)]
    return pt.read_territory(table, p, x="x", y="y", **{"balance": {"sales": 0.1}} | options)


def solved(problem, threads=1):
    return pt.solve(problem, "heuristic", iterations=2, threads=threads)


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "median", "together": "chain"},
        {"objective": "inertia", "weight": "sales", "centers": {"0": "A"}, "shares": {"A": 1.5}},
        {"objective": "center", "at_most": {"count": 24}},
        {"objective": "diameter", "pin": {"0": "A", "1": "B"}},
    ],
)
def test_borders_get_shorter_within_the_share(options):
    plain, result = solved(scattered(**options)), solved(scattered(tidy="10%", **options))
    figures = result.details["tidy"]
    assert result.valid
    assert figures["border_after"] < figures["border_before"]
    assert figures["objective_before"] == plain.objective
    assert figures["given_up"] == pytest.approx(result.objective / plain.objective - 1)
    assert figures["given_up"] <= 0.1
    assert result.details["tolerance_reached"] == pt.evaluate(result.problem, result).details["tolerance_reached"]


@pytest.mark.parametrize("share", [0, 0.1, 0.5])
def test_it_finds_the_shortest_borders_that_the_share_allows(share):
    """Without positions each edge counts 1. The graph is a ladder, and the distances ignore it."""
    distances = np.random.default_rng(3).integers(3, 7, (8, 8)) * (1 - np.eye(8))
    edges = [(a, a + 2) for a in range(6)] + [(a, a + 1) for a in range(0, 8, 2)]
    options = {"distances": distances, "edges": edges, "balance": {"count": 0.25}, "tidy": share}
    problem = pt.read_territory(pd.DataFrame({"id": range(8)}), 2, **options)
    plans = [pd.Series((0, *rest), problem.roster.ids) for rest in product((0, 1), repeat=7)]
    valid = [
        (verdict.objective, sum(plan.iloc[a] != plan.iloc[b] for a, b in edges))
        for plan in plans
        if 3 <= plan.sum() <= 5 and (verdict := problem.evaluate(plan)).valid
    ]
    optimum = min(valid)[0]
    result = pt.solve(problem, "exact", iterations=8, threads=1)
    assert result.details["tidy"]["border_after"] == min(cut for cost, cut in valid if cost <= optimum * (1 + share))
    assert result.bound == pytest.approx(optimum)
    assert result.status == ("optimal" if result.objective == optimum else "feasible")
    assert (result.objective > optimum) == (share > 0)


def test_on_the_globe_the_share_is_one_of_great_circles():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"lon": rng.uniform(-60, 60, 100), "lat": rng.uniform(-50, 50, 100)})
    problem = pt.read_territory(table, 4, balance="count", tidy="0.5%")
    figures = pt.solve(problem, "heuristic", iterations=10, threads=1).details["tidy"]
    assert figures["border_after"] < figures["border_before"]
    assert 0 < figures["given_up"] <= 0.005


def test_a_limit_on_moves_holds():
    today = solved(scattered()).labels
    result = solved(scattered(start=today, max_moved=3, tidy="20%"))
    assert result.valid
    assert 0 < result.details["moved"] == (result.labels.astype(str) != today.astype(str)).sum() <= 3


def test_a_plan_that_the_evaluator_refuses_is_not_taken(monkeypatch):
    problem = scattered(tidy="10%")
    plain = solved(replace(problem, tidy=None))
    monkeypatch.setattr("partita.heuristics.territory.tidying.search.shorten", lambda _, __, labels, *rest: labels * 0)
    answer = tidy.tidy(problem, plain, Run.checked(iterations=2, threads=1))
    assert (problem.label(answer.groups) == plain.labels).all()


def test_a_seed_gives_one_plan_on_any_threads():
    assert solved(scattered(tidy=0.05)).labels.equals(solved(scattered(tidy=0.05), threads=2).labels)


def test_of_a_range_the_plan_that_is_returned_is_tidied():
    result = solved(scattered("3-5", tidy="5%"))
    assert [p for p, own in result.sweep.items() if "tidy" in own.details] == [result.problem.p]
    assert result.sweep[result.problem.p].labels.equals(result.labels)


def test_the_share_and_the_figures_are_saved(tmp_path):
    result = solved(scattered(tidy=0))
    result.save(tmp_path / "out")
    loaded = pt.load(tmp_path / "out")
    assert loaded.problem.tidy == 0
    assert loaded.details["tidy"] == result.details["tidy"]
    assert loaded.details["tidy"]["given_up"] <= 1e-12


def test_the_figures_in_words():
    result = solved(scattered())
    figures = {"border_before": 2000.0, "border_after": 1500.0, "given_up": 0.0099}
    assert tidying.findings(result) == []
    assert tidying.findings(replace(result, details={"tidy": figures})) == [
        "Tidying shortened the borders by 25.0%, from 2,000 to 1,500, for 0.99% of the objective."
    ]


@pytest.mark.parametrize(("share", "advice"), [(1, "write 1% or 0.01"), ("-1%", "0 or more"), ("yes", "such as")])
def test_a_share_that_is_unclear_is_refused(share, advice):
    with pytest.raises(pt.InputError, match=advice):
        scattered(tidy=share)


def test_the_terminal_and_the_report_tell_the_figures(partita, stores, tmp_path):
    ran = partita(
        "territory", stores, "-p", 3, "--balance", "sales", "--tidy", "5%", "--iterations", 1, "--out", tmp_path / "out"
    )
    [line] = tidying.findings(pt.load(tmp_path / "out"))
    assert line in ran.err
    assert line in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
