"""What the proofs of all objectives share: branching on centres, and solving the models that are left."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from partita.hybrid.territory.effort import Effort
from partita.models.districting.fixing import pairs_below
from partita.models.memory import fits
from partita.models.relaxation.branching import Tree
from partita.problems.arrays import Bools
from partita.problems.budget import Run

SMALL_MODEL = 300
"""Pairs. A solver is done with so few before branching would pay."""

_MOST_LEAVES = 10_000
_TERMS_PER_SECOND = 60_000  # what is built and handed over, with time left for a solver to make a start


class Proof(ABC):
    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.instance = effort.instance
        self.standing = effort.standing

    @abstractmethod
    def relax(self, run: Run) -> None:
        """Prove a bound without a solver, at any size."""

    @abstractmethod
    def close(self, run: Run) -> None:
        """Go on to a proof of optimality or infeasibility, for as long as the budget lasts."""

    def by_centers(
        self, tree: Tree, run: Run, nodes: int, on_bound: Callable[[float], None], within: float | None = None
    ) -> bool:
        """Branch on the centres, and solve the small model that each full set of them leaves.

        Returns whether that went through all plans below the tree's cutoff.
        """
        leaves = 0
        for leaf in tree.explore(run.budget, nodes):
            if leaf:
                leaves += 1
                pairs = pairs_below(self.instance, tree.relaxation, tree.cutoff())
                if leaves > _MOST_LEAVES or self.settle(pairs, run, within) < math.inf:
                    return False
            if leaf or tree.nodes % 20 == 0:
                on_bound(tree.bound)
        return not tree.waiting

    def settle(self, allowed: Bools, run: Run, within: float | None = None, whole: bool = False) -> float:
        """Solve the model of these pairs. Returns a bound on the plans in it that are better than the best.

        If the model is `whole`, holding all such plans, the solver's bounds are passed on as they come.
        """
        instance, standing = self.instance, self.standing
        allowed = allowed & allowed.diagonal()
        if not self._can_cover(allowed):
            return math.inf
        terms = instance.terms(allowed.sum())
        standing.details["models"] = standing.details.get("models", 0) + 1
        if not fits(terms) or terms > _TERMS_PER_SECOND * run.budget.remaining:
            return -math.inf

        from partita.models.bridge import Session
        from partita.models.districting.model import build

        model = build(instance, allowed, within=within, give_up=run.budget.exhausted)
        session = Session(model, model.partita.lazy)
        if within is None:
            report = partial(standing.prove, phase="solver")
            outcome = session.solve(run, cutoff=standing.cutoff, on_bound=report if whole else None)
        else:
            outcome = session.solve(run)
        if outcome.objective is not None:
            self.effort.offer(instance.in_problem_order(model.partita.answer().groups), "solver")
        reached = outcome.status == "optimal" and within is None and standing.value <= outcome.bound * (1 + 1e-6)
        return math.inf if outcome.status == "infeasible" or reached else outcome.bound

    def _can_cover(self, allowed: Bools) -> bool:
        return bool(allowed.any(axis=1).all() and allowed.diagonal().sum() >= self.instance.p)
