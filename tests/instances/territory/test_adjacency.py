from itertools import product

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import partita as pt

pytestmark = pytest.mark.filterwarnings("ignore::partita.InputWarning")
GRID = pd.DataFrame([(f"{x}{y}", x, y) for x, y in product(range(1, 5), range(1, 4))], columns=["id", "x", "y"])
ACROSS = {("21", "31"), ("22", "32"), ("23", "33")}
RIVER = pd.DataFrame({"name": ["river"], "WKT": ["LINESTRING (2.5 0, 2.5 9)"]})


def read(table=GRID, **options):
    return pt.read_territory(table, 2, balance="count:1", **options)


def edges(table=GRID, **options):
    problem = read(table, **options)
    return set(map(tuple, problem.roster.ids.to_numpy()[problem.edges]))


def warned(**options):
    return " ".join(read(**options).roster.warnings)


def test_points_have_cells_unless_the_triangulation_is_asked_for():
    assert edges() == edges(adjacency="queen") == edges(adjacency="cells") < edges(adjacency="delaunay")
    assert (len(edges()), len(edges(adjacency="delaunay"))) == (17, 23)


def test_a_far_island_hangs_on_one_named_link():
    table = pd.concat([GRID, GRID[:6].assign(id="isle" + GRID.id[:6], x=GRID.x + 200)])
    ((land, isle),) = [pair for pair in edges(table) if ("isle" in pair[0]) != ("isle" in pair[1])]
    assert f"{isle} – {land}" in warned(table=table)
    assert len(edges(table, link=[("11", "isle23")]) - {(land, isle)}) == len(edges(table))


def test_links_are_added_and_what_is_dropped_is_not_bridged():
    assert edges(link=[("43", "11")]) == edges() | {("11", "43")}
    assert edges(unlink=ACROSS) == edges(barriers=RIVER) == edges(barriers=RIVER, bridges=True) == edges() - ACROSS
    assert "2 parts that no edge joins" in warned(barriers=RIVER)
    assert edges(barriers=RIVER, link=[("22", "32")]) & ACROSS == {("22", "32")}


def test_given_edges_are_bridged_only_if_asked(tmp_path):
    from typer.testing import CliRunner

    from partita.cli.app import app

    given = edges() - ACROSS
    assert edges(edges=given) == given
    assert len(edges(edges=given, bridges=True) - given) == 1
    GRID.assign(plan=GRID.x > 2).to_csv(tmp_path / "units.csv", index=False)
    pd.DataFrame(given, columns=["from", "to"]).to_csv(tmp_path / "edges.csv", index=False)
    command = ["territory", f"{tmp_path}/units.csv", "-p2", "--evaluate=plan", f"--edges={tmp_path}/edges.csv"]
    for flags in ([], ["--bridges"]):
        assert ("Linked 1 island" in CliRunner().invoke(app, command + flags).output) == bool(flags)


def test_units_on_a_barrier_are_on_one_side():
    assert edges(barriers=RIVER.assign(WKT="LINESTRING (2 0, 2 9)")) == edges() - ACROSS


def test_barriers_are_reprojected(tmp_path):
    table = GRID.assign(lon=GRID.x / 10 - 93, lat=GRID.y / 10 + 42).drop(columns=["x", "y"])
    river = geopandas.GeoDataFrame(geometry=[shapely.LineString([(-92.75, 41), (-92.75, 43)])], crs=4326)
    river.to_crs(32615).to_file(tmp_path / "river.gpkg")
    assert edges(table, barriers=tmp_path / "river.gpkg") == edges() - ACROSS


def test_edits_that_do_nothing_or_conflict_are_told():
    assert "11 – 43" in warned(unlink=[("11", "43")])
    assert "cut no edge" in warned(barriers=RIVER.assign(WKT="LINESTRING (50 0, 50 9)"))
    with pytest.raises(pt.InputError, match="Both --link and --unlink name 11 – 12"):
        read(link=[("11", "12")], unlink=[("12", "11")])
    with pytest.raises(pt.InputError, match="one column of lines"):
        read(barriers=GRID)


def test_a_result_is_judged_by_its_own_adjacency(tmp_path):
    diagonal = min(edges(adjacency="delaunay") - edges())
    plan = np.where(GRID.id.isin(diagonal), 1, 2)
    then = pt.evaluate(read(adjacency="delaunay"), plan)
    then.save(tmp_path)
    assert then.violations != pt.evaluate(read(), plan).violations
    with pytest.warns(pt.InputWarning, match="adjacency that it was made with"):
        assert pt.evaluate(read(GRID[::-1]), tmp_path).violations == then.violations
    assert pt.evaluate(pt.load(tmp_path).problem, plan).violations == then.violations
    for other in (read(adjacency="cells"), read(GRID.assign(x=GRID.x + 1))):
        assert pt.evaluate(other, tmp_path).violations == pt.evaluate(read(), plan).violations
