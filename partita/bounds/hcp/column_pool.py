"""The column pool, and the searches that add to it. Costs and duals are in units of a usual dissimilarity."""

from collections.abc import Iterable

import numpy as np

from partita.bounds.hcp.pricing import FREE, best_completion, new_tree
from partita.bounds.hcp.reduced_cost import soft_profit
from partita.core.arrays import Bools, Floats, Ints

_SHORT_NODES = 150  # of a search that only looks for a good column
_SHARP = 1e-6  # a smoothing that changes no profit noticeably
_NEAR_BEST = 0.1  # of the largest profit: a column that is this far below it is e times less likely to be a start
_SHAKEN, _SOME_PEOPLE = 0.5, 0.3  # the shares of the medians that a shake moves, and of the people behind a new start
_KEPT = 20  # of the clusterings that a complete search meets


class ColumnPool:
    """A column is a clustering: the median of each object. Searches end early once `stop` is set."""

    def __init__(self, matrices: Floats, expects: Ints, seed: int, stop: Bools) -> None:
        if expects.shape != matrices.shape[:1] or not 1 <= expects.min() <= expects.max() <= matrices.shape[1]:
            raise ValueError("Each person must expect from one cluster to as many as there are objects.")
        self._tree, self._expects, self._stop = new_tree(matrices), expects, stop
        self._objects = np.arange(matrices.shape[1])
        self._nothing = np.full_like(self._objects, FREE)
        self._rng = np.random.default_rng(seed)
        self._clusterings: dict[bytes, Ints] = {}
        self._costs, self._medians, self._multipliers = np.zeros((0, len(expects))), np.zeros(0, np.int64), np.zeros(0)

    def add(self, clusterings: Iterable[Ints]) -> None:
        """Keep those that are new."""
        new = {key: own for own in clusterings if (key := own.tobytes()) not in self._clusterings}
        if any(own.shape != self._objects.shape or not 0 <= own.min() <= own.max() < len(own) for own in new.values()):
            raise ValueError("A clustering must give each object one of the objects as its median.")
        self._clusterings |= new
        people = slice(len(self._expects))
        costs = (self._tree.costs[self._objects, own, people].sum(axis=0, dtype=float) for own in new.values())
        medians = np.array([len(np.unique(own)) for own in new.values()], np.int64)
        self._costs = np.vstack([self._costs, *costs])
        self._medians = np.append(self._medians, medians)
        self._multipliers = np.append(self._multipliers, np.zeros(len(new)))

    def soft_profit(self, duals: Floats, smoothing: float) -> tuple[float, Floats]:
        """About the largest profit in the pool, as a smooth function of the duals, and its gradient."""
        return self._profits(duals, smoothing)[:2]

    def largest_profit(self, duals: Floats) -> float:
        """Among the columns in the pool, which is no bound."""
        return self._profits(duals, _SHARP)[0]

    def explore(self, duals: Floats, climbs: int, above: float) -> None:
        """Climb from near the pool's best and from new clusterings in turn, and keep what has a profit `above`."""
        profits = self._profits(duals, _SHARP)[2]
        odds = np.exp((profits - profits.max()) / (_NEAR_BEST * max(profits.max(), 1.0)))
        pool = list(self._clusterings.values())
        starts = (
            self._for_some_people(duals) if turn % 2 else self._shaken(pool[at])
            for turn, at in enumerate(self._rng.choice(len(pool), climbs, p=odds / odds.sum()))
            if not self._stop[0]
        )
        tops = (self._climb(duals, start) for start in starts)
        self.add(clustering for profit, clustering in tops if profit > above)

    def exhaust(self, duals: Floats, nodes: int) -> tuple[float, int]:
        """A profit that no clustering exceeds, and the nodes left. It holds only if some are: 0 means cut short."""
        profit = self.largest_profit(duals)
        for count in range(self._expects.min(), self._expects.max() + 1):
            profit, found, nodes = self._complete(duals, count, self._nothing, profit, nodes, _KEPT)
            self.add(found)
        return profit, nodes

    def _profits(self, duals: Floats, smoothing: float) -> tuple[float, Floats, Floats]:
        """Every search begins here, so this checks the duals for all kernels."""
        if duals.shape != self._expects.shape:
            raise ValueError(f"There must be {len(self._expects)} duals, one per person.")
        return soft_profit(self._costs, self._medians, self._expects, duals, smoothing, self._multipliers)

    def _shaken(self, start: Ints) -> Ints:
        clustering = start.copy()
        for median in np.unique(start):
            if self._rng.random() < _SHAKEN:
                clustering[start == median] = self._rng.choice(self._objects[start == median])
        return clustering

    def _for_some_people(self, duals: Floats) -> Ints:
        some = 2 * duals * (self._rng.random(len(duals)) < _SOME_PEOPLE)
        found = self._complete(some, self._rng.choice(self._expects), self._nothing, 0.0)[1]
        return found[0] if len(found) else np.zeros_like(self._objects)

    def _climb(self, duals: Floats, clustering: Ints) -> tuple[float, Ints]:
        """Redo one cluster at a time, perhaps with a median more or less."""
        rng, objects, medians, best = self._rng, self._objects, np.unique(clustering), 0.0
        count = np.clip(len(medians) + rng.choice([-1, 0, 0, 1]), self._expects.min(), self._expects.max())
        for item in np.tile(rng.permutation(medians), 2):
            kept = np.where(clustering == clustering[item], FREE, clustering)
            while len(others := objects[kept == objects]) >= count:
                kept[kept == rng.choice(others)] = FREE
            profit, found, _ = self._complete(duals, count, kept, best)
            if len(found):
                best, clustering = profit, found[0]
        return best, clustering

    def _complete(
        self, duals: Floats, count: int, start: Ints, above: float, nodes: int = _SHORT_NODES, keep: int = 1
    ) -> tuple[float, Ints, int]:
        found = np.empty((keep, len(start)), np.int64)
        profit, better, left = best_completion(
            self._tree, duals, self._expects, count, start, above, found, nodes, self._stop
        )
        return profit, found[:better], left
