"""One run on a territory problem: the search, and the best plan and bound that it shares with the models."""

from collections.abc import Callable
from queue import SimpleQueue

import pandas as pd

from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.heuristics.territory import Search
from partita.heuristics.territory.annealing.elite import Region
from partita.heuristics.territory.annealing.score import Scored
from partita.hybrid.incumbent import Incumbent
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.subproblem import Subproblem


class TerritoryContext:
    """The search's figures are rounded, so a plan counts only once the evaluator has passed it."""

    def __init__(self, problem: TerritoryProblem, run: Run) -> None:
        self.problem = problem
        self.instance = Subproblem.in_spatial_order(problem)
        self.search = Search(problem, run.seed)
        self.incumbent = Incumbent(run.budget.monitor)
        self._seen = float("inf")
        self._for_search = SimpleQueue[Ints]()

    def explore(self, run: Run, observe: Callable[[Region | None, Scored], None] | None = None) -> None:
        """Search until the budget is spent or the matter is settled."""

        def exchange(region: Region | None, redrawn: Scored) -> None:
            while not self._for_search.empty():
                self.search.offer(self._for_search.get())
            if observe:
                observe(region, redrawn)

        if not self.search.iterations or not (self.incumbent.settled.is_set() or run.budget.exhausted()):
            self.search.run(run.until(self.incumbent.settled), exchange)
        self.catch_up()

    def catch_up(self) -> None:
        """Take in the search's best plan, if that has improved."""
        if (value := self.search.value) is not None and value < self._seen:
            self._seen = value
            self._consider(self.search.labels, "search")

    def offer(self, labels: Ints, phase: str) -> bool:
        """Take in a plan from a model, and pass it on to the search. Returns whether it is the best so far."""
        if better := self._consider(labels, phase):
            self._for_search.put(labels)
        return better

    @property
    def labels(self) -> Ints:
        """The best plan, or without a valid one the closest."""
        return self.search.labels if self.incumbent.groups is None else self.incumbent.groups

    def answer(self) -> Answer:
        self.incumbent.details["iterations"] = self.search.iterations
        return self.incumbent.answer(self.labels)

    def _consider(self, labels: Ints, phase: str) -> bool:
        evaluation = self.problem.evaluate(pd.Series(self.problem.label(labels), index=self.problem.roster.ids))
        return evaluation.valid and self.incumbent.offer(labels, evaluation.objective, phase)
