"""Territories that were met in many plans, put together anew by set partitioning (Rochat and Taillard, 1995)."""

import numpy as np

from partita.core.arrays import Bools, groups
from partita.core.budget import Run
from partita.heuristics.parallel import Task
from partita.heuristics.territory import Search
from partita.heuristics.territory.annealing.elite import Region
from partita.heuristics.territory.annealing.score import Scored, score
from partita.hybrid.column_pool import ColumnPool, highest_mark_first
from partita.hybrid.territory.matheuristic.neighbourhood import GAIN, Outcomes

_ENTRIES, _NODES = 40_000, 200  # of one model, so that it takes about a second
_WIDEST_FIRST = 4  # the power of a min-max cost in the objective, so that the widest territories count most


class Recombination:
    """A pool of the valid territories of a search's best plans and redrawn regions. Their names must not matter."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._pool = ColumnPool(search.problem.n, search.problem.p, _ENTRIES, highest_mark_first)

    def observe(self, region: Region | None, redrawn: Scored) -> None:
        """Take in a redrawn region, or with None a new plan. Each territory is marked with its whole plan's cost."""
        units = np.arange(len(redrawn.label)) if region is None else region.members
        others = 0.0 if region is None else np.delete(region.plan.cost, region.territories).sum()
        mark = (redrawn.cost.sum() + others) * (1 + redrawn.imbalance.sum())
        for members, cost, imbalance in zip(groups(redrawn.label), redrawn.cost, redrawn.imbalance, strict=True):
            if not imbalance:
                self._pool.add(units[members], cost, mark)

    def task(self, run: Run) -> Task[Outcomes]:
        """Look for a plan of the pool's territories that beats the best."""
        search, problem = self._search, self._search.problem
        self.observe(None, search.elite.plans[0])
        cutoff = np.inf if search.value is None else search.value / search.factor * (1 - GAIN)
        columns = self._pool.select(lambda column: column.cost < cutoff)
        costs = np.array([column.cost for column in columns]) ** (1 if problem.is_sum else _WIDEST_FIRST)

        def recombine(_: Bools) -> Outcomes:
            labels = self._pool.partition(columns, costs, run, cutoff if problem.is_sum else np.inf, _NODES)
            return [] if labels is None else [(None, score(search.units, labels.astype(np.int32), problem.p))]

        return recombine
