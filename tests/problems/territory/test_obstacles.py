import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import partita as pt
from partita.problems.territory.obstacles import size_limits
from tests.enumeration import TinyMap


@given(st.integers(0, 10_000))
def test_quick_proofs_agree_with_enumeration(seed):
    case = TinyMap(seed, "median", n=7)
    plans, problem = list(case.plans()), case.problem()
    least, most = size_limits(problem.loads, problem.limits, problem.p)
    assert not (problem.infeasibility() and plans)
    assert all(least <= len(part) <= most for plan in plans for part in plan)


@pytest.mark.parametrize(
    ("sales", "options", "reason"),
    [
        ([1, 1, 9, 1], {"p": 2}, "c (150.0%)"),
        ([3, 3, 3, 1], {"p": 4, "tolerance": 0.5}, "These hold less: d"),
        ([1, 1, 1, 1], {"p": 5}, "5 territories cannot be made of 4 units"),
        ([1, 1, 1, 1], {"p": 2, "edges": ["ab", "bc"], "bridges": False}, "is separate from the rest"),
    ],
)
def test_proven_infeasibility_still_gives_the_closest_plan(sales, options, reason):
    table = pd.DataFrame({"id": list("abcd"), "x": range(4), "y": 0, "sales": sales})
    result = pt.solve(pt.read_territory(table, balance="sales", **options), iterations=2)
    assert result.status == "infeasible"
    assert reason in result.reason
    assert result.violations
    assert result.labels.notna().all()
