import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import partita as pt


def test_a_rectangular_matrix_with_names_equals_scipy():
    costs = pd.DataFrame(np.random.default_rng(0).uniform(1, 9, (3, 5)), list("abc"), list("vwxyz"))
    result = pt.models.solve(pt.models.assignment(costs))
    assert result.status == "optimal"
    assert result.labels.tolist() == costs.columns[linear_sum_assignment(costs)[1]].tolist()


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([[1, "n/a"], [2, 3]], "finite numbers"),
        ([[1, np.inf], [2, 3]], "finite numbers"),
        ([[1], [2]], "2 of 1 site"),
        (pd.DataFrame([[1, 2], [3, 4]], columns=["x", "x"]), "these repeat"),
        (pd.DataFrame([[1, 2], [3, 4]], index=["a", "a"]), "these repeat"),
    ],
)
def test_bad_costs_are_refused(costs, message):
    with pytest.raises(pt.InputError, match=message):
        pt.models.assignment(costs)
