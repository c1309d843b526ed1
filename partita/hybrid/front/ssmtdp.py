"""SSMTDP, the scatter search of Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012).

The reference set is the front so far, and starts from BGRASP-I. Each new pair of its plans is combined: an assignment
problem matches their centres, matched territories keep the units that they share, and a GRASP completes that partial
plan once for each objective. The children are improved, and may enter the reference set.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from partita.core.arrays import Bools, Floats, Ints, groups
from partita.core.budget import Run
from partita.core.graph import components
from partita.core.parameters import parameter
from partita.heuristics.front.archive import Point
from partita.heuristics.front.bgrasp import BGRASPParameters, Modules
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.grasp.local_search import Trajectory
from partita.problems.base import Answer
from partita.problems.front import FrontProblem

_DIVERSIFICATION_SHARE = 0.5  # the most of a time limit that the GRASP takes, so that some plans are combined


@dataclass(frozen=True)
class SSMTDPParameters(BGRASPParameters):
    rounds: int = parameter(10, "The most updates of the reference set, unless --iterations says so.", least=1)
    assignment: str = parameter("model", "What matches the parents' centres.", choices=("model", "scipy"))


def ssmtdp(problem: FrontProblem, run: Run, parameters: SSMTDPParameters) -> Answer:
    """Algorithm 1. It ends when a round leaves the reference set as it was, or after `rounds` of them."""
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n))
    modules = Modules(problem, run.seed, parameters)
    matcher = Matcher(problem.p, parameters.assignment, run)
    modules.diversify(run.part(_DIVERSIFICATION_SHARE).iterating(parameters.starts))
    reference = modules.archive
    combined = set[tuple[bytes, bytes]]()
    rounds = 0
    changed = True
    while changed and rounds < (run.budget.iterations or parameters.rounds) and not run.budget.exhausted():
        pairs = {(a.labels.tobytes(), b.labels.tobytes()): (a, b) for a, b in combinations(reference.points, 2)}
        before, rounds = reference.changes, rounds + 1
        _combine(modules, matcher, [pair for key, pair in pairs.items() if key not in combined], run)
        combined, changed = set(pairs), reference.changes > before
    return reference.answer(iterations=rounds, converged=not changed and not run.budget.exhausted())


def _combine(modules: Modules, matcher: "Matcher", pairs: list[tuple[Point, Point]], run: Run) -> None:
    """Function 1: each pair gives three children, one per objective, which are improved and offered."""

    def propose(number: int) -> Task[list[Trajectory]]:
        rng = modules.rng.spawn(1)[0]
        units, territories = _common_part(modules, matcher, *pairs[number])

        def task(stop: Bools) -> list[Trajectory]:
            children = (modules.build(units, territories, greedy, rng) for greedy in modules.greedy_functions)
            return [trajectory for child in children for trajectory in modules.improve(child, stop)]

        return task

    if pairs:
        run_tasks(run.iterating(len(pairs)), propose, lambda trajectories: modules.take_in(trajectories, run))


def _common_part(modules: Modules, matcher: "Matcher", first: Point, second: Point) -> tuple[Ints, Ints]:
    """The units that matched territories share, with their territories: of each, the largest connected piece.

    A territory that has none gets its first parent's centre, or if that is taken the nearest unit that can be spared.
    """
    dense, edges, p = modules.dense, modules.problem.base.edges, modules.problem.p
    ours, theirs = (
        [members[dense.term[np.ix_(members, members)].sum(axis=1).argmin()] for members in groups(parent.labels)]
        for parent in (first, second)
    )
    match = matcher(dense.distance[np.ix_(ours, theirs)].astype(float))
    labels = np.where(match[first.labels] == second.labels, first.labels, -1)
    piece = components(len(labels), edges[labels[edges[:, 0]] == labels[edges[:, 1]]])
    for members in groups(labels):
        labels[members[piece[members] != np.bincount(piece[members]).argmax()]] = -1
    for territory in np.setdiff1d(np.arange(p), labels):
        spare = labels < 0 if (labels < 0).any() else np.bincount(labels)[labels] > 1
        labels[np.where(spare, dense.distance[ours[territory]], np.inf).argmin()] = territory
    return np.flatnonzero(labels >= 0), labels[labels >= 0]


class Matcher:
    """The assignment problem (AP). Its Pyomo model is built once, and solved again with each pair's costs."""

    def __init__(self, p: int, how: str, run: Run) -> None:
        self._run, self._model = run, None
        if how == "model":
            import pyomo.environ as pyo

            from partita.models.formulations.assignment import assignment
            from partita.models.solvers import Session

            self._model = assignment(np.zeros((p, p)))
            self._model.assign.domain = pyo.UnitInterval  # the corners of its relaxation are whole
            self._session = Session(self._model)

    def __call__(self, costs: Floats) -> Ints:
        """The column of each row."""
        if self._model is not None:
            self._model.cost.store_values(dict(zip(self._model.cost, costs.ravel().tolist(), strict=True)), check=False)
            if self._session.solve(self._run).status == "optimal":  # unless the time is up
                return self._model.partita.answer().groups
        return linear_sum_assignment(costs)[1]
