"""One run on a segmentation: the search, and the best answer and bound that it shares with the models."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from partita.bounds.segment.lagrangian import company_bounds
from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.heuristics.segment import Search
from partita.heuristics.segment.state import customers_of, empty_segments, put
from partita.hybrid.incumbent import Incumbent
from partita.hybrid.segment.blocks import block_bound
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_QUICKLY_TABLED = 2000  # customers


class Effort:
    """The search's figures are rounded, so an answer counts at the evaluator's value."""

    def __init__(self, problem: SegmentProblem, run: Run) -> None:
        self.problem = problem
        self.incumbent = Incumbent(run.budget.monitor)
        self.search = Search(customers_of(problem, np.arange(problem.n)), problem.p, run.seed)
        self._seen = math.inf

    @property
    def labels(self) -> Ints:
        assert self.incumbent.groups is not None
        return self.incumbent.groups

    def explore(self, run: Run) -> None:
        if not self.search.iterations or not run.budget.exhausted():
            self.search.run(run)
        self.catch_up()
        if self.problem.p == 1:
            self.incumbent.prove(math.inf, "bound")

    def catch_up(self) -> None:
        value, state = self.search.elite[0]
        if value < self._seen:
            self._seen = value
            self._consider(state.label, "search")

    def offer(self, labels: Ints, phase: str) -> None:
        """Take in an answer from a model, and pass it on to the search."""
        if self._consider(labels, phase):
            state = empty_segments(self.search.customers, self.problem.p)
            put(self.search.customers, state, np.arange(len(labels)), labels)
            self.search.keep(state)

    def bound(self, run: Run) -> None:
        """Blocks give a first bound quickly. All pairs give a better one."""
        if self.problem.n > _QUICKLY_TABLED and not run.budget.exhausted():
            self.incumbent.prove(block_bound(self.problem, replace(run, threads=1)), "bound")
        if not run.budget.exhausted():
            company_bounds(self.problem, self.incumbent.value, run.budget, partial(self.incumbent.prove, phase="bound"))

    def answer(self) -> Answer:
        self.incumbent.details["iterations"] = self.search.iterations
        return self.incumbent.answer()

    def _consider(self, labels: Ints, phase: str) -> bool:
        evaluation = self.problem.evaluate(pd.Series(labels, index=self.problem.roster.ids))
        return evaluation.valid and self.incumbent.offer(labels.copy(), evaluation.objective, phase)
