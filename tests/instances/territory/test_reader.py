import gzip
import json

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from shapely import Polygon, box

import partita as pt

DAT = "3\n7 0 0 1 2 0 9\n8 1 0 1 2 0\n9 2 0 1 2 0\n2\n7 8\n8 9\n3 50 0.1 0.2 0.3\nanything\n"


def named_edges(problem):
    return {frozenset(problem.roster.ids[edge]) for edge in problem.edges}


def pairs(text):
    return set(map(frozenset, text.split()))


@pytest.fixture
def table():
    return pd.DataFrame({"id": list("cabd"), "x": [0, 1, 2, 3], "y": 0, "sales": [1, 2, 3, 4]})


@pytest.fixture
def squares():
    shapes = [box(0, 0, 1, 1), box(1, 0, 2, 1), box(0, 1, 1, 2), box(1, 1, 2, 2), box(5, 1.2, 6, 1.8)]
    return geopandas.GeoDataFrame({"id": list("abcde"), "sales": 1}, geometry=shapes, crs=3857)


def test_dat_gives_p_and_tolerances_unless_flags_do(tmp_path):
    (path := tmp_path / "m.dat.gz").write_bytes(gzip.compress(DAT.encode()))
    with pytest.warns(pt.InputWarning, match='"w3" is all zero'):
        problem = pt.read_territory(path)
    assert (problem.p, problem.settings()["balance"], named_edges(problem)) == (
        3,
        {"w1": 0.1, "w2": 0.2},
        pairs("78 89"),
    )
    assert pt.read_territory(path, 2, balance="w1:7%,w2", tolerance=0.5).settings()["balance"] == {
        "w1": 0.07,
        "w2": 0.5,
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8 9\n", "8 5\n", 'line 7: .* unknown id "5"'),
        ("3\n7", "99999999999\n7", "lines follow"),
        ("8 1 0", "8 x 0", "line 3"),
    ],
)
def test_broken_dat(tmp_path, old, new, message):
    (tmp_path / "m.dat").write_text(DAT.replace(old, new))
    with pytest.raises(pt.InputError, match=message):
        pt.read_territory(tmp_path / "m.dat")


@pytest.mark.parametrize("form", ["object", "graphml", "adjacency", "node-link"])
def test_graphs(tmp_path, table, form):
    graph = nx.Graph()
    graph.add_nodes_from(table.set_index("id").to_dict("index").items())
    graph.add_edges_from(["cb", "bd", "da"])
    nx.write_graphml(graph, tmp_path / "g.graphml.gz")
    content = nx.adjacency_data(graph) if form == "adjacency" else nx.node_link_data(graph, edges="links")
    (tmp_path / "g.json").write_text(json.dumps(content))
    source = {"object": graph, "graphml": tmp_path / "g.graphml.gz"}.get(form, tmp_path / "g.json")
    problem = pt.read_territory(source, 2, balance="sales")
    assert (list(problem.roster.ids), named_edges(problem)) == (list("cabd"), pairs("cb bd da"))


@pytest.mark.parametrize("header", ["from,to\n", ""])
def test_edges_are_joined_by_id(tmp_path, table, header):
    (tmp_path / "e.csv").write_text(f"{header}d,c\na,b\nb,a\nb,c\n")
    assert named_edges(pt.read_territory(table, 2, balance="sales", edges=tmp_path / "e.csv")) == pairs("dc ab bc")
    with pytest.raises(pt.InputError, match='unknown id "z"'):
        pt.read_territory(table, 2, balance="sales", edges=["ab", "az"])


def test_distances_are_joined_by_id_and_need_no_coordinates(tmp_path, table):
    matrix = pd.DataFrame(np.arange(16.0).reshape(4, 4) * (1 - np.eye(4)), index=list("abcd"), columns=list("abcd"))
    matrix.loc[list("dbca")].to_csv(tmp_path / "d.csv")
    matrix.loc[list("cabd"), list("cabd")].to_csv(tmp_path / "bare.csv", index=False, header=False)
    for source in (matrix, tmp_path / "d.csv", tmp_path / "bare.csv"):
        problem = pt.read_territory(table[["id", "sales"]], 2, balance="sales", distances=source)
        assert np.array_equal(problem.space.matrix, matrix.loc[list("cabd"), list("cabd")])
    with pytest.raises(pt.InputError, match="no column for 1 id: d"):
        pt.read_territory(table, 2, balance="sales", distances=matrix.iloc[:3, :3])


def test_points_on_a_line_are_chained(table):
    assert named_edges(pt.read_territory(table.assign(y=table.x * 2), 2, balance="sales")) == pairs("ca ab bd")


def test_polygons_rook_queen_and_islands(squares):
    with pytest.warns(pt.InputWarning, match="e – d"):
        assert named_edges(pt.read_territory(squares, 2, balance="sales")) == pairs("ab ac bd cd de")
    queen = pt.read_territory(squares, 2, balance="sales", adjacency="queen", bridges=False)
    assert named_edges(queen) == pairs("ab ac bd cd ad bc")


@pytest.mark.parametrize("name", ["m.gpkg", "m.geojson", "m.shp"])
def test_map_files_plain_and_gzipped(tmp_path, squares, name):
    squares.to_file(tmp_path / name)
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress((tmp_path / name).read_bytes()))
    for path in (name, f"{name}.gz"):
        assert len(pt.read_territory(tmp_path / path, 2, balance="sales").edges) == 5


def test_invalid_and_missing_shapes(squares):
    squares.loc[0, "geometry"], squares.loc[4, "geometry"] = Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), None
    with pytest.warns(pt.InputWarning) as caught:
        problem = pt.read_territory(squares.set_crs(None, allow_override=True), 2, balance="sales")
    assert "Repaired 1 invalid shape: a" in str(caught[0].message)
    assert problem.roster.unassigned == {"e": "no location"}
    assert frozenset("ab") in named_edges(problem)


def test_public_maps(data):
    georgia = [
        pt.read_territory(data / "polygons/georgia/G_utm.shp", 8, id="AreaKey", adjacency=kind)
        for kind in ("rook", "queen")
    ]
    assert [len(problem.edges) for problem in georgia] == [416, 431]
    rhode_island = pt.read_territory(data / "polygons/ri_precincts.gpkg", 10, id="JOINID", balance="TOTPOP")
    assert len(rhode_island.roster.source["bridges"]) == 4
    assert pt.read_territory(data / "territory/planar500_G0.graphml", 10, balance="demand").n == 500
