"""`exact` and `auto` for p-median: the search, a Lagrangian bound, branching on sites, and a solver on what is left."""

import math

import numpy as np

from partita.bounds.lagrangian import Relaxation
from partita.bounds.lagrangian.blocking import table_costs
from partita.bounds.lagrangian.branch_and_bound import BranchAndBound
from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.pmedian import Search
from partita.hybrid.concurrent import alongside
from partita.hybrid.incumbent import Incumbent
from partita.problems.base import Answer
from partita.problems.pmedian import PMedianProblem

_SOLVER_PAIRS = 20_000  # beyond which branching on the relaxation is the quicker way
_NODES_BEFORE_SOLVER = 50
_FIRST_ITERATIONS = 4


def exact(problem: PMedianProblem, run: Run) -> Answer:
    return Prover(problem, run).answer(run, prove=True)


def auto(problem: PMedianProblem, run: Run) -> Answer:
    """The same as `exact`, but it has a time limit. Under an iteration limit it stops at the Lagrangian bound."""
    return Prover(problem, run).answer(run, prove=not run.repeatable)


class Prover:
    def __init__(self, problem: PMedianProblem, run: Run) -> None:
        self.problem = problem
        self.search = Search(problem.costs, problem.p, run.seed)
        self.incumbent = Incumbent(
            run.budget.monitor, whole=not (problem.costs % 1).any() and problem.costs.max() < 1e6
        )
        self._helper = self.search.twin(run.seed + 1)

    def answer(self, run: Run, prove: bool) -> Answer:
        incumbent = self.incumbent
        self.search.run(run if run.repeatable else run.part(0.3).iterating(_FIRST_ITERATIONS))
        self._catch_up()
        incumbent.prove(self.problem.costs.min(axis=1).sum() * (1 - 1e-12), "bound")
        run = run.until(incumbent.settled)
        if run.threads == 1:
            self._bound(run, prove)
        elif not run.budget.exhausted():
            alongside(run, lambda run: self._bound(run, prove), self.search.run)
        self._catch_up()
        assert incumbent.groups is not None
        return Answer(self.problem.served_by(incumbent.groups), incumbent.bound, details=incumbent.details)

    def _bound(self, run: Run, prove: bool) -> None:
        incumbent, costs = self.incumbent, self.problem.costs
        assert incumbent.groups is not None
        price = (costs[:, incumbent.groups].min(axis=1) + incumbent.value / len(costs)) / 2
        relaxation = Relaxation(table_costs(costs.T), self.problem.p, price, incumbent.groups)
        for patience in (15, 30):
            relaxation.converge(
                run.budget,
                incumbent.value,
                incumbent.cutoff,
                3000,
                patience,
                lambda bound: incumbent.prove(bound, "bound"),
            )
            self._try(relaxation.chosen)
            if run.budget.exhausted():
                return
            if relaxation.fix_centers(incumbent.cutoff).bound >= incumbent.cutoff:
                return incumbent.prove(math.inf, "bound")
            relaxation.restart(relaxation.status, relaxation.multipliers, 0.3)
        if prove:
            self._branch(relaxation, run)

    def _branch(self, relaxation: Relaxation, run: Run) -> None:
        incumbent = self.incumbent
        bound, opening, _ = relaxation.penalties(incumbent.cutoff)
        joining = np.maximum(relaxation.reduced_costs(np.arange(len(opening))), 0)
        allowed = (bound + opening[:, None] + joining < incumbent.cutoff).T
        tree = BranchAndBound(relaxation, lambda: incumbent.cutoff, 0.001 * incumbent.value)
        for leaf in tree.explore(run.budget, _NODES_BEFORE_SOLVER if allowed.sum() <= _SOLVER_PAIRS else math.inf):
            self._offer(relaxation.chosen if leaf is None else np.flatnonzero(leaf.status > 0))
            if tree.nodes % 25 == 0:
                self._try(relaxation.chosen)
            incumbent.prove(tree.bound, "branching")
        incumbent.prove(tree.bound, "branching")
        if allowed.sum() <= _SOLVER_PAIRS and not run.budget.exhausted():
            self._settle(allowed, run)

    def _settle(self, allowed: Bools, run: Run) -> None:
        from partita.models.formulations.pmedian import pmedian_among
        from partita.models.solvers import Session

        incumbent = self.incumbent
        incumbent.details["model_pairs"] = int(allowed.sum())
        if not allowed.any(axis=1).all():
            return incumbent.prove(math.inf, "solver")
        model = pmedian_among(self.problem, allowed)
        outcome = Session(model).solve(
            run, cutoff=incumbent.cutoff, on_bound=lambda bound: incumbent.prove(bound, "solver")
        )
        if outcome.objective is not None:
            self._offer(np.unique(model.partita.answer().groups))
        incumbent.prove(math.inf if outcome.finished else outcome.bound, "solver")

    def _try(self, medians: Ints) -> None:
        """The relaxation's sites are often a few swaps from the optimum."""
        if len(set(medians)) == len(medians):
            self._helper.improve(medians)
            self._offer(self._helper.medians)
        self._catch_up()

    def _catch_up(self) -> None:
        self._offer(self.search.medians)

    def _offer(self, medians: Ints) -> None:
        self.incumbent.offer(medians, float(self.problem.costs[:, medians].min(axis=1).sum()), "search")
