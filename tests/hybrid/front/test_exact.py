import numpy as np
import pytest

import partita as pt
from tests.enumeration import TinyMap


def true_front(case):
    plans = [
        plan for plan in case.all_plans() if all(case.deviation(part, "a") <= case.tolerance + 1e-12 for part in plan)
    ]
    pairs = {(round(case.value(plan), 7), round(max(case.deviation(part, "b") for part in plan), 10)) for plan in plans}
    return sorted(
        pair
        for pair in pairs
        if not any(other != pair and other[0] <= pair[0] and other[1] <= pair[1] for other in pairs)
    )


def pairs_of(result):
    return np.reshape([(point.dispersion, point.imbalance) for point in result.points], (-1, 2))


@pytest.mark.parametrize("seed", range(1, 9))
def test_exact_equals_enumeration(seed):
    case = TinyMap(seed, "median")
    if seed % 3 == 0:
        case.table["b"] += np.random.default_rng(seed).random(case.n)
    problem, expected = (
        pt.read_front(case.table, case.p, equalize="b", **case.options() | {"balance": "a"}),
        true_front(case),
    )
    result = pt.solve(problem, "exact", iterations=1, solver=("highs", "scip")[seed % 2])
    assert result.status == ("optimal" if expected else "infeasible")
    assert pairs_of(result) == pytest.approx(np.reshape(expected, (-1, 2)), abs=1e-6)
    assert all(point.proven for point in result.points)
