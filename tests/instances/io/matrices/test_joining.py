import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.instances.io.files import Reading
from partita.instances.io.matrices import distances_between

IDS = pd.Index(["01", "02", "03"])


def between(tmp_path, text, **options):
    (tmp_path / "d.csv").write_text(text.replace("|", "\n"))
    return distances_between(tmp_path / "d.csv", IDS, IDS, Reading(), **options)


@pytest.mark.parametrize(
    "text",
    [
        "0,5,7|5,0,3|7,3,0",
        "03,01,02|0,7,3|7,0,5|3,5,0",
        "id,name,3.0,1.0,2.0,seats|1,Ash,7,0,5,9|3,Elm,0,7,3,9|2,Oak,3,5,0,9",
        "from,to,km|1,2,5|3,1,7|2,3,3",
        "1,2,5|1,3,7|1,1,0|2,3,3",
        "from,to,km|01,02,5|01,03,7|01,04,1|02,03,3|02,04,1|03,04,1",
    ],
)
def test_each_form_is_joined_by_id(tmp_path, text):
    np.testing.assert_array_equal(between(tmp_path, text), [[0, 5, 7], [5, 0, 3], [7, 3, 0]])


def test_no_route_is_infinite_only_for_a_caller_that_asks(tmp_path):
    text = "id,01,02,03|01,0,5,|02,6,0,3|03,7,3,0"
    assert between(tmp_path, text, no_route=True)[0].tolist() == [0, 5, np.inf]
    with pytest.raises(pt.InputError, match="no distance for 1 pair, such as from 01 to 03"):
        between(tmp_path, text)


def test_the_layout_chooses_among_costs(tmp_path):
    text = "from,to,km,min|01,02,5,1|01,03,7,2|02,03,3,4"
    assert between(tmp_path, text, layout="cost=min")[2].tolist() == [2, 4, 0]


@pytest.mark.parametrize("turn", [lambda costs: costs, pd.DataFrame.transpose])
def test_units_are_joined_to_sites_of_their_own(turn):
    units = pd.DataFrame({"town": [3, 1, 2], "people": [100, 1, 2]})
    costs = pd.DataFrame([[5, 30], [6, 28], [25, 4]], [1, 2, 3], ["N", "S"])
    problem = pt.read_pmedian(units, 1, weight="people", distances=turn(costs))
    assert (list(problem.roster.ids), list(problem.sites)) == (["3", "1", "2"], ["N", "S"])
    assert problem.costs.tolist() == [[2500, 400], [5, 30], [12, 56]]


def test_a_column_beside_a_square_is_a_site_only_if_the_user_says_so():
    units, costs = (
        pd.DataFrame({"id": ["a", "b"]}),
        pd.DataFrame({"a": [0, 5], "b": [5, 0], "seats": [2, 3]}, ["a", "b"]),
    )
    with pytest.raises(pt.InputError, match=r"(?s)keep=seats.*skip=seats"):
        pt.read_pmedian(units, 1, distances=costs)
    assert list(pt.read_pmedian(units, 1, distances=costs, layout="keep=seats").sites) == ["a", "b", "seats"]
    assert list(pt.read_pmedian(units, 1, distances=costs, layout="skip=seats").sites) == ["a", "b"]
