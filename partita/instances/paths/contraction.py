"""Node contraction: a far smaller graph with the same distances between the nodes that matter.

A node is taken out, and each path u → node → w becomes a shortcut u → w, unless a witness search finds another path
that is no longer. That is the step of contraction hierarchies (Geisberger, Sanders, Schultes and Delling, 2008). Dead
ends and the bends of a road are its simplest cases. It stops where the shortcuts would cost more than the node.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from partita.compiled import entry
from partita.core.arrays import Bools, Floats, Ints
from partita.instances.paths.arcs import Arcs

_ARCS_PER_NODE = 8  # in Dijkstra's algorithm, a node takes at least as long as so many more arcs
_MOST_SETTLED = 60  # by one witness search. A witness that is missed costs a needless shortcut, and no error
_MOST_PATHS = 400  # through a node that is tried at all
_LEAST_PROGRESS = 0.03  # the share of the nodes that a round must remove to be worth another


class _Star(NamedTuple):
    """Each node's arcs in one direction."""

    starts: Ints
    others: Ints
    lengths: Floats


def contracted(arcs: Arcs, kept: Ints) -> tuple[Arcs, Ints]:
    """A graph with the same distances among the `kept` nodes, and their numbers in it."""
    progress = 1.0
    while progress >= _LEAST_PROGRESS and len(free := np.delete(np.arange(arcs.n), kept)):
        graph = arcs.matrix()
        out, into = (_Star(side.indptr, side.indices, side.data) for side in (graph, graph.tocsc()))
        paths = (np.diff(out.starts).astype(np.int64) * np.diff(into.starts))[free]
        order = free[np.argsort(paths, kind="stable")[: np.count_nonzero(paths <= _MOST_PATHS)]]
        removed = np.zeros(arcs.n, dtype=bool)
        ends, lengths = _contract_round(out, into, order, removed)

        old = graph.tocoo()
        stays, number = ~removed[old.row] & ~removed[old.col], np.cumsum(~removed) - 1
        tails, heads = np.append(old.row[stays], ends[:, 0]), np.append(old.col[stays], ends[:, 1])
        arcs = Arcs(int(number[-1]) + 1, number[tails], number[heads], np.append(old.data[stays], lengths))
        kept, progress = number[kept], removed.mean()
    return arcs, kept


@entry
def _contract_round(out: _Star, into: _Star, order: Ints, removed: Bools) -> tuple[Ints, Floats]:
    """Mark as `removed` nodes of which no two are neighbours, and give the shortcuts' ends and lengths."""
    room = 2 * len(out.others) + _MOST_PATHS
    ends, lengths, size = np.empty((room, 2), np.int32), np.empty(room), 0
    waits = np.zeros(len(removed), np.bool_)  # beside a removed node, so that its arcs are out of date
    distance, search_of, search = np.empty(len(removed)), np.zeros(len(removed), np.int64), 0
    for node in order:
        if waits[node] or size + _MOST_PATHS > room:
            continue
        leaving, entering = (
            range(out.starts[node], out.starts[node + 1]),
            range(into.starts[node], into.starts[node + 1]),
        )
        removed[node], before, most = True, size, size + len(leaving) + len(entering) + _ARCS_PER_NODE
        for first in entering:
            tail, search = into.others[first], search + 1
            _search_witnesses(out, tail, node, into.lengths[first], removed, distance, search_of, search)
            for second in leaving:
                head, length = out.others[second], into.lengths[first] + out.lengths[second]
                if tail != node != head and (search_of[head] != search or distance[head] > length):
                    ends[size, 0], ends[size, 1], lengths[size] = tail, head, length
                    size += 1
            if size > most:
                break
        if size > most:
            removed[node], size = False, before
            continue
        for arc in leaving:
            waits[out.others[arc]] = True
        for arc in entering:
            waits[into.others[arc]] = True
    return ends[:size], lengths[:size]


@entry
def _search_witnesses(
    out: _Star, tail: int, node: int, to_node: float, removed: Bools, distance: Floats, search_of: Ints, search: int
) -> None:
    """Dijkstra's algorithm from `tail`, as far as a path through `node` leads. It marks what it reaches by `search`."""
    radius = -1.0
    for arc in range(out.starts[node], out.starts[node + 1]):
        if out.others[arc] != tail:
            radius = max(radius, to_node + out.lengths[arc])
    distance[tail], search_of[tail] = 0.0, search
    heap, settled = [(0.0, np.int64(tail))], 0
    while heap and settled < _MOST_SETTLED:
        so_far, here = heappop(heap)
        if so_far > distance[here]:
            continue
        settled += 1
        for arc in range(out.starts[here], out.starts[here + 1]):
            there, length = np.int64(out.others[arc]), so_far + out.lengths[arc]
            if length <= radius and not removed[there] and (search_of[there] != search or length < distance[there]):
                distance[there], search_of[there] = length, search
                heappush(heap, (length, there))
