"""`exact` for segments: the search, a Lagrangian bound, column generation, and the compact model as a last resort."""

from functools import partial

from partita.core.budget import Run
from partita.core.errors import InputError
from partita.hybrid.segment.context import SegmentContext
from partita.models.memory import fits
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

MOST_EXACT = 1000  # customers
_BOUND_TIME = 0.1  # the share for the Lagrangian bound, which is what a run that is cut short has to show


def exact(problem: SegmentProblem, run: Run) -> Answer:
    """An optimal answer with its proof, or the best answer and bound at the time limit."""
    if problem.n > MOST_EXACT:
        raise InputError(
            f"The exact method takes up to {MOST_EXACT:,} customers, not {problem.n:,}. "
            "Use --method auto, which proves a bound, or heuristic."
        )
    context = SegmentContext(problem, run)
    context.start(run, more_iterations=problem.n)
    run = run.until(context.incumbent.settled)
    context.bound(run.part(_BOUND_TIME))
    prove(context, run)
    return context.answer()


def prove(context: SegmentContext, run: Run) -> None:
    """Close the gap. Should too many segments be within it, as among many equal customers, the compact model does."""
    run = run.until(context.incumbent.settled)
    for step in (_by_columns, _by_compact_model):
        if not run.budget.exhausted():
            step(context, run)


def _by_columns(context: SegmentContext, run: Run) -> None:
    from partita.hybrid.segment.column_generation import ColumnGeneration

    incumbent = context.incumbent
    generation = ColumnGeneration(context.problem, context.labels, incumbent.value)
    converged = generation.converge(run, incumbent.cutoff, partial(incumbent.prove, phase="pricing"))
    if converged and not run.budget.exhausted():
        bound, labels = generation.close(run, incumbent.cutoff)
        if labels is not None:
            context.offer(labels, "solver")
        incumbent.prove(bound, "solver")


def _by_compact_model(context: SegmentContext, run: Run) -> None:
    from partita.models.formulations.segment import chosen_segments, coefficients, segment
    from partita.models.solvers import Session

    if fits(coefficients(context.problem)):
        outcome = Session(model := segment(context.problem)).solve(run, cutoff=context.incumbent.cutoff)
        if outcome.objective is not None:
            context.offer(chosen_segments(model), "solver")
        context.incumbent.prove(outcome.bound, "solver")
