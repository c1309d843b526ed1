"""What the proofs of all objectives share: branching on centres, and solving the models that are left."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from partita.bounds.lagrangian.branch_and_bound import BranchAndBound
from partita.bounds.territory.variable_fixing import pairs_below
from partita.core.arrays import Bools
from partita.core.budget import Run
from partita.hybrid.territory.context import TerritoryContext
from partita.models.memory import fits

SMALL_MODEL = 300
"""Pairs. A solver is done with so few before branching would pay."""

_MOST_LEAVES = 10_000
_TERMS_PER_SECOND = 60_000  # what is built and handed over, with time left for a solver to make a start


class Proof(ABC):
    def __init__(self, context: TerritoryContext) -> None:
        self.context = context
        self.instance = context.instance
        self.incumbent = context.incumbent

    @abstractmethod
    def relax(self, run: Run) -> None:
        """Prove a bound without a solver, at any size."""

    @abstractmethod
    def close(self, run: Run) -> None:
        """Go on to a proof of optimality or infeasibility, for as long as the budget lasts."""

    def by_centers(
        self, tree: BranchAndBound, run: Run, nodes: int, on_bound: Callable[[float], None], within: float | None = None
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
        instance, incumbent = self.instance, self.incumbent
        allowed = allowed & allowed.diagonal()
        if not self._can_cover(allowed):
            return math.inf
        terms = instance.terms(allowed.sum())
        incumbent.details["models"] = incumbent.details.get("models", 0) + 1
        if not fits(terms) or terms > _TERMS_PER_SECOND * run.budget.remaining:
            return -math.inf

        from partita.models.formulations.territory.model import build
        from partita.models.solvers import Session

        model = build(instance, allowed, within=within, give_up=run.budget.exhausted)
        session = Session(model, model.partita.lazy)
        if within is None:
            report = partial(incumbent.prove, phase="solver")
            outcome = session.solve(run, cutoff=incumbent.cutoff, on_bound=report if whole else None)
        else:
            outcome = session.solve(run)
        if outcome.objective is not None:
            self.context.offer(instance.in_problem_order(model.partita.answer().groups), "solver")
        reached = outcome.status == "optimal" and within is None and incumbent.value <= outcome.bound * (1 + 1e-6)
        return math.inf if outcome.status == "infeasible" or reached else outcome.bound

    def _can_cover(self, allowed: Bools) -> bool:
        return bool(allowed.any(axis=1).all() and allowed.diagonal().sum() >= self.instance.p)
