import geopandas
import pandas as pd
import pytest
import shapely

import partita as pt

pytestmark = pytest.mark.filterwarnings("ignore::partita.InputWarning")
ORDERS = pd.DataFrame(
    {
        "id": list("abcdefgh"),
        "zip": ["A", "B", "A", "B", "C", "", "", "C"],
        "x": [0, 2, 1, 3, None, 6, 7, 4],
        "y": 1,
        "sales": [1, 2, 3, 4, 5, 6, 7, 8],
        "rep": ["w", "w", "w", "w", "", "e", "e", "e"],
    }
)


def read(table=ORDERS, **options):
    return pt.read_territory(table, 2, **{"balance": "sales:1,count:1", "group_by": "zip"} | options)


def test_rows_are_summed_at_their_mean_location():
    problem = read()
    assert list(problem.roster.ids) == ["a", "b", "f", "g", "h"]
    assert [activity.values.tolist() for activity in problem.activities] == [[4, 6, 6, 7, 8], [2, 2, 1, 1, 1]]
    assert problem.space.positions[:, 0].tolist() == [0.5, 2.5, 6, 7, 4]


def test_the_mean_is_right_across_the_180th_meridian():
    table = pd.DataFrame({"zip": list("AABC"), "lat": [10, 10, 11, 12], "lon": [179, -179, 178, 177], "sales": 1})
    longitude, latitude = read(table).space.positions[0]
    assert (abs(longitude), latitude) == pytest.approx((180, 10), abs=0.01)


def test_every_row_has_its_label_when_saved_loaded_and_evaluated_again(tmp_path):
    pt.evaluate(read(), {"c": "w", "d": "w", "f": "e", "g": "e", "h": "e"}).save(tmp_path)
    loaded, written = pt.load(tmp_path), pd.read_csv(tmp_path / "assignment.csv")
    again = pt.evaluate(loaded.problem, tmp_path / "assignment.csv")
    for labels in (loaded.labels, again.labels, written["territory"]):
        assert labels.fillna("").tolist() == ORDERS.rep.tolist()
    assert again.summary()["sales"].to_dict() == {"e": 21, "w": 10}


def test_a_plan_that_splits_a_unit_is_told():
    table = ORDERS.assign(zip=list("AAAAACCC"), rep=list("ewwwweee"))
    with pytest.warns(pt.InputWarning, match="splits 1 unit"):
        assert pt.evaluate(read(table), "rep").labels["a"] == "w"


def test_any_row_stands_for_its_unit():
    rules = read(start="rep", pin={"d": "e"}, centers={"c": "w"}).side_constraints
    assert rules.names == ("e", "w")
    assert (rules.start.tolist(), rules.pins.tolist()) == ([1, 1, 0, 0, 0], [1, 0, -1, -1, -1])
    assert [0, 3] in read(link=[("c", "g")]).edges.tolist()


def test_a_unit_with_two_values_joins_both_groups():
    table = ORDERS.assign(chain=["", "", "p", "q", "", "q", "", "p"]).assign(zip=list("ABBBCDEF"))
    assert read(table, together="chain").together.groups.tolist() == [-1, 0, 0, -1, 0]


def test_ids_may_repeat_within_a_group_alone():
    table = ORDERS[:4]
    assert list(read(table, id="zip").roster.table.index) == ["A", "B", "A (2)", "B (2)"]
    with pytest.raises(pt.InputError, match="duplicate id"):
        read(table, id="rep")


def test_polygons_are_joined_and_a_shape_without_a_row_counts_none(tmp_path):
    boxes = [shapely.box(x, 0, x + 1, 1) for x in range(4)]
    shapes = geopandas.GeoDataFrame({"code": list("pqrs")}, geometry=boxes, crs=32615)
    table = pd.DataFrame({"code": list("pqqr"), "zip": list("AAAB"), "sales": 1})
    problem = read(table, places=shapes)
    assert problem.activities[1].values.tolist() == [3, 1, 0]
    pt.evaluate(problem, [1, 2, 2]).save(tmp_path)
    layer = geopandas.read_file(tmp_path / "assignment.gpkg")
    assert (layer.area.tolist(), layer["territory"].tolist()) == ([2, 2, 2, 1, 1], [1, 1, 1, 2, 2])


def test_every_point_of_a_front_labels_every_row():
    problem = pt.read_front(ORDERS.dropna(), 2, equalize="sales", group_by="zip")
    front = pt.solve(problem, "heuristic", iterations=1, threads=1)
    for labels in (front.pick().labels, *(point.labels for point in front.points)):
        assert labels.notna().all()
        assert (labels["a"], labels["b"]) == (labels["c"], labels["d"])
