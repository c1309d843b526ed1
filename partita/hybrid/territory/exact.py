"""`exact`: the search finds a plan, the relaxation rules out most of the model, and a solver settles the rest."""

import numpy as np

from partita.hybrid.sharing import alongside
from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.proof import Proof
from partita.hybrid.territory.reaches import ReachProof
from partita.hybrid.territory.sums import SumProof
from partita.models.memory import require_room
from partita.problems.base import Answer
from partita.problems.budget import Run
from partita.problems.territory import TerritoryProblem

_SECONDS_PER_UNIT = 0.005  # of the first search


def exact(problem: TerritoryProblem, run: Run) -> Answer:
    if problem.is_trivial:
        return Answer(np.arange(problem.n), bound=0.0)
    return prove(Effort(problem, run), run)


def prove(effort: Effort, run: Run) -> Answer:
    problem = effort.problem
    require_room(effort.instance.terms(problem.n**2 * min(1, 4 / problem.p)) + problem.n**2 / 10)
    effort.explore(run.part(0.2, at_most=_SECONDS_PER_UNIT * problem.n))
    proof = proof_of(effort)
    proof.relax(run.part(0.5))
    run = run.until(effort.standing.settled)
    if run.threads == 1 or run.repeatable:
        proof.close(run)
    elif not run.budget.exhausted():
        alongside(run, proof.close, effort.explore)
    return effort.answer()


def proof_of(effort: Effort) -> Proof:
    return SumProof(effort) if effort.problem.is_sum else ReachProof(effort)
