"""A pool of clusterings, and the searches that add to it. Costs and prices are in units of about one dissimilarity."""

from collections.abc import Iterable

import numpy as np

from partita.bounds.hcp.pricing import FREE, best_completion, new_tree
from partita.bounds.hcp.reduced_cost import soft_profit
from partita.core.arrays import Bools, Floats, Ints

_SHORT_NODES = 150
_KEPT = 20  # of the clusterings that a complete search meets


class Pool:
    """A clustering is the median of each object. Searches end early once `stop` is set."""

    def __init__(self, matrices: Floats, expects: Ints, seed: int, stop: Bools) -> None:
        self._tree, self._expects, self._stop = new_tree(matrices), expects, stop
        self._objects = np.arange(matrices.shape[1])
        self._nothing = np.full_like(self._objects, FREE)
        self._rng = np.random.default_rng(seed)
        self._clusterings: dict[bytes, Ints] = {}
        self._costs, self._medians, self._tolls = np.zeros((0, len(expects))), np.zeros(0, np.int64), np.zeros(0)

    def add(self, clusterings: Iterable[Ints]) -> None:
        new = {key: own for own in clusterings if (key := own.tobytes()) not in self._clusterings}
        self._clusterings |= new
        people = slice(len(self._expects))
        costs = (self._tree.costs[self._objects, own, people].sum(axis=0, dtype=float) for own in new.values())
        medians = np.array([len(np.unique(own)) for own in new.values()], np.int64)
        self._costs = np.vstack([self._costs, *costs])
        self._medians, self._tolls = np.append(self._medians, medians), np.append(self._tolls, np.zeros(len(new)))

    def soft_profit(self, prices: Floats, blur: float) -> tuple[float, Floats]:
        """About the largest profit in the pool, as a smooth function of the prices, and its gradient."""
        return soft_profit(self._costs, self._medians, self._expects, prices, blur, self._tolls)[:2]

    def largest_profit(self, prices: Floats) -> float:
        return self.soft_profit(prices, 1e-6)[0]

    def explore(self, prices: Floats, climbs: int, above: float) -> None:
        """Climb from near the pool's best and from new clusterings in turn, and keep what has a profit `above`."""
        profits = soft_profit(self._costs, self._medians, self._expects, prices, 1e-6, self._tolls)[2]
        odds = np.exp((profits - profits.max()) / (0.1 * max(profits.max(), 1.0)))
        pool = list(self._clusterings.values())
        starts = (
            self._for_some_people(prices) if turn % 2 else self._shaken(pool[at])
            for turn, at in enumerate(self._rng.choice(len(pool), climbs, p=odds / odds.sum()))
            if not self._stop[0]
        )
        tops = (self._climb(prices, start) for start in starts)
        self.add(clustering for profit, clustering in tops if profit > above)

    def exhaust(self, prices: Floats, nodes: int) -> tuple[float, int]:
        """A profit that no clustering exceeds, and the nodes left. It holds only if some are: 0 means cut short."""
        profit = self.largest_profit(prices)
        for count in range(self._expects.min(), self._expects.max() + 1):
            profit, found, nodes = self._complete(prices, count, self._nothing, profit, nodes, _KEPT)
            self.add(found)
        return profit, nodes

    def _shaken(self, start: Ints) -> Ints:
        clustering = start.copy()
        for median in np.unique(start):
            if self._rng.random() < 0.5:
                clustering[start == median] = self._rng.choice(self._objects[start == median])
        return clustering

    def _for_some_people(self, prices: Floats) -> Ints:
        some = 2 * prices * (self._rng.random(len(prices)) < 0.3)
        found = self._complete(some, self._rng.choice(self._expects), self._nothing, 0.0)[1]
        return found[0] if len(found) else np.zeros_like(self._objects)

    def _climb(self, prices: Floats, clustering: Ints) -> tuple[float, Ints]:
        """Redo one cluster at a time, perhaps with a median more or less."""
        rng, objects, medians, best = self._rng, self._objects, np.unique(clustering), 0.0
        count = np.clip(len(medians) + rng.choice([-1, 0, 0, 1]), self._expects.min(), self._expects.max())
        for item in np.tile(rng.permutation(medians), 2):
            kept = np.where(clustering == clustering[item], FREE, clustering)
            while len(others := objects[kept == objects]) >= count:
                kept[kept == rng.choice(others)] = FREE
            profit, found, _ = self._complete(prices, count, kept, best)
            if len(found):
                best, clustering = profit, found[0]
        return best, clustering

    def _complete(
        self, prices: Floats, count: int, start: Ints, above: float, nodes: int = _SHORT_NODES, keep: int = 1
    ) -> tuple[float, Ints, int]:
        found = np.empty((keep, len(start)), np.int64)
        profit, better, left = best_completion(
            self._tree, prices, self._expects, count, start, above, found, nodes, self._stop
        )
        return profit, found[:better], left
