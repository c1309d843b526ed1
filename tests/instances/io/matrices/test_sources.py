"""Each kind of cost table, with the costs that it holds or the refusal that it gets."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import partita as pt

INF = np.inf
THREE = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]
TWO_SITES = [[5, 30], [6, 28], [25, 4]]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "costs.txt").write_text(text.replace("|", "\n") + "\n")
        return pt.read_pmedian(tmp_path / "costs.txt", 1, **options)

    return read


@pytest.mark.parametrize(
    ("text", "units", "sites", "costs"),
    [
        ("0,5,7|5,0,3|7,3,0", "1 2 3", "1 2 3", THREE),
        (",2.5,3.5|2.5,,1.5|3.5,1.5,", "1 2 3", "1 2 3", np.divide(THREE, 2)),
        ("0|5 0|7 3 0", "1 2 3", "1 2 3", THREE),
        ("0 5 7|0 3|0", "1 2 3", "1 2 3", THREE),
        ("5|7,3", "1 2 3", "1 2 3", THREE),
        ("0,0,0|5,0,0|7,3,0", "1 2 3", "1 2 3", THREE),
        ("a,0|b,5,0|c,7,3,0", "a b c", "a b c", THREE),
        ("a,b,c|0,5,7|5,0,3|7,3,0", "a b c", "a b c", THREE),
        ("a,b,c|a,0,5,7|b,5,0,3|c,7,3,0", "a b c", "a b c", THREE),
        (",b,c|a,5,7|b,,3", "a b c", "a b c", THREE),
        ("id,lat,lon,a,b,c|a,50,1,-,5,7|b,51,2,5,-,3|c,52,1,7,3,-", "a b c", "a b c", THREE),
        ("id,7.0,8.0,9.0|07,0,5,7|08,5,0,3|09,7,3,0", "07 08 09", "07 08 09", THREE),
        ("Minutes by car||town,N,S,Total|a,5,30,35|b,6,28,34|c,25,4,29|Total,36,62,98", "a b c", "N S", TWO_SITES),
        ("town,N,S|1,5,30|2,6,28|3,25,4", "1 2 3", "N S", TWO_SITES),
        ("town,101,102|a,5,30|b,6,28|c,25,4|capacity,9,9", "a b c", "101 102", TWO_SITES),
        (",,101,102|,1,5,30|,2,6,28|,3,25,4", "1 2 3", "101 102", TWO_SITES),
        ("N,S,E,V,town|5,30,1,2,a|6,28,3,4,b", "a b", "N S E V", [[5, 30, 1, 2], [6, 28, 3, 4]]),
        ("from,to-N,to-S|a,5,30|b,6,28|c,25,4", "a b c", "to-N to-S", TWO_SITES),
        ("id,N,S,annual_demand_tonnes|a,5,30,1|b,6,28,2|c,25,4,3", "a b c", "N S", TWO_SITES),
        ("id,a,b,c,demand|a,0,5,7,1|b,5,0,3,2|c,7,3,0,4|demand,1,2,4,", "a b c", "a b c", THREE),
        ("S1,S2|5,30|6,28|25,4", "1 2 3", "S1 S2", TWO_SITES),
        ("c1,5,30|c2,6,28|c3,25,4", "c1 c2 c3", "1 2", TWO_SITES),
        ("id;name;X;note|a;Ash;5,5;|b;Elm;6;call", "a b", "X", [[5.5], [6]]),
        ("id,N,S|a,5,|b,null,28|c,∞,4", "a b c", "N S", [[5, INF], [INF, 28], [INF, 4]]),
        ("1,2,5|1,3,7|2,1,5|2,3,3|3,1,7|3,2,3", "1 2 3", "2 3 1", np.roll(THREE, -1, axis=1)),
        ("1 8 5|1 9 30|2 8 6|2 9 28|3 8 25|3 9 4", "1 2 3", "8 9", TWO_SITES),
        ("a,N,5|a,S,30|b,N,6|b,S,28|c,N,25|c,S,4", "a b c", "N S", TWO_SITES),
        ("from,to,km|a,b,5|a,c,7|c,b,3|a,b,5", "a c b", "a c b", [[0, 7, 5], [7, 0, 3], [5, 3, 0]]),
        ("from,to,km|a,b,5|b,a,6|b,c,3|c,a,", "a b c", "b a c", [[5, 0, INF], [0, 6, 3], [INF, INF, 0]]),
        ("site,customer,km|N,a,5|S,a,30|N,b,6", "a b", "N S", [[5, 30], [6, INF]]),
        ("origin,destination,km|a,N,5|b,S,4", "a b", "N S", [[5, INF], [INF, 4]]),
        (
            "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_Minutes|"
            "1,a-N,1,1,1,5|2,a-S,1,2,2,30|3,b-N,2,1,1,6|4,b-S,2,2,2,28|5,c-S,3,2,1,4|6,c-N,3,1,2,25",
            "1 2 3", "1 2", TWO_SITES,
        ),
        ("origin_lat,origin_lon,origin,dest,dest_lat,km|50.1,4.2,a,N,9.5,5|50.1,4.2,a,S,9.7,30", "a", "N S", [[5, 30]]),
        ("3 2 1|1 2 5|2 3 4", "1 2 3", "1 2 3", [[0, 5, 9], [5, 0, 4], [9, 4, 0]]),
        ("0 2 5|2 0 3|5 3 0", "1 2 3", "1 2 3", [[0, 2, 5], [2, 0, 3], [5, 3, 0]]),
    ],
)  # fmt: skip
def test_one_plausible_reading_is_taken(read, text, units, sites, costs):
    problem = read(text)
    assert (list(problem.roster.ids), list(problem.sites)) == (units.split(), sites.split())
    np.testing.assert_array_equal(problem.costs, costs)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("from,to,km,minutes|a,N,1,2|a,S,3,4", [[[1, 3]], [[2, 4]]]),
        ("1,2,5|1,3,7|2,3,3", [THREE, [[1, 2, 5], [1, 3, 7], [2, 3, 3]]]),
        ("Mill,Quay|5,30|26,28|25,4", [[[30], [28], [4]], [[5, 30], [26, 28], [25, 4]]]),
        (",5,7|5,,3|7,3,", [[[0, 3], [3, 0]], THREE]),
        ("Ash,5,30|Elm,6,28", [[[6, 28]], [[5, 30], [6, 28]]]),
        ("id,a,b,seats|a,0,5,2|b,5,0,3", [[[0, 5, 2], [5, 0, 3]], [[0, 5], [5, 0]]]),
        ("id,a,b,c|a,0,5,7|b,5,0,3|c,,,0", [THREE, [[0, 5, 7], [5, 0, 3], [INF, INF, 0]]]),
        ("plant,shop,km|N,a,1|N,b,2|N,c,3|S,a,4|S,b,5|S,c,6", [[[1, 2, 3], [4, 5, 6]], [[1, 4], [2, 5], [3, 6]]]),
        ("0,1,2,3|1,0,5,7|2,5,0,3|3,7,3,0", [THREE, [[0, 1, 2, 3], [1, 0, 5, 7], [2, 5, 0, 3], [3, 7, 3, 0]]]),
    ],
)  # fmt: skip
def test_several_readings_are_refused_and_each_flag_gives_its_own(read, text, readings):
    with pytest.raises(pt.InputError, match="can be read in 2 ways") as refusal:
        read(text)
    layouts = [shlex.split(line)[1] for line in re.findall(r"--layout .*?(?=  for)", str(refusal.value))]
    for layout, costs in zip(layouts, readings, strict=True):
        np.testing.assert_array_equal(read(text, layout=layout).costs, costs)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("from,to,km|a,N,5|a,S,3|a,N,6", {}, "row 4.* the pair a, N has another cost in row 2"),
        ("from,to,km,demand|a,N,5,1|a,S,3,2", {"weight": "demand"}, "row 3.* another weight in row 2"),
        ("from,to,km|1,7,5|,8,3|2,7,1", {}, "row 3.* the id is empty"),
        ("id,N,S|a,5,-1|b,6,2", {}, "-1 is negative.* --layout no-route=-1"),
        ("id,N,S|a,5,12 km|b,6,2 km", {}, '"12 km" is not a number'),
        ("id,N,S|a,5,3|a,6,2", {}, "several rows for a"),
        ("id,Ash,b,c|Ahs,0,,|b,5,0,|c,7,3,0", {}, '"Ahs" and column "Ash" seem to be one place'),
        ("id N S|a 5 3|b 6|c 1 2", {}, "row 3 has fewer cells"),
        ("depot,a,b|N,5,3|S,6,2|demand,1,9", {}, "would make the columns the units"),
        ("id,N,S|a,5,3|b,6,2", {"weight": "n0"}, 'no column or row "n0"'),
        ("id,N,S|a,5,3|b,6,2", {"layout": "wid"}, 'Did you mean "wide"'),
        ("id,N,S|a,5,3|b,6,2", {"layout": "wide,long"}, "contradicts"),
        ("id,lat,lon,Depot 1,Depot 2|a,50,4,5,3|b,51,5,6,2", {}, "(?s)--layout points.*--layout wide"),
    ],
)
def test_a_refusal_names_its_cause(read, text, options, cause):
    with pytest.raises(pt.InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "id,N,Load,S|a,5,2,30|b,6,0,",
        "depot,a,b|N,5,6|S,30,|load,2,0",
        "from,to,load,km|a,N,2,5|a,S,,30|b,N,0,6",
    ],
)
def test_weights_are_a_column_or_a_row_and_no_route_outlasts_a_weight_of_0(read, text):
    problem = read(text, weight="load")
    assert (list(problem.roster.ids), list(problem.sites)) == (["a", "b"], ["N", "S"])
    np.testing.assert_array_equal(problem.costs, [[10, 60], [0, INF]])
    np.testing.assert_array_equal(problem.distances_to([0, 1]), [[5, 30], [6, INF]])


def test_a_column_of_weights_is_no_site_unless_the_user_says_so(read):
    text = "id,N,S,Population 2020|a,5,30,1|b,6,28,2"
    with pytest.warns(pt.InputWarning, match='--weight "Population 2020"'):
        assert list(read(text).sites) == ["N", "S"]
    assert len(read(text, layout={"keep": "population 2020"}).sites) == 3


def test_a_stand_in_is_told_and_can_be_made_no_route(read):
    text = "id,N,S|a,5,99999|b,6,28"
    with pytest.warns(pt.InputWarning, match="no-route=99999"):
        assert read(text).costs[0, 1] == 99999
    assert read(text, layout="no-route=99999").costs[0, 1] == INF
    assert not read("id,N,S|a,5,1000|b,6,280").roster.warnings


def test_costs_beside_coordinates_are_known_by_their_values():
    points = pt.generate_territory(20)
    assert len(pt.read_pmedian(points, 1).sites) == 20
    table = points[["id", "x", "y"]].assign(
        Mill=np.hypot(points.x - 10, points.y), Quay=np.hypot(points.x, points.y - 70)
    )
    with pytest.raises(pt.InputError, match="costs to the sites Mill, Quay"):
        pt.read_pmedian(table, 1)
    assert list(pt.read_pmedian(table, 1, layout="wide").sites) == ["Mill", "Quay"]


def test_ids_that_would_make_a_huge_matrix_are_refused():
    table = pd.DataFrame({"origin": range(8000), "destination": range(10_000, 18_000), "km": 1.5})
    with pytest.raises(pt.InputError, match="8,000 × 8,000, has more than"):
        pt.read_pmedian(table, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c|a,1,0.2,0.7|b,0.2,1,0.05|c,0.7,0.05,1", "similarities"),
        ("12,3,0|3,12,9|0,9,11", "similarities"),
        ("id,age,annual income,tenure|1,34,52000,3|2,51,61000,8|3,29,33000,1|4,44,78000,5", "attributes"),
    ],
)
def test_a_table_that_holds_no_costs_is_named(read, text, cause):
    with pytest.raises(pt.InputError, match=f"{cause}.*--layout wide"):
        read(text)
    assert len(read(text, layout="wide").sites) == 3


def test_a_diagonal_that_forbids_staying_put_is_no_similarity(read):
    assert read("9999,5,7|5,9999,3|7,3,9999").costs[0].tolist() == [9999, 5, 7]
