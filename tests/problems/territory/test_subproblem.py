import numpy as np
import pandas as pd

import partita as pt
from partita.bounds.territory.lagrangian import costs_of
from partita.problems.territory.subproblem import Subproblem


def test_limits_that_leave_no_room_for_a_unit_still_give_finite_costs():
    row = pd.DataFrame({"x": range(4), "y": 0, "sales": 5})
    instance = Subproblem.in_input_order(pt.read_territory(row, 2, at_most={"sales": 4}))
    assert instance.sizes[0] > instance.sizes[1] == 1
    assert np.isfinite(costs_of(instance).high).all()
