"""The ε-constraint method: the least dispersion, then the least below that plan's imbalance, until no plan is left."""

import math
from dataclasses import replace

import numpy as np

from partita.heuristics.front import Search
from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.exact import prove
from partita.hybrid.territory.sums import SumProof
from partita.problems.arrays import Ints
from partita.problems.base import Answer
from partita.problems.budget import Run
from partita.problems.front import FrontProblem
from partita.problems.verdict import is_proof

_SECONDS_PER_UNIT = 0.03  # of the first search


def exact(problem: FrontProblem, run: Run) -> Answer:
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n), details={"complete": True})
    search, steps = Search(problem, run.seed), Steps(problem)
    search.run(run.part(0.2, at_most=_SECONDS_PER_UNIT * problem.n))
    steps.take(search, run)
    return steps.answer(search)


class Steps:
    """`bounds` holds (ε, a bound on the dispersion of the plans whose imbalance is at most ε)."""

    def __init__(self, problem: FrontProblem) -> None:
        self.problem, self.bounds, self.plans = problem, list[tuple[float, float]](), list[Ints]()
        self.complete = False
        self.infeasible: str | None = None

    def take(self, search: Search, run: Run) -> None:
        """Prove point after point, for as long as the budget lasts."""
        tolerance: float | None = math.inf
        while tolerance is not None:
            run.budget.monitor.report(f"proving point {len(self.plans) + 1}")
            if run.budget.exhausted():
                return
            if reason := self.problem.within(tolerance).infeasibility():
                break
            effort = self._seeded(search, tolerance, own := run.unwatched().part())
            if reason := prove(effort, own).infeasible:
                break
            if not self._note(effort, tolerance):
                return
            tolerance = self.problem.next_below(float(self.problem.deviations(self.plans[-1]).max()))
        self.complete, self.infeasible = bool(self.plans), None if self.plans else reason

    def bound(self, search: Search, tolerance: float, run: Run) -> None:
        """Only the Lagrangian bound, for one ε."""
        if search.archive.points and not run.budget.exhausted():
            SumProof(effort := self._seeded(search, tolerance, own := run.unwatched())).relax(own)
            self._note(effort, tolerance)

    def _seeded(self, search: Search, tolerance: float, run: Run) -> Effort:
        effort = Effort(self.problem.within(tolerance), run)
        for point in [point for point in search.archive.points if point.imbalance <= tolerance][:1]:
            effort.offer(point.labels, "search")
        return effort

    def _note(self, effort: Effort, tolerance: float) -> bool:
        """Keep the bound and the plan. Returns whether they meet."""
        standing = effort.standing
        self.bounds.append((tolerance, standing.bound))
        self.plans += [] if standing.groups is None else [standing.groups]
        return standing.groups is not None and is_proof(standing.value, standing.bound)

    def answer(self, search: Search) -> Answer:
        found = search.archive.answer(iterations=search.iterations, bounds=self.bounds, complete=self.complete)
        assert found.rest is not None
        return replace(found, rest=np.array([*self.plans, *found.rest]), infeasible=self.infeasible)
