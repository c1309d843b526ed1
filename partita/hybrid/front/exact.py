"""The ε-constraint method: the least dispersion, then the least below that plan's imbalance, until no plan is left."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from partita.bounds.territory import enumeration
from partita.bounds.territory.lagrangian import sum_relaxation
from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.core.proof import is_proof
from partita.heuristics.front import Search
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.method import prove
from partita.hybrid.territory.exact.minsum import MinSumProof
from partita.problems.base import Answer
from partita.problems.front import FrontProblem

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
            context = self._seeded(search, tolerance, own := run.unwatched().part())
            if self.bounds:
                self._by_listing(context, own)
            if reason := (
                context.incumbent.answer() if context.incumbent.settled.is_set() else prove(context, own)
            ).infeasible:
                break
            if not self._note(context, tolerance):
                return
            tolerance = self.problem.next_below(float(self.problem.deviations(self.plans[-1]).max()))
        self.complete, self.infeasible = bool(self.plans), None if self.plans else reason

    def bound(self, search: Search, tolerance: float, run: Run) -> None:
        """Only the Lagrangian bound, for one ε."""
        if search.archive.points and not run.budget.exhausted():
            MinSumProof(context := self._seeded(search, tolerance, own := run.unwatched())).relax(own)
            self._note(context, tolerance)

    def _by_listing(self, context: TerritoryContext, run: Run) -> None:
        """On a small map, list the plans below a cutoff, which rises from the last point's value until there is one."""
        incumbent = context.incumbent
        instance = context.instance
        lowest = self.bounds[-1][1]
        if instance.n > enumeration.MOST_UNITS or not 2 <= instance.p <= enumeration.MOST_TERRITORIES or not lowest:
            return
        if self._prices is None:
            relaxation = sum_relaxation(instance, self.plans[0][instance.members])
            relaxation.converge(run.budget, self.bounds[0][1])
            self._prices = relaxation.multipliers.copy()
        dearest = float(instance.costs.max(axis=1).sum())
        incumbent.prove(lowest, "listing")
        with run.budget.alarm() as stop, suppress(enumeration.TooManyError):
            while not incumbent.settled.is_set():
                cutoff = min(incumbent.cutoff, lowest + max(_GROWTH * (lowest - self.bounds[0][1]), 0.01 * lowest))
                if (labels := enumeration.best_below(instance, self._prices, cutoff, stop)) is not None:
                    if not context.offer(instance.in_problem_order(labels), "listing"):
                        return
                    lowest = math.inf
                else:
                    lowest = math.inf if cutoff >= min(incumbent.cutoff, 1.001 * dearest) else cutoff
                incumbent.prove(lowest, "listing")

    def _seeded(self, search: Search, tolerance: float, run: Run) -> TerritoryContext:
        context = TerritoryContext(self.problem.within(tolerance), run)
        for point in [point for point in search.archive.points if point.imbalance <= tolerance][:1]:
            context.offer(point.labels, "search")
        return context

    def _note(self, context: TerritoryContext, tolerance: float) -> bool:
        """Keep the bound and the plan. Returns whether they meet."""
        incumbent = context.incumbent
        self.bounds.append((tolerance, incumbent.bound))
        self.plans += [] if incumbent.groups is None else [incumbent.groups]
        return incumbent.groups is not None and is_proof(incumbent.value, incumbent.bound)

    def answer(self, search: Search) -> Answer:
        found = search.archive.answer(iterations=search.iterations, bounds=self.bounds, complete=self.complete)
        assert found.rest is not None
        return replace(found, rest=np.array([*self.plans, *found.rest]), infeasible=self.infeasible)
