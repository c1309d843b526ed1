"""`auto` and `exact`: the search, a bound, and column generation where a proof is in reach."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from partita.core.budget import Run
from partita.core.errors import InputError
from partita.heuristics.segment import heuristic
from partita.hybrid.concurrent import alongside
from partita.hybrid.segment.blocks import block_bound
from partita.hybrid.segment.context import Effort
from partita.models.memory import fits
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

MOST_TABLED = 10_000  # customers, for a table of all pairs
MOST_EXACT = 1000
_PROVABLE_SIZE = 25  # customers per segment, in some seconds
_FIRST_ITERATIONS = 24


def auto(problem: SegmentProblem, run: Run) -> Answer:
    if problem.n > MOST_TABLED:
        return _at_scale(problem, run)
    effort = Effort(problem, run)
    effort.explore(run if run.repeatable else run.part(0.2).iterating(_FIRST_ITERATIONS))
    run = run.until(effort.incumbent.settled)
    alongside(run, effort.bound, effort.explore, share=0.6)
    if run.repeatable:
        return effort.answer()
    if problem.n <= min(_PROVABLE_SIZE * problem.p, MOST_EXACT / 4):
        alongside(run, partial(_prove, effort), effort.explore)
    effort.explore(run.part())
    return effort.answer()


def exact(problem: SegmentProblem, run: Run) -> Answer:
    if problem.n > MOST_EXACT:
        raise InputError(
            f"The exact method takes up to {MOST_EXACT:,} customers, not {problem.n:,}. "
            "Use --method auto, which proves a bound, or heuristic."
        )
    effort = Effort(problem, run)
    effort.explore(run if run.repeatable else run.part(0.2).iterating(_FIRST_ITERATIONS + problem.n))
    run = run.until(effort.incumbent.settled)
    effort.bound(run.part(0.1))
    _prove(effort, run)
    return effort.answer()


def _at_scale(problem: SegmentProblem, run: Run) -> Answer:
    """A bound from blocks of customers, which share a quarter of the time, and then the search."""
    if problem.p == 1:
        labels = np.zeros(problem.n, np.int64)
        return Answer(labels, problem.evaluate(pd.Series(labels, index=problem.roster.ids)).objective)
    run.budget.monitor.report("bound")
    run.budget.monitor.report("bound", bound=(bound := block_bound(problem, run.part(0.25))))
    return replace(heuristic(problem, run.part()), bound=bound)


def _prove(effort: Effort, run: Run) -> None:
    """Should too many segments be within the gap, as among many equal customers, the compact model takes over."""
    from partita.hybrid.segment.column_generation import Columns
    from partita.models.formulations.segment import chosen_segments, segment
    from partita.models.solvers import Session

    incumbent, problem = effort.incumbent, effort.problem
    if run.budget.exhausted():
        return
    columns = Columns(problem, effort.labels, incumbent.value)
    if not columns.converge(run, incumbent.cutoff, partial(incumbent.prove, phase="pricing")) or run.budget.exhausted():
        return
    finished, labels = columns.close(run, incumbent.cutoff)
    if not finished and not run.budget.exhausted() and fits(8 * problem.n**2 * problem.p):
        outcome = Session(model := segment(problem)).solve(run, cutoff=incumbent.cutoff)
        finished = outcome.finished
        labels = labels if outcome.objective is None else chosen_segments(model)
    if labels is not None:
        effort.offer(labels, "solver")
    if finished:
        incumbent.prove(math.inf, "solver")
