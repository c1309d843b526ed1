"""`exact` and `auto` for p-median: the search, a Lagrangian bound, branching on sites, and a solver on what is left."""

import math

import numpy as np

from partita.heuristics.pmedian import Search
from partita.hybrid.sharing import alongside
from partita.hybrid.standing import Standing
from partita.models.relaxation import Relaxation
from partita.models.relaxation.branching import Tree
from partita.models.relaxation.layout import table_costs
from partita.problems.arrays import Bools, Ints
from partita.problems.base import Answer
from partita.problems.budget import Run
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
        self.standing = Standing(run.budget.monitor, whole=not (problem.costs % 1).any() and problem.costs.max() < 1e6)
        self._helper = self.search.twin(run.seed + 1)

    def answer(self, run: Run, prove: bool) -> Answer:
        standing = self.standing
        self.search.run(run if run.repeatable else run.part(0.3).iterating(_FIRST_ITERATIONS))
        self._catch_up()
        standing.prove(self.problem.costs.min(axis=1).sum() * (1 - 1e-12), "bound")
        run = run.until(standing.settled)
        if run.threads == 1:
            self._bound(run, prove)
        elif not run.budget.exhausted():
            alongside(run, lambda run: self._bound(run, prove), self.search.run)
        self._catch_up()
        assert standing.groups is not None
        return Answer(self.problem.served_by(standing.groups), standing.bound, details=standing.details)

    def _bound(self, run: Run, prove: bool) -> None:
        standing, costs = self.standing, self.problem.costs
        assert standing.groups is not None
        price = (costs[:, standing.groups].min(axis=1) + standing.value / len(costs)) / 2
        relaxation = Relaxation(table_costs(costs.T), self.problem.p, price, standing.groups)
        for patience in (15, 30):
            relaxation.converge(
                run.budget,
                standing.value,
                standing.cutoff,
                3000,
                patience,
                lambda bound: standing.prove(bound, "bound"),
            )
            self._try(relaxation.chosen)
            if run.budget.exhausted():
                return
            if relaxation.fix_centers(standing.cutoff) >= standing.cutoff:
                return standing.prove(math.inf, "bound")
            relaxation.restart(relaxation.status, relaxation.price, 0.3)
        if prove:
            self._branch(relaxation, run)

    def _branch(self, relaxation: Relaxation, run: Run) -> None:
        standing = self.standing
        bound, opening, _, joining = relaxation.penalties(standing.cutoff, with_units=True)
        allowed = (bound + opening[:, None] + joining < standing.cutoff).T
        tree = Tree(relaxation, lambda: standing.cutoff, 0.001 * standing.value)
        for leaf in tree.explore(run.budget, _NODES_BEFORE_SOLVER if allowed.sum() <= _SOLVER_PAIRS else math.inf):
            self._offer(relaxation.chosen if leaf is None else np.flatnonzero(leaf.status > 0))
            if tree.nodes % 25 == 0:
                self._try(relaxation.chosen)
            standing.prove(tree.bound, "branching")
        standing.prove(tree.bound, "branching")
        if allowed.sum() <= _SOLVER_PAIRS and not run.budget.exhausted():
            self._settle(allowed, run)

    def _settle(self, allowed: Bools, run: Run) -> None:
        from partita.models.bridge import Session
        from partita.models.classic import pmedian_among

        standing = self.standing
        standing.details["model_pairs"] = int(allowed.sum())
        if not allowed.any(axis=1).all():
            return standing.prove(math.inf, "solver")
        model = pmedian_among(self.problem, allowed)
        outcome = Session(model).solve(
            run, cutoff=standing.cutoff, on_bound=lambda bound: standing.prove(bound, "solver")
        )
        if outcome.objective is not None:
            self._offer(np.unique(model.partita.answer().groups))
        standing.prove(math.inf if outcome.finished else outcome.bound, "solver")

    def _try(self, medians: Ints) -> None:
        """The relaxation's sites are often a few swaps from the optimum."""
        if len(set(medians)) == len(medians):
            self._helper.improve(medians)
            self._offer(self._helper.medians)
        self._catch_up()

    def _catch_up(self) -> None:
        self._offer(self.search.medians)

    def _offer(self, medians: Ints) -> None:
        self.standing.offer(medians, float(self.problem.costs[:, medians].min(axis=1).sum()), "search")
