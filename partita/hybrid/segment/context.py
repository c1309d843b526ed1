"""The solve context of a segmentation."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from partita.bounds.segment.lagrangian import nearest_neighbour_bounds
from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.heuristics.segment import Search
from partita.heuristics.segment.state import customers_of, empty_segments, put
from partita.hybrid.context import SolveContext
from partita.hybrid.segment.blocks import block_bound
from partita.problems.segment import SegmentProblem

MOST_TABLED = 10_000  # customers: a table of all their pairs takes 400 MB
_QUICKLY_TABLED = 2000  # customers: beyond them, the first bound from all pairs takes long
_FIRST_TIME, _FIRST_ITERATIONS = 0.2, 24  # of the search that gives the bounds their target


class SegmentContext(SolveContext[SegmentProblem, Search]):
    """Adds the bounds, and passes a solver's answers on to the search."""

    def __init__(self, problem: SegmentProblem, run: Run) -> None:
        super().__init__(problem, Search(customers_of(problem, np.arange(problem.n)), problem.p, run.seed), run)
        self._seen = math.inf

    @property
    def labels(self) -> Ints:
        """The incumbent's."""
        assert self.incumbent.groups is not None
        return self.incumbent.groups

    def start(self, run: Run, more_iterations: int = 0) -> None:
        """A short search for a first incumbent. One segment leaves no choice, so that is then optimal."""
        self.explore(run if run.repeatable else run.part(_FIRST_TIME).iterating(_FIRST_ITERATIONS + more_iterations))
        if self.problem.p == 1:
            self.incumbent.prove(self.incumbent.value, "bound")

    def catch_up(self) -> None:
        value, state = self.search.elite[0]
        if value < self._seen:
            self._seen = value
            self.consider(state.label, "search")

    def offer(self, labels: Ints, phase: str) -> None:
        """Take in an answer from a model, and pass it on to the search."""
        if self.consider(labels, phase):
            state = empty_segments(self.search.customers, self.problem.p)
            put(self.search.customers, state, np.arange(len(labels)), labels)
            self.search.keep(state)

    def bound(self, run: Run) -> None:
        """Blocks give a first bound quickly. All pairs give a better one."""
        prove = partial(self.incumbent.prove, phase="bound")
        if self.problem.n > _QUICKLY_TABLED and not run.budget.exhausted():
            prove(block_bound(self.problem, replace(run, threads=1)))
        if not run.budget.exhausted():
            nearest_neighbour_bounds(self.problem, self.incumbent.value, run.budget, prove)
