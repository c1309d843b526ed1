"""Adjacency along the roads, from the network Voronoi diagram.

A stop's cell is the roads that are nearer to it than to any other stop, with one-way streets taken both ways.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from partita.core.arrays import Floats, Ints
from partita.core.graph import components, simple_edges
from partita.instances.roads.network import Network

_MOST_AT_A_FORK = 4  # a cell that meets more lies in a mesh of streets, which offers ways around it


def neighbours(network: Network, nodes: Ints, off_road: Floats) -> Ints:
    """The pairs of units, at these `nodes`, whose cells meet or are at one fork.

    Units at one node are chained, from the one that is least far `off_road`.
    """
    order = np.lexsort((off_road, nodes))
    is_first = np.diff(nodes[order], prepend=-1) > 0
    chained = np.column_stack([order[:-1], order[1:]])[~is_first[1:]]
    units = order[is_first]
    stops = nodes[units]
    nearest = dijkstra(network.arcs().matrix(), False, stops, return_predecessors=True, min_only=True)[2]
    nearest[stops] = stops  # also where two are no time apart
    cells = np.where(nearest >= 0, np.searchsorted(stops, nearest), -1)
    meeting = cells[network.ends]
    meeting = meeting[meeting[:, 0] != meeting[:, 1]]
    return simple_edges(np.vstack([units[meeting], units[_at_forks(network.ends, cells, stops)], chained]))


def _at_forks(ends: Ints, cells: Ints, stops: Ints) -> Ints:
    """The pairs of cells that a road joins through one other cell, without passing its stop.

    A junction lies in one cell, but all who come to it can use it. Without these pairs, the adjacency in a country of
    valleys is nearly a tree, which can seldom be cut into balanced parts.
    """
    is_stop = np.isin(ends, stops)
    inside = cells[ends[:, 0]] == cells[ends[:, 1]]
    side = components(len(cells), ends[inside & ~is_stop.any(axis=1)])  # the pieces that a stop cuts its cell into
    leaving = ~inside[:, None] & ~is_stop
    pairs = side[ends[leaving]], cells[ends[:, ::-1][leaving]]
    meets = csr_array((np.ones(leaving.sum()), pairs), shape=(len(cells), len(stops)))
    forks = meets[np.diff(meets.indptr) <= _MOST_AT_A_FORK]
    return np.column_stack((forks.T @ forks).nonzero())
