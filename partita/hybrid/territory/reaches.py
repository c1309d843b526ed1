"""Bounds and proofs for `center` and `diameter`: bisection on the longest distance allowed."""

import math

import numpy as np

from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.proof import SMALL_MODEL, Proof
from partita.models.districting.bounds import ReachBounds, nearest_neighbour_bound
from partita.models.districting.fixing import pairs_below, pairs_within
from partita.models.districting.isolation import isolation_bound
from partita.models.relaxation.branching import Tree
from partita.problems.arrays import Floats
from partita.problems.budget import Run

_NODES, _BRANCHING_SECONDS = 20_000, 60.0
_MEASURED = 2000  # units, for the bound by isolation


class ReachProof(Proof):
    def __init__(self, effort: Effort) -> None:
        super().__init__(effort)
        self.bounds = ReachBounds(self.instance)

    def relax(self, run: Run) -> None:
        standing, instance = self.standing, self.instance
        share = min(1.0, (run.budget.iterations or math.inf) / 100)
        standing.prove(nearest_neighbour_bound(instance), "bound")
        labels = np.unique(self.effort.labels, return_inverse=True)[1]
        costs = instance.centers_and_costs(labels[instance.members])[1]
        run = run.until(standing.settled)
        standing.prove(isolation_bound(instance.problem, costs[labels], run.budget.part(0.5), _MEASURED), "bound")
        swaps = 1 + int(share * min(100_000, 20 * instance.n))
        standing.prove(self.bounds.by_dispersion(run.budget.part(0.4), swaps), "bound")
        self.bounds.by_bisection(
            standing.bound, costs.max(), run.budget, 1 + int(300 * share), lambda bound: standing.prove(bound, "bound")
        )

    def close(self, run: Run) -> None:
        """The best plan is usually optimal, so every other probe is just below it. The rest halve what is left."""
        standing = self.standing
        distances = np.unique(self.instance.costs)
        halving = False
        while not standing.settled.is_set() and not run.budget.exhausted():
            self.effort.catch_up()
            low, high = np.searchsorted(distances, [standing.bound * (1 - 1e-13), standing.cutoff])
            if low >= high:
                standing.prove(math.inf, "solver")
                return
            at = (low + high - 1) // 2 if halving else high - 1
            if self._refutes(distances[at], run):
                standing.prove(distances[at + 1] if at + 1 < len(distances) else math.inf, "solver")
            elif standing.value > distances[at] * (1 + 1e-12):
                return  # neither a proof nor a plan: out of time or memory
            halving = not halving

    def _refutes(self, reach: float, run: Run) -> bool:
        """Whether no plan stays within `reach`. If the solver finds one, it becomes the best plan."""
        near = self.instance.costs <= reach
        if self.instance.problem.objective == "diameter":
            rank = self._rank()
            near &= rank[:, None] >= rank
        allowed = pairs_within(self.instance, near)
        relaxation = self.bounds.relaxation(reach, allowed)
        if self.bounds.refutes(relaxation, run.budget, 500):
            return True
        if run.budget.exhausted():
            return False
        allowed &= pairs_below(self.instance, relaxation, self.bounds.enough)
        if allowed.sum() > SMALL_MODEL and self.instance.problem.objective == "center":
            tree = Tree(relaxation, lambda: self.bounds.enough, 0.01 * self.instance.n)
            if self.by_centers(tree, run.part(0.5, at_most=_BRANCHING_SECONDS), _NODES, lambda _: None, reach):
                return True
        return self.standing.value > reach * (1 + 1e-12) and self.settle(allowed, run, reach) == math.inf

    def _rank(self) -> Floats:
        """A territory's centre is its first member. Units that are far apart come first, as each then must be one."""
        rank = np.argsort(np.argsort(self.bounds.costs.point[0], kind="stable")).astype(float)
        rank[self.bounds.far_apart] -= self.instance.n
        return rank
