"""`auto` for segments: the search, a bound beside it, and a proof where one is in reach."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from partita.core.budget import Run
from partita.heuristics.segment import heuristic
from partita.hybrid.concurrent import alongside
from partita.hybrid.segment.blocks import block_bound
from partita.hybrid.segment.context import MOST_TABLED, SegmentContext
from partita.hybrid.segment.exact import prove
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_PROVABLE_SIZE, _MOST_PROVABLE = 25, 250  # customers per segment, and in all, for a proof in some seconds
_BOUND_TIME, _BLOCKS_TIME = 0.6, 0.25  # shares of the run: of one core beside the search, and of all cores before it


def auto(problem: SegmentProblem, run: Run) -> Answer:
    """The best answer and bound in the time given. Under an iteration limit it stops at the bound, so as to repeat."""
    if problem.n > MOST_TABLED:
        return _at_scale(problem, run)
    context = SegmentContext(problem, run)
    context.start(run)
    run = run.until(context.incumbent.settled)
    alongside(run, context.bound, context.explore, share=_BOUND_TIME)
    if run.repeatable:
        return context.answer()
    if problem.n <= min(_PROVABLE_SIZE * problem.p, _MOST_PROVABLE):
        alongside(run, partial(prove, context), context.explore)
    context.explore(run.part())
    return context.answer()


def _at_scale(problem: SegmentProblem, run: Run) -> Answer:
    """A bound from blocks of customers, and then the search."""
    if problem.p == 1:
        labels = np.zeros(problem.n, np.int64)
        return Answer(labels, problem.evaluate(pd.Series(labels, index=problem.roster.ids)).objective)
    run.budget.monitor.report("bound")
    run.budget.monitor.report("bound", bound=(bound := block_bound(problem, run.part(_BLOCKS_TIME))))
    return replace(heuristic(problem, run.part()), bound=bound)
