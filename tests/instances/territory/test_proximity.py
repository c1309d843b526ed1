import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from partita.instances.territory.proximity import delaunay_edges


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 2)), min_size=1, max_size=20))
def test_any_points_are_connected(points):
    graph = nx.empty_graph(len(points))
    graph.add_edges_from(delaunay_edges(np.array(points, dtype=float)).tolist())
    assert nx.is_connected(graph)
