import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid.segment.context import SegmentContext
from partita.hybrid.segment.exact import prove
from partita.models.solvers import Outcome, Session
from tests.enumeration import TinyMarket
from tests.samples import market


@pytest.mark.parametrize("seed", range(20))
def test_it_proves_the_optimum(seed):
    case = TinyMarket(seed)
    result = pt.solve(case.problem(), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum()))


def test_an_outlier_does_not_blur_the_other_pairs():
    problem = pt.read_segment(pd.DataFrame({"age": [20, 61, 22, 60, 41, 1e12]}), 4, numeric="age", scale="none")
    result = pt.solve(problem, "exact")
    assert (result.status, result.objective) == ("optimal", 2**2 + 1**2)


def test_a_solver_that_cannot_settle_gives_its_bound_and_no_more(monkeypatch):
    context = SegmentContext(problem := market(8, 2), run := Run(Budget()))
    context.offer(np.arange(problem.n) % 2, "start")
    monkeypatch.setattr(Session, "solve", lambda *_, **__: Outcome("unknown", None, 0.25, "It failed."))
    prove(context, run)
    assert (context.incumbent.bound, context.incumbent.settled.is_set()) == (0.25, False)
