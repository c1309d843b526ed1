"""The ε-constraint method: the least dispersion, then the least below that plan's imbalance, until no plan is left."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from partita.heuristics.front import Search
from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.exact import prove
from partita.hybrid.territory.sums import SumProof
from partita.models.districting import listing
from partita.models.districting.bounds import sum_relaxation
from partita.problems.arrays import Floats, Ints
from partita.problems.base import Answer
from partita.problems.budget import Run
from partita.problems.front import FrontProblem
from partita.problems.verdict import is_proof

_GROWTH = 0.15  # of the cutoff, as a share of its distance from the first point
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
        self.problem = problem
        self.bounds = list[tuple[float, float]]()
        self.plans = list[Ints]()
        self.complete = False
        self._prices: Floats | None = None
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
            if self.bounds:
                self._by_listing(effort, own)
            if reason := (
                effort.standing.answer() if effort.standing.settled.is_set() else prove(effort, own)
            ).infeasible:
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

    def _by_listing(self, effort: Effort, run: Run) -> None:
        """On a small map, list the plans below a cutoff, which rises from the last point's value until there is one."""
        standing = effort.standing
        instance = effort.instance
        lowest = self.bounds[-1][1]
        if instance.n > listing.MOST_UNITS or not 2 <= instance.p <= listing.MOST_TERRITORIES or not lowest:
            return
        if self._prices is None:
            relaxation = sum_relaxation(instance, self.plans[0][instance.members])
            relaxation.converge(run.budget, self.bounds[0][1])
            self._prices = relaxation.price.copy()
        dearest = float(instance.costs.max(axis=1).sum())
        standing.prove(lowest, "listing")
        with run.budget.alarm() as stop, suppress(listing.TooManyError):
            while not standing.settled.is_set():
                cutoff = min(standing.cutoff, lowest + max(_GROWTH * (lowest - self.bounds[0][1]), 0.01 * lowest))
                if (labels := listing.best_below(instance, self._prices, cutoff, stop)) is not None:
                    if not effort.offer(instance.in_problem_order(labels), "listing"):
                        return
                    lowest = math.inf
                else:
                    lowest = math.inf if cutoff >= min(standing.cutoff, 1.001 * dearest) else cutoff
                standing.prove(lowest, "listing")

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
