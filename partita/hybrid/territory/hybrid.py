"""`hybrid`: the search, with a solver that recombines its territories and re-solves regions of its best plan."""

import time

import numpy as np

from partita.hybrid.sharing import alongside
from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.recombination import Pool
from partita.hybrid.territory.resolving import Resolver
from partita.problems.base import Answer
from partita.problems.budget import Run
from partita.problems.territory import TerritoryProblem

_ITERATIONS_PER_REGION = 20


def hybrid(problem: TerritoryProblem, run: Run) -> Answer:
    problem.require_no_demands("hybrid")
    if problem.is_trivial:
        return Answer(np.arange(problem.n))
    effort = Effort(problem, run)
    pool = Pool(effort)
    effort.explore(run.part(0.2), pool.observe)
    improve(effort, pool, run)
    return Answer(effort.labels, details={"iterations": effort.search.iterations})


def improve(effort: Effort, pool: Pool, run: Run) -> None:
    """Rounds of searching and of asking the solver, until the budget is spent."""
    resolver = Resolver(effort, run.seed)
    seconds = max(run.budget.remaining / 8, 0.5)

    def consult(run: Run) -> None:
        started = time.perf_counter()
        pool.recombine(run)
        regions = run.part(at_most=min(time.perf_counter() - started, seconds / 4))
        for _ in range(1 + (run.budget.iterations or 10**6) // _ITERATIONS_PER_REGION):
            if regions.budget.exhausted() or not resolver.resolve(run):
                break

    while not run.budget.exhausted():
        alongside(run.part(at_most=2 * seconds), consult, lambda run: effort.explore(run, pool.observe))
        if run.repeatable:
            return
        effort.explore(run.part(0.5 if run.budget.remaining > seconds / 2 else 1, at_most=seconds), pool.observe)
