"""`auto` and `exact`: the search, the oracle's polish, two bounds, and branching on people or one of the models."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from partita.bounds.hcp.column_generation import column_bounds, difficulty
from partita.bounds.hcp.decomposition import block_bounds
from partita.bounds.hcp.russian_doll import Branching
from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.hcp import Search
from partita.hybrid.concurrent import alongside
from partita.hybrid.hcp.pmedian_oracle import proven, value_of
from partita.hybrid.hcp.vns import Steps, VNSParameters
from partita.hybrid.hcp.vns_frame import descend
from partita.hybrid.incumbent import Incumbent
from partita.problems.base import Answer
from partita.problems.hcp import HCPProblem

_FIRST_ITERATIONS = 16
_PROVABLE_PEOPLE = 45
_POLISHED_CHOICES = 20_000  # people times groups
_POLISH_NODES = 100
_HOPELESS_DIFFICULTY = 4.0


@dataclass(frozen=True)
class ExactParameters(Parameters):
    formulation: str = parameter(
        "branching",
        "Branch and bound over people, or a Pyomo model: qcqp, fortet, rlt, eigen or dc.",
        choices=("branching", "qcqp", "fortet", "rlt", "eigen", "dc"),
    )


def auto(problem: HCPProblem, run: Run) -> Answer:
    effort = Effort(problem, run)
    run = run.until(effort.incumbent.settled)
    if run.repeatable:
        effort.bound(run)
        effort.polish(run)
        return effort.answer()
    alongside(run, effort.bound, effort.explore, share=0.4 if problem.n <= _PROVABLE_PEOPLE else 0.8)
    if problem.n <= _PROVABLE_PEOPLE:
        alongside(run, effort.branch, effort.explore, share=0.85)
    effort.explore(run.part(0.5))
    alongside(run, effort.polish, effort.explore, share=0.8)
    effort.explore(run.part())
    return effort.answer()


def exact(problem: HCPProblem, run: Run, parameters: ExactParameters) -> Answer:
    if parameters.formulation != "branching":
        return _by_model(problem, run, parameters.formulation)
    effort = Effort(problem, run)
    run = run.until(effort.incumbent.settled)
    effort.bound(run.part(0.5, at_most=problem.n**2 / 100))
    if run.threads == 1:
        effort.branch(run)
    else:
        alongside(run, effort.branch, effort.explore)
    return effort.answer()


def _by_model(problem: HCPProblem, run: Run, formulation: str) -> Answer:
    from partita.models.formulations.hcp.model import hcp, start_from
    from partita.models.solvers import Session

    model = hcp(problem, formulation)
    effort = Effort(problem, run, shortcuts=False)
    incumbent = effort.incumbent
    start_from(model, *effort.best)
    outcome = Session(model).solve(
        run, warm=True, on_bound=lambda bound: incumbent.prove(bound - 1e-6 * abs(bound), "solver")
    )
    if outcome.objective is not None:
        found = model.partita.answer()
        effort.offer(found.groups, found.rest, "solver")
    incumbent.prove(math.inf if outcome.status == "optimal" else outcome.bound - 1e-6 * abs(outcome.bound), "solver")
    return effort.answer()


class Effort:
    """One run's search and incumbent. It starts with a short search; one group is a p-median, solved at once."""

    def __init__(self, problem: HCPProblem, run: Run, shortcuts: bool = True) -> None:
        whole = problem.matrices.max() < 1e6 and all((matrix == matrix.round()).all() for matrix in problem.matrices)
        self.problem = problem
        self.search = Search(problem, run.seed)
        self.incumbent = Incumbent(run.budget.monitor, whole=bool(whole))
        self.explore(run if run.repeatable else run.part(0.2).iterating(_FIRST_ITERATIONS))
        if problem.groups == 1 and shortcuts:
            everybody = np.arange(problem.n)
            median_of, bound = proven(problem, everybody, problem.medians_for(everybody), run.part(0.8))
            self.offer(np.zeros(problem.n, np.int64), median_of[None], "p-median")
            self.incumbent.prove(bound, "p-median")

    @property
    def best(self) -> tuple[Ints, Ints]:
        """The incumbent holds the groups and the medians in one array, so that they change together."""
        both, m = self.incumbent.groups, self.problem.n
        assert both is not None
        return both[:m], both[m:].reshape(self.problem.groups, -1)

    def offer(self, groups: Ints, median_of: Ints, phase: str) -> None:
        value = value_of(self.problem, groups, median_of)
        if self.incumbent.offer(np.append(groups, median_of), value, phase) and phase != "search":
            self.search.offer(groups, median_of, value)

    def explore(self, run: Run) -> None:
        if not self.search.iterations or not run.budget.exhausted():
            self.search.run(run)
        self._catch_up()

    def bound(self, run: Run) -> None:
        """Columns bound best where people fit their groups closely, and blocks of people elsewhere."""
        incumbent = self.incumbent
        prove = partial(incumbent.prove, phase="bound")
        doubt = min(1.0, difficulty(self.problem, incumbent.value) / _HOPELESS_DIFFICULTY)
        if not run.budget.exhausted():
            block_bounds(self.problem, self.best[0], run.part(0.5 * doubt**2).budget, prove)
        if doubt < 1 and not run.budget.exhausted():
            column_bounds(self.problem, self.best, run, lambda: incumbent.bound, prove)

    def polish(self, run: Run) -> None:
        """The published descents, with W(e) solved beyond its root."""
        if self.problem.n * self.problem.groups <= _POLISHED_CHOICES and not run.budget.exhausted():
            steps = Steps(self.problem, run, VNSParameters(), _POLISH_NODES)
            point = descend(steps.point(*self.best), (steps.recluster, steps.regroup, steps.add_median), run)
            self.offer(point.groups, point.median_of, "oracle")

    def branch(self, run: Run) -> None:
        def cutoff() -> float:
            self._catch_up()
            return self.incumbent.cutoff

        offer = partial(self.offer, phase="branching")
        if not run.budget.exhausted() and Branching(self.problem).close(run.budget, cutoff, offer):
            self.incumbent.prove(math.inf, "branching")

    def answer(self) -> Answer:
        groups, median_of = self.best
        answer = self.incumbent.answer()
        return replace(answer, groups=groups, rest=median_of, details={"iterations": self.search.iterations})

    def _catch_up(self) -> None:
        best = self.search.best
        self.offer(best.group, best.median_of, "search")
