import numpy as np
import pytest

import partita as pt
from partita.heuristics.hcp.state import new_grouping, people_of
from tests.enumeration import TinyPanel


@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_the_optimum(seed):
    case = TinyPanel(seed)
    assert pt.solve(case.problem(), "heuristic", iterations=8).objective == pytest.approx(case.optimum())


@pytest.mark.parametrize(
    ("groups", "order"),
    [([0, 0, 0, 0], [0, 1, 2]), ([0, 1, 2, 0], [0, 1, 2]), ([0, 1, 0], [0, 1, 2]), ([0, 1, 0, 1], [0, 1, 3])],
)
def test_a_start_that_does_not_fit_is_refused(groups, order):
    people = people_of(TinyPanel(0, m=4, n=3).problem())
    with pytest.raises(ValueError, match="A search needs"):
        new_grouping(people, np.array(groups), np.array([order, order]))


@pytest.mark.parametrize(("file", "groups", "known"), [("chocolates_courcoux", 1, 83), ("kinship82", 4, 109)])
def test_known_values(data, file, groups, known):
    assert (
        pt.solve(pt.read_hcp(data / "sorting" / f"{file}.csv", groups), "heuristic", iterations=60).objective <= known
    )
