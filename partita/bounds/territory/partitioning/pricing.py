"""The pricing problem: valid territories whose cost, less the multipliers of their units, is below a threshold."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from partita.bounds.territory.partitioning.bitsets import MOST_UNITS, WORDS, packed
from partita.bounds.territory.partitioning.connected_sets import Map, Tree, explore
from partita.bounds.territory.partitioning.steps import Steps, Task
from partita.core.arrays import Bools, Floats, Ints
from partita.problems.territory.subproblem import Subproblem

_NODES_PER_STEP = 5000  # some 10 ms
_SETS_PER_STEP = 1024
_HEAVY = 2.0  # times the mean weight: lighter units are better decided as the territory reaches them


class Columns(NamedTuple):
    """Territories and their values."""

    sets: Ints  # [column, word]
    values: Floats  # [column]

    @classmethod
    def joined(cls, parts: Iterable["Columns"]) -> "Columns":
        """All the parts, one after another."""
        none = cls(np.zeros((0, WORDS), dtype=np.int64), np.zeros(0))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))


class Pricing:
    """Searches the valid territories of a map.

    A territory is valid if it is connected and balanced, and each piece of the map that it leaves has the loads of a
    whole number of territories. Every territory of a valid plan is.

    Parameters
    ----------
    instance
        The map, of at most `MOST_UNITS` units.
    costs
        [unit, centre], infinite where the unit cannot have that centre.
    compatible
        [unit, unit]: whether two may share a territory. By default any may.

    Raises
    ------
    ValueError
        If the map is too large, or an array does not match it.
    """

    def __init__(self, instance: Subproblem, costs: Floats, compatible: Bools | None = None) -> None:
        n = instance.n
        compatible = np.ones((n, n), dtype=bool) if compatible is None else compatible
        if n > MOST_UNITS or {costs.shape, compatible.shape} != {(n, n)}:
            raise ValueError(f"Pricing takes up to {MOST_UNITS} units, and a cost for each pair of them.")
        loads, limits = instance.loads.T, instance.problem.limits
        if not len(limits):
            loads, limits = np.ones((1, n)), np.array([[1.0, n]])
        self.n, self.p = n, instance.p
        self.costs = np.array(np.where(np.isfinite(costs), costs, np.inf).T, order="C")
        """[centre, unit]"""
        self.dearest = float(self.costs.max(axis=0, where=self.costs < np.inf, initial=0).sum())
        """No plan costs more."""
        self.map = Map(
            p=instance.p,
            everywhere=packed(np.ones((1, n), dtype=bool)),
            neighbours=packed(instance.graph.toarray() != 0),
            compatible=packed(compatible),
            loads=np.array(loads, order="C"),
            limits=np.array(limits, order="C"),
            weights=loads.max(axis=0),
            heavy=_HEAVY * float(loads.max(axis=0).mean()),
            costs=self.costs,
        )

    def around(self, center: int, multipliers: Floats, threshold: float) -> "TreeSearch":
        """A search for ever better territories with this centre."""
        return TreeSearch(self.map, center, self.costs[center] - multipliers, threshold, improving=True)

    def all_below(self, multipliers: Floats, threshold: float, most: int) -> Steps[Columns | None]:
        """Every territory of a value below `threshold`, once; or None if there are more than `most`."""
        counts, parts = [0] * self.n, [Columns.joined([])] * self.n

        def collect(center: int) -> Task:
            search = TreeSearch(self.map, center, self.costs[center] - multipliers, threshold, improving=False)
            for _ in search.run():
                counts[center] = search.count
                if sum(counts) > most:
                    return
                yield
            parts[center] = search.found

        yield [collect(center) for center in range(self.n)]
        return Columns.joined(parts) if sum(counts) <= most else None


class TreeSearch:
    """One search of `connected_sets`.

    Parameters
    ----------
    area
        The map.
    center
        The unit that every set holds.
    values
        [unit], infinite where it cannot join.
    threshold
        Only sets of a lower value count.
    improving
        Whether each set found lowers the threshold to its value. If not, all are found whose best centre this is.

    Raises
    ------
    ValueError
        If the centre or the values do not match the map.
    """

    def __init__(self, area: Map, center: int, values: Floats, threshold: float, improving: bool) -> None:
        n = len(area.neighbours)
        if not 0 <= center < n or values.shape != (n,):
            raise ValueError("A search needs a centre on the map, and a value for each unit.")
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            order = np.argsort(values / area.loads, axis=1, kind="stable")
        self._tree = tree = Tree(
            center=int(center),
            improving=improving,
            values=values,
            order=order,
            inside=np.empty((n + 1, WORDS), dtype=np.int64),
            free=np.empty((n + 1, WORDS), dtype=np.int64),
            bounds=np.full(n + 1, -np.inf),
            found=np.empty((_SETS_PER_STEP, WORDS), dtype=np.int64),
            found_values=np.empty(_SETS_PER_STEP),
        )
        alone = np.arange(n) == center
        tree.inside[0], tree.free[0] = packed(np.array([alone, ~alone & (values < np.inf)]))
        self._area, self._threshold, self._depth, self._parts = area, float(threshold), 1, list[Columns]()
        self.count = self.nodes = 0
        """The sets found, and the nodes spent."""

    @property
    def finished(self) -> bool:
        """Whether no node is left."""
        return not self._depth

    @property
    def found(self) -> Columns:
        """In the order of their discovery."""
        return Columns.joined(self._parts)

    @property
    def bound(self) -> float:
        """No set of an improving search has a lower value."""
        return float(self._tree.bounds[: self._depth].min(initial=self._threshold))

    def run(self, nodes: float = math.inf) -> Task:
        """Search on until the end, or until so many nodes are spent in all."""
        tree = self._tree
        while self._depth and self.nodes < nodes:
            allowed = int(min(nodes - self.nodes, _NODES_PER_STEP))
            self._depth, count, spent = explore(self._area, tree, self._depth, self._threshold, allowed)
            self.count, self.nodes = self.count + count, self.nodes + spent
            if count:
                self._parts.append(Columns(tree.found[:count].copy(), tree.found_values[:count].copy()))
                if tree.improving:
                    self._threshold = float(tree.found_values[count - 1])
            yield
