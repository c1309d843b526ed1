"""`--distances graph`, on three sides of a 3 × 4 rectangle."""

from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import partita as pt

CORNERS = pd.DataFrame({"id": list("abcd"), "x": [0, 0, 4, 4], "y": [0, 3, 3, 0]})
SIDES = pd.DataFrame({"from": list("abc"), "to": list("bcd")})


def read(source=CORNERS, **options):
    return pt.read_territory(source, 2, distances="graph", **options)


@pytest.mark.parametrize(
    ("source", "edges", "expected", "words"),
    [
        (CORNERS, SIDES, [0, 3, 7, 10], "straight line"),
        (CORNERS, SIDES.assign(shared_perim=9.5), [0, 3, 7, 10], "None of from, to, shared_perim"),
        (CORNERS[["id"]], SIDES, [0, 1, 2, 3], "length 1"),
        (CORNERS, SIDES.assign(minutes=[5, 0, 2]), [0, 5, 5, 7], '"minutes"'),
        (CORNERS, [("a", "b", 5), ("a", "b", 4), ("d", "b", 2)], [0, 4, inf, 6], '"column 3"'),
    ],
)
def test_the_lengths_of_edges(source, edges, expected, words):
    problem = read(source, edges=edges)
    assert problem.space.matrix[0].tolist() == problem.space.matrix[:, 0].tolist() == expected
    assert words in " ".join(problem.roster.notes)


def test_each_direction_may_have_its_own_length():
    problem = read(CORNERS[:2], edges=[("a", "b", 5), ("b", "a", 7)])
    assert problem.space.matrix.tolist() == [[0, 5], [7, 0]]


def test_two_columns_of_lengths_need_a_choice(tmp_path):
    SIDES.assign(km=[10, 20, 30], minutes=[7, 8, 9]).to_csv(edges := tmp_path / "edges.csv", index=False)
    with pytest.raises(pt.InputError, match="--layout cost=minutes"):
        read(edges=edges)
    assert read(edges=edges, layout="cost=minutes").space.matrix[0, 3] == 24


def test_a_graph_agrees_with_networkx(tmp_path):
    graph = nx.les_miserables_graph()
    nx.write_graphml(graph, file := tmp_path / "novel.graphml")
    expected = nx.floyd_warshall_numpy(graph)
    np.testing.assert_array_equal(read(graph).space.matrix, expected)
    np.testing.assert_array_equal(pt.read_pmedian(file, 2, distances="graph").costs, expected)


def test_a_p_median_on_a_list_of_edges_or_on_points():
    problem = pt.read_pmedian(SIDES.assign(km=[3, 4, 3]), 1, distances="graph")
    assert pd.DataFrame(problem.costs, problem.roster.ids, problem.sites).loc["d", list("abcd")].tolist() == [
        10,
        7,
        3,
        0,
    ]
    points = pt.generate_territory(20)[["id", "x", "y"]]
    np.testing.assert_array_equal(pt.read_pmedian(points, 2, distances="graph").costs, read(points).space.matrix)


def test_a_file_that_is_called_graph_is_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(9 - 9 * np.eye(4), list("abcd"), list("abcd")).to_csv("graph")
    assert read(edges=SIDES).space.matrix[0].tolist() == [0, 9, 9, 9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": CORNERS[["id"]]}, "needs --edges"),
        ({"edges": SIDES.assign(km=[1, -2, 3])}, "negative"),
        ({"edges": SIDES.assign(km=[1, None, 3])}, '"km"'),
        ({"edges": SIDES.assign(km=1), "link": [("a", "d")]}, "a – d"),
        ({"layout": "cost=km"}, 'no column or attribute "km"'),
        ({"centers": pd.DataFrame({"territory": ["Ann"], "x": [1], "y": [1]})}, "no edge leads to them"),
    ],
)
def test_what_has_no_length_is_refused(options, message):
    with pytest.raises(pt.InputError, match=message):
        read(**options)
