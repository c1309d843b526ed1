import numpy as np
import pytest

from partita.bounds.hcp.column_generation import column_bounds
from partita.bounds.hcp.decomposition import block_bounds
from partita.bounds.hcp.russian_doll import RussianDollSearch
from partita.core.budget import Budget, Run
from partita.problems.base import Answer
from partita.results.verdict import judge
from tests.enumeration import TinyPanel
from tests.samples import panel_with_huge_entries


@pytest.mark.parametrize("seed", range(24))
def test_branching_and_both_bounds_agree_with_enumeration(seed):
    case = TinyPanel(seed)
    problem, optimum, found, bounds = case.problem(), case.optimum(), [], []
    assert RussianDollSearch(problem).close(Budget(), lambda: 1e9, lambda *answer: found.append(answer))
    unaided = judge(problem, Answer(found[-1][0], rest=found[-1][1]), method="branching")
    assert (unaided.valid, unaided.objective) == (True, pytest.approx(optimum))
    block_bounds(problem, np.arange(case.m), Budget(), bounds.append)
    column_bounds(problem, found[-1], Run(Budget()), lambda: -np.inf, bounds.append)
    assert max(bounds) <= optimum


@pytest.mark.parametrize("seed", range(4))
def test_blocks_claim_nothing_that_huge_entries_have_rounded_away(seed):
    case, bounds = panel_with_huge_entries(seed), []
    block_bounds(case.problem(), np.arange(case.m), Budget(), bounds.append)
    assert max(bounds) <= case.optimum()
