"""Territories that the search has met in many plans, put together anew by set partitioning."""

import numpy as np

from partita.core.arrays import Ints, groups
from partita.core.budget import Run
from partita.heuristics.territory.annealing.elite import Region
from partita.heuristics.territory.annealing.score import Scored
from partita.hybrid.territory.context import TerritoryContext

_MOST_ENTRIES = 120_000  # units, summed over the territories of one model
_NODES = 500


class Pool:
    """Balanced, connected territories. Each remembers how near to the best the plan was that it came from."""

    def __init__(self, context: TerritoryContext) -> None:
        self.context = context
        self._territories: dict[bytes, tuple[float, float, Ints]] = {}
        self._room = max(4 * context.problem.p, _MOST_ENTRIES * context.problem.p // context.problem.n)

    def observe(self, region: Region | None, redrawn: Scored) -> None:
        """Take in the territories of a redrawn region, or with None of a new plan."""
        units = np.arange(len(redrawn.label)) if region is None else region.members
        others = np.zeros(0) if region is None else np.delete(region.plan.cost, region.territories)
        value = np.concatenate([redrawn.cost, others]).sum() * (1 + redrawn.imbalance.sum())
        for members, cost, imbalance in zip(groups(redrawn.label), redrawn.cost, redrawn.imbalance, strict=True):
            key = units[members].tobytes()
            if not imbalance and (key not in self._territories or value < self._territories[key][0]):
                self._territories[key] = (value, cost, units[members])
        if len(self._territories) > 2 * self._room:
            self._territories = dict(self._best())

    def recombine(self, run: Run) -> bool:
        """Solve for a better plan among the pool's territories. Returns whether there was one."""
        from partita.models.formulations.set_partitioning import chosen_sets, set_partitioning
        from partita.models.solvers import Session

        context, problem = self.context, self.context.problem
        context.catch_up()
        cutoff = context.incumbent.value / context.search.factor * (1 - 1e-6)
        usable = [(cost, members) for _, (_, cost, members) in self._best() if cost < cutoff]
        sets = [members for _, members in usable]
        costs = np.array([cost for cost, _ in usable])
        if not sets or len(np.unique(np.concatenate(sets))) < problem.n:
            return False
        model = set_partitioning(problem.n, problem.p, sets, costs if problem.is_sum else costs**4)
        outcome = Session(model).solve(run, cutoff=cutoff if problem.is_sum else np.inf, nodes=_NODES)
        return outcome.objective is not None and context.offer(chosen_sets(model, sets), "recombining")

    def _best(self) -> list[tuple[bytes, tuple[float, float, Ints]]]:
        return sorted(self._territories.copy().items(), key=lambda entry: entry[1][0])[: self._room]
