import numpy as np
import pytest

import partita as pt
from partita.core.errors import BrokenProofError
from partita.problems.base import Answer
from partita.results.verdict import judge

SCALES = [1e-15, 1e-9, 1.0, 1e12]


def judged(costs, **claims):
    """Both units are served from the first site."""
    return judge(pt.read_pmedian(np.array(costs), 1), Answer(np.zeros(2, int), **claims), method="claim")


@pytest.mark.parametrize("scale", SCALES)
def test_a_bound_above_a_valid_answer_is_refused_at_any_scale(scale):
    with pytest.raises(BrokenProofError):
        judged([[0, scale], [2 * scale, 0]], bound=2.001 * scale)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(("share", "status"), [(1 + 1e-7, "optimal"), (1, "optimal"), (1 - 1e-7, "feasible")])
def test_only_a_bound_that_reaches_the_answer_proves_it(scale, share, status):
    result = judged([[0, 2 * scale], [scale, 0]], bound=share * scale)
    assert (result.status, result.bound) == (status, min(share, 1) * scale)


def test_an_objective_of_zero_allows_rounding_and_no_more():
    assert judged([[0, 1], [0, 1]], bound=1e-13).status == "optimal"
    with pytest.raises(BrokenProofError):
        judged([[0, 1], [0, 1]], bound=1e-6)


def test_a_valid_answer_refutes_a_proof_of_infeasibility():
    with pytest.raises(BrokenProofError, match="no plan"):
        judged([[0, 1], [1, 0]], infeasible="There is no plan.")
