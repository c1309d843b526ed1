import pandas as pd
import pytest

import partita as pt
from tests.enumeration import TinyMarket


@pytest.mark.parametrize(("seed", "solver"), [(0, "highs"), (1, "scip"), (2, "scip"), (3, "highs")])
def test_the_compact_model_equals_enumeration(seed, solver):
    case = TinyMarket(seed, n=7)
    result = pt.models.solve(pt.models.segment(case.problem()), solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum()))


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_an_outlier_does_not_blur_the_other_pairs(solver):
    problem = pt.read_segment(pd.DataFrame({"age": [20, 61, 22, 60, 41, 1e12]}), 4, numeric="age", scale="none")
    result = pt.models.solve(pt.models.segment(problem), solver=solver)
    assert (result.status, result.objective) == ("optimal", 2**2 + 1**2)
