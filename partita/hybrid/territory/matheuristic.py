"""`hybrid`: the search, with a solver that recombines its territories and re-solves regions of its best plan."""

import time

import numpy as np

from partita.core.budget import Run
from partita.hybrid.concurrent import alongside
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.recombination import Pool
from partita.hybrid.territory.sub_mip import SubMip
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem

_ITERATIONS_PER_REGION = 20


def hybrid(problem: TerritoryProblem, run: Run) -> Answer:
    problem.require_no_demands("hybrid")
    if problem.is_trivial:
        return Answer(np.arange(problem.n))
    context = TerritoryContext(problem, run)
    pool = Pool(context)
    context.explore(run.part(0.2), pool.observe)
    improve(context, pool, run)
    return Answer(context.labels, details={"iterations": context.search.iterations})


def improve(context: TerritoryContext, pool: Pool, run: Run) -> None:
    """Rounds of searching and of asking the solver, until the budget is spent."""
    sub_mip = SubMip(context, run.seed)
    seconds = max(run.budget.remaining / 8, 0.5)

    def consult(run: Run) -> None:
        started = time.perf_counter()
        pool.recombine(run)
        regions = run.part(at_most=min(time.perf_counter() - started, seconds / 4))
        for _ in range(1 + (run.budget.iterations or 10**6) // _ITERATIONS_PER_REGION):
            if regions.budget.exhausted() or not sub_mip.resolve(run):
                break

    while not run.budget.exhausted():
        alongside(run.part(at_most=2 * seconds), consult, lambda run: context.explore(run, pool.observe))
        if run.repeatable:
            return
        context.explore(run.part(0.5 if run.budget.remaining > seconds / 2 else 1, at_most=seconds), pool.observe)
