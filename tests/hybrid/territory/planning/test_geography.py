import pandas as pd

import partita as pt
from partita.hybrid.territory.planning.geography import Groups


def test_a_plan_that_a_group_connects_stays_valid_without_the_rule():
    """Or dropping the rule would be no relaxation, and a conflict could leave it out wrongly."""
    row = pd.DataFrame({"x": [0, 1, 2], "y": 0, "chain": ["a", "", "a"]})
    problem = pt.read_territory(row, 2, together="chain")
    assert pt.evaluate(Groups("chain").dropped(problem), [1, 2, 1]).valid
    assert not pt.evaluate(pt.read_territory(row, 2), [1, 2, 1]).valid
