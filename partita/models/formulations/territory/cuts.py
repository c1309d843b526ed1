"""Lazy cuts for connectivity: a territory needs a unit of every separator between a member and its centre."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from partita.core.arrays import Bools, Floats, Ints, groups
from partita.core.graph import components
from partita.models.solvers import Cut
from partita.problems.territory.subproblem import Subproblem

_UNITS_PER_PIECE = 3


class Separator:
    """Finds the cuts that a solution violates. Its values are in the order of `np.nonzero(allowed)`."""

    def __init__(self, instance: Subproblem, allowed: Bools) -> None:
        self.instance, self.pairs = instance, np.nonzero(allowed)
        self.place = np.where(allowed, np.cumsum(allowed).reshape(allowed.shape) - 1, -1)
        self.edges = np.column_stack(instance.graph.nonzero())

    def centers(self, values: Floats) -> Ints:
        """Each unit's centre."""
        center = np.arange(self.instance.n)
        center[self.pairs[0][values > 0.5]] = self.pairs[1][values > 0.5]
        return center

    def __call__(self, values: Floats) -> list[Cut]:
        center = self.centers(values)
        piece = components(len(center), self.edges[center[self.edges[:, 0]] == center[self.edges[:, 1]]])
        cuts = []
        for members in groups(piece):
            root = center[members[0]]
            if piece[root] != piece[members[0]]:
                cuts += self._separating(members, np.flatnonzero(piece == piece[root]))
        return cuts or self._unbalanced(center)

    def _separating(self, stray: Ints, home: Ints) -> list[Cut]:
        """Cuts for a stray piece, with any unit of the territory's home piece as the centre."""
        graph = self.instance.graph
        around = np.setdiff1d(graph[stray].indices, stray)
        outside = np.setdiff1d(np.arange(self.instance.n), around)
        start = np.searchsorted(outside, home[0])
        reached = outside[breadth_first_order(graph[outside][:, outside], start, return_predecessors=False)]
        separator = np.intersect1d(around, graph[reached].indices)  # a minimal one
        cuts = []
        for center in home:
            gates, units = (
                places[places >= 0] for places in (self.place[separator, center], self.place[stray, center])
            )
            for unit in units[:_UNITS_PER_PIECE]:
                cuts.append(Cut(np.append(unit, gates), np.append(1.0, -np.ones(len(gates))), 0.0))
        return cuts

    def _unbalanced(self, center: Ints) -> list[Cut]:
        """Cuts against territories that are balanced only within the solver's tolerance, which is wider than ours."""
        cuts = []
        for members in groups(center):
            loads = self.instance.loads[members].sum(axis=0)
            least, most = self.instance.problem.limits.T
            if 0 < np.maximum(least - loads, loads - most).max(initial=0) < 1e-4:
                units = np.flatnonzero((places := self.place[:, center[members[0]]]) >= 0)
                cuts.append(Cut(places[units], np.where(np.isin(units, members), 1.0, -1.0), len(members) - 1.0))
        return cuts
