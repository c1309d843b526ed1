import pytest

import partita as pt
from tests.enumeration import TinyPanel


def test_the_subproblems_leave_an_optimum_as_it_is():
    case = TinyPanel(5, m=7, n=6)
    best = pt.solve(problem := case.problem(), "exact")
    groups = best.labels.groupby(best.labels).groups.values()
    parts = [pt.models.solve(pt.models.hcp_clustering(problem, members)).objective for members in groups]
    assert sum(parts) == pytest.approx(case.optimum())
    assert pt.models.solve(pt.models.hcp_grouping(problem, best.medians)).details["model_objective"] == pytest.approx(
        case.optimum()
    )
