import pandas as pd
import pytest

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid.incumbent import Incumbent
from partita.hybrid.sweep import sweep
from partita.problems.base import Answer
from tests.enumeration import TinyMarket, TinyPanel
from tests.samples import TERMS


class Diary:
    """Contexts that note what they are asked, on a clock that only their turns move."""

    def __init__(self, bounds):
        self.bounds, self.calls, self.now = bounds, [], 0.0
        self.run = Run(Budget(100.0))
        self.run.budget.monitor.clock = lambda: self.now

    def context(self, groups, run):
        diary = self

        class Context:
            incumbent, number = Incumbent(run.budget.monitor, value=100.0), groups

            def explore(self, _):
                diary.calls.append(("search", groups))

            def start_from(self, neighbour):
                diary.calls.append(("start", groups, neighbour.number))

            def answer(self):
                return Answer(None, self.incumbent.bound)

        return Context()

    def improve(self, context, run):
        self.calls.append(("bound", context.number))
        context.incumbent.prove(self.bounds[context.number], "bound")
        self.now += 0 if context.incumbent.settled.is_set() else run.budget.remaining


def test_all_are_searched_from_their_neighbours_before_any_bound_and_the_largest_gap_gets_most():
    diary = Diary({1: 100.0, 2: 70.0, 3: 95.0})
    solved = sweep({groups: groups for groups in diary.bounds}, diary.run, diary.context, diary.improve)
    assert diary.calls[: diary.calls.index(("bound", 1))] == [
        ("search", 1), ("start", 2, 1), ("search", 2), ("start", 3, 2), ("search", 3),
        ("start", 2, 3), ("search", 2), ("start", 1, 2), ("search", 1),
    ]  # fmt: skip
    assert diary.calls.count(("bound", 1)) == 1
    assert solved[2].seconds > 3 * solved[3].seconds > 0
    assert diary.now == pytest.approx(100)


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic"])
@pytest.mark.parametrize("kind", ["segment", "hcp"])
def test_each_number_gets_its_own_optimum_and_history(kind, method):
    case, optima = TinyMarket(2) if kind == "segment" else TinyPanel(2), {}
    for groups in (1, 2, 3):
        case.p = case.groups = groups
        optima[groups] = case.optimum()
    case.p = case.groups = "1-3"
    results = pt.solve(case.problem(), method, time_limit=1 if method == "heuristic" else 60).sweep
    assert {groups: result.objective for groups, result in results.items()} == pytest.approx(optima)
    for result in results.values():
        assert result.status == "optimal" if method != "heuristic" else result.bound is None
        assert result.details["history"][-1][1] == pytest.approx(result.objective, rel=1e-5)


def test_a_short_range_is_not_starved_by_its_bounds():
    ways = ["aaabbbccc", "abcabcabc", "aabbccabc", "abbbaccca"]
    table = pd.DataFrame({"card": list("rstuvwxyz")} | {f"p{k}": list(ways[k % 4]) for k in range(8)})
    results = pt.solve(pt.read_hcp(table, "1-4", layout="wide"), time_limit=20).sweep
    assert [result.status for result in results.values()] == ["optimal"] * 4
    assert results[4].objective == 0


def test_a_start_from_a_neighbour_meets_the_size_limits():
    problem = pt.read_segment(pt.generate_segment(60, products=5), "3-6", min_size=9, max_size=22, **TERMS)
    assert all(result.valid for result in pt.solve(problem, "heuristic", time_limit=0.5).sweep.values())
