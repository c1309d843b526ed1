"""`auto`: the search first, then a bound beside it, and a proof or the hybrid search where the case is small enough."""

import numpy as np

from partita.core.budget import Run
from partita.hybrid.concurrent import alongside
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.method import proof_of
from partita.hybrid.territory.matheuristic import Matheuristic
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem

_FIRST_SECONDS_PER_UNIT = 0.005
_PROVABLE_UNITS = 160  # in 10 seconds; ten times as long reaches a third further


def auto(problem: TerritoryProblem, run: Run) -> Answer:
    if problem.is_trivial:
        return Answer(np.arange(problem.n), bound=0.0)
    context = TerritoryContext(problem, run)
    search = Matheuristic(context).run
    search(run.part(0.3, at_most=_FIRST_SECONDS_PER_UNIT * problem.n))
    proof = proof_of(context)
    run = run.until(context.incumbent.settled)
    alongside(run, proof.relax, search, share=0.6)
    if run.repeatable:
        return context.answer()
    if problem.n <= _PROVABLE_UNITS * (run.budget.seconds / 10) ** 0.125 and not run.budget.exhausted():
        alongside(run, proof.close, search)
    search(run.part())
    return context.answer()
