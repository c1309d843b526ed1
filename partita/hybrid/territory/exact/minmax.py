"""Bounds and proofs for `center` and `diameter`: bisection on the longest distance allowed."""

import math

import numpy as np

from partita.bounds.lagrangian.branch_and_bound import BranchAndBound
from partita.bounds.territory.capacity_radius import capacity_radius_bound
from partita.bounds.territory.lagrangian import RadiusBounds, nearest_neighbour_bound
from partita.bounds.territory.variable_fixing import pairs_below, pairs_within
from partita.core.arrays import Floats
from partita.core.budget import Run
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.base import SMALL_MODEL, Proof

_NODES, _BRANCHING_SECONDS = 20_000, 60.0
_MEASURED = 2000  # units, for the bound by isolation


class MinMaxProof(Proof):
    def __init__(self, context: TerritoryContext) -> None:
        super().__init__(context)
        self.bounds = RadiusBounds(self.instance)

    def relax(self, run: Run) -> None:
        incumbent, instance = self.incumbent, self.instance
        share = min(1.0, (run.budget.iterations or math.inf) / 100)
        incumbent.prove(nearest_neighbour_bound(instance), "bound")
        labels = np.unique(self.context.labels, return_inverse=True)[1]
        costs = instance.centers_and_costs(labels[instance.members])[1]
        run = run.until(incumbent.settled)
        incumbent.prove(
            capacity_radius_bound(instance.problem, costs[labels], run.budget.part(0.5), _MEASURED), "bound"
        )
        swaps = 1 + int(share * min(100_000, 20 * instance.n))
        incumbent.prove(self.bounds.by_dispersion(run.budget.part(0.4), swaps), "bound")
        self.bounds.by_bisection(
            incumbent.bound,
            costs.max(),
            run.budget,
            1 + int(300 * share),
            lambda bound: incumbent.prove(bound, "bound"),
        )

    def close(self, run: Run) -> None:
        """The best plan is usually optimal, so every other probe is just below it. The rest halve what is left."""
        incumbent = self.incumbent
        distances = np.unique(self.instance.costs)
        halving = False
        while not incumbent.settled.is_set() and not run.budget.exhausted():
            self.context.catch_up()
            low, high = np.searchsorted(distances, [incumbent.bound * (1 - 1e-13), incumbent.cutoff])
            if low >= high:
                incumbent.prove(math.inf, "solver")
                return
            at = (low + high - 1) // 2 if halving else high - 1
            if self._refutes(distances[at], run):
                incumbent.prove(distances[at + 1] if at + 1 < len(distances) else math.inf, "solver")
            elif incumbent.value > distances[at] * (1 + 1e-12):
                return  # neither a proof nor a plan: out of time or memory
            halving = not halving

    def _refutes(self, radius: float, run: Run) -> bool:
        """Whether no plan stays within `radius`. If the solver finds one, it becomes the best plan."""
        near = self.instance.costs <= radius
        if self.instance.problem.objective == "diameter":
            rank = self._rank()
            near &= rank[:, None] >= rank
        allowed = pairs_within(self.instance, near)
        relaxation = self.bounds.relaxation(radius, allowed)
        if self.bounds.refutes(relaxation, run.budget, 500):
            return True
        if run.budget.exhausted():
            return False
        allowed &= pairs_below(self.instance, relaxation, self.bounds.enough)
        if allowed.sum() > SMALL_MODEL and self.instance.problem.objective == "center":
            tree = BranchAndBound(relaxation, lambda: self.bounds.enough, 0.01 * self.instance.n)
            if self.by_centers(tree, run.part(0.5, at_most=_BRANCHING_SECONDS), _NODES, lambda _: None, radius):
                return True
        return self.incumbent.value > radius * (1 + 1e-12) and self.settle(allowed, run, radius) == math.inf

    def _rank(self) -> Floats:
        """A territory's centre is its first member. Units that are far apart come first, as each then must be one."""
        rank = np.argsort(np.argsort(self.bounds.costs.point[0], kind="stable")).astype(float)
        rank[self.bounds.far_apart] -= self.instance.n
        return rank
