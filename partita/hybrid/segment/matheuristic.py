"""`hybrid`: the search, with a solver that places the most undecided customers of its best answer all at once."""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.heuristics.segment import heuristic
from partita.heuristics.segment.state import all_costs
from partita.hybrid.concurrent import alongside
from partita.hybrid.segment.context import Effort
from partita.hybrid.segment.exact import MOST_TABLED
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_UNDECIDED, _NODES = 40, 300


def hybrid(problem: SegmentProblem, run: Run) -> Answer:
    rng = np.random.default_rng([run.seed, 1])
    if problem.n > MOST_TABLED:
        return heuristic(problem, run)
    effort = Effort(problem, run)
    effort.explore(run.part(0.4))

    def consult(run: Run) -> None:
        done = 0
        while not run.budget.exhausted(10 * done) and problem.p > 1 and effort.incumbent.value > 0:
            effort.catch_up()
            reassign(effort, run, rng)
            done += 1

    alongside(run.part(0.8), consult, effort.explore)
    if not run.repeatable:
        effort.explore(run.part())
    return Answer(effort.labels, details={"iterations": effort.search.iterations})


def reassign(effort: Effort, run: Run, rng: np.random.Generator) -> None:
    """Each of some undecided customers may stay, or go to its second choice."""
    from partita.models.formulations.segment import chosen_segments, completion
    from partita.models.solvers import Session

    problem, state = effort.problem, effort.search.best.copy()
    costs = all_costs(effort.search.customers, state)
    labels = state.label
    free, second = _undecided(costs, labels, rng)
    inside = labels[free, None] == np.arange(problem.p)
    pairs = problem.pair_costs(free, free)
    alone = costs[free] - pairs @ inside
    staying = state.size - inside.sum(axis=0)
    now = alone[inside].sum() + (pairs @ inside)[inside].sum() / 2
    allowed = inside | (second[:, None] == np.arange(problem.p))
    least, most = problem.sizes
    model = completion(free.tolist(), pairs, alone, allowed, least - staying, most - staying)
    if Session(model).solve(run, cutoff=now * (1 - 1e-7), nodes=_NODES).objective is not None:
        labels[free] = chosen_segments(model)
        effort.offer(labels, "reassigning")


def _undecided(costs: Floats, labels: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Those who lose least by moving, by a measure that is blurred so that calls differ; and their second choices."""
    rows = np.arange(len(labels))
    losses = costs - costs[rows, labels][:, None]
    losses[rows, labels] = np.inf
    free = np.argsort(np.abs(losses.min(axis=1)) * rng.lognormal(0, 0.5, len(labels)))[:_UNDECIDED]
    return free, losses[free].argmin(axis=1)
