"""Which (unit, centre) pairs a better plan could still use (after Validi, Buchanan and Lykhovyd, 2022)."""

from typing import NamedTuple

import numpy as np

from partita.bounds.lagrangian import Relaxation
from partita.compiled import entry
from partita.core.arrays import Bools, Floats, Ints
from partita.problems.territory.subproblem import Subproblem


class Graph(NamedTuple):
    first_arc: Ints
    head: Ints


def pairs_below(instance: Subproblem, relaxation: Relaxation, cutoff: float) -> Bools:
    """[unit, centre]. A unit joins a centre along a path of members, and each of those adds its own penalty."""
    bound, opening, _ = relaxation.penalties(cutoff)
    joining = np.maximum(relaxation.reduced_costs(np.arange(instance.n)), 0)
    if bound >= cutoff:
        return np.zeros((instance.n, instance.n), dtype=bool)
    return _affordable(instance, joining, np.where(opening < np.inf, min(cutoff - bound, 1e300) - opening, 0))


def pairs_within(instance: Subproblem, near: Bools) -> Bools:
    """The pairs of `near` [unit, centre] that a path of such units joins, short enough for one territory."""
    return _affordable(instance, np.where(near.T, 1.0, np.inf), np.where(near.diagonal(), instance.sizes[1] - 0.5, 0))


def _affordable(instance: Subproblem, tolls: Floats, allowance: Floats) -> Bools:
    graph = Graph(instance.graph.indptr.astype(np.int64), instance.graph.indices.astype(np.int64))
    return _cheap_paths(graph, np.ascontiguousarray(tolls), allowance.astype(np.float64)).T


@entry
def _cheap_paths(graph: Graph, tolls: Floats, allowance: Floats) -> Bools:
    """[centre, unit]: whether the tolls on some path from the centre, its own apart, stay below its allowance."""
    n = len(tolls)
    reached = np.zeros((n, n), np.bool_)
    paid = np.empty(n)
    frontier = np.empty(n, np.int64)
    for center in range(n):
        frontier[0], paid[center], reached[center, center] = center, 0.0, allowance[center] > 0
        size = 1 if allowance[center] > 0 else 0
        while size:
            nearest = 0
            for at in range(size):
                nearest = at if paid[frontier[at]] < paid[frontier[nearest]] else nearest
            size -= 1
            unit, frontier[nearest] = frontier[nearest], frontier[size]
            for arc in range(graph.first_arc[unit], graph.first_arc[unit + 1]):
                other = graph.head[arc]
                if not reached[center, other] and paid[unit] + tolls[center, other] < allowance[center]:
                    frontier[size], paid[other], reached[center, other] = other, paid[unit] + tolls[center, other], True
                    size += 1
    return reached
