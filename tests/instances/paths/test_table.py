import networkx as nx
import numpy as np
import pytest

from partita.instances.paths import Arcs, shortest_paths
from partita.instances.paths.contraction import contracted


@pytest.mark.parametrize("seed", range(6))
def test_shortest_paths_agree_with_networkx(seed):
    """With loops, parallel arcs, ties, lengths of 0, nodes out of reach, and ends that repeat."""
    rng, n = np.random.default_rng(seed), 250
    tails = rng.integers(n, size=200 * (2 + seed))
    arcs = Arcs(n, tails, (tails + rng.integers(-6, 7, len(tails))) % n, rng.integers(0, 5, len(tails)) * 1.0)
    origins, destinations = rng.integers(n, size=60), rng.integers(n, size=(3, 55, 70)[seed % 3])
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(n))
    graph.add_weighted_edges_from(zip(*arcs[1:], strict=True))
    reached = [nx.single_source_dijkstra_path_length(graph, origin) for origin in origins]
    expected = [[lengths.get(end, np.inf) for end in destinations] for lengths in reached]
    assert shortest_paths(arcs, origins, destinations).tolist() == expected


def test_bends_and_dead_ends_are_contracted():
    bends = np.arange(999)
    road = Arcs(1000, np.append(bends, bends + 1), np.append(bends + 1, bends), np.ones(1998))
    small, kept = contracted(road, np.array([700, 100]))
    assert small.matrix().toarray().tolist() == [[0, 600], [600, 0]]
    assert kept.tolist() == [1, 0]
