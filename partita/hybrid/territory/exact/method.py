"""`exact`: the search finds a plan, the relaxation rules out most of the model, and a solver settles the rest."""

import numpy as np

from partita.core.budget import Run
from partita.hybrid.concurrent import alongside
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.base import Proof
from partita.hybrid.territory.exact.minmax import MinMaxProof
from partita.hybrid.territory.exact.minsum import MinSumProof
from partita.models.memory import require_room
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem

_SECONDS_PER_UNIT = 0.005  # of the first search


def exact(problem: TerritoryProblem, run: Run) -> Answer:
    if problem.is_trivial:
        return Answer(np.arange(problem.n), bound=0.0)
    return prove(TerritoryContext(problem, run), run)


def prove(context: TerritoryContext, run: Run) -> Answer:
    problem = context.problem
    require_room(context.instance.terms(problem.n**2 * min(1, 4 / problem.p)) + problem.n**2 / 10)
    context.explore(run.part(0.2, at_most=_SECONDS_PER_UNIT * problem.n))
    proof = proof_of(context)
    proof.relax(run.part(0.5))
    run = run.until(context.incumbent.settled)
    if run.threads == 1 or run.repeatable:
        proof.close(run)
    elif not run.budget.exhausted():
        alongside(run, proof.close, context.explore)
    return context.answer()


def proof_of(context: TerritoryContext) -> Proof:
    return MinSumProof(context) if context.problem.is_sum else MinMaxProof(context)
