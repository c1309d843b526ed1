"""`auto`: the search, a solver that combines the territories of its plans, bounds, and on small maps the proofs."""

import math
import threading

import numpy as np

from partita.core.arrays import Ints, groups
from partita.core.budget import Run
from partita.core.knee import knee
from partita.heuristics.front import Search
from partita.heuristics.territory.annealing.score import Scored
from partita.hybrid.concurrent import alongside
from partita.hybrid.front.exact import Steps
from partita.problems.base import Answer
from partita.problems.front import SAME, FrontProblem

_PROVABLE_UNITS = 70
_MOST_ENTRIES, _NODES = 60_000, 200


def auto(problem: FrontProblem, run: Run) -> Answer:
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n), details={"complete": True})
    search = Search(problem, run.seed)
    steps = Steps(problem)
    pool = Pool(problem)
    done = threading.Event()

    def explore(run: Run) -> None:
        if not search.iterations or not run.budget.exhausted():
            search.run(run, pool.observe)

    def prove(run: Run) -> None:
        steps.take(search, run)
        if steps.complete or steps.infeasible:
            done.set()

    small = problem.n <= _PROVABLE_UNITS
    explore(run.part(0.6, at_most=0.03 * problem.n if small else math.inf))
    if small and not run.repeatable:
        alongside(run := run.until(done), prove, explore, share=0.8)
    alongside(run, lambda run: steps.plans.extend(pool.combine(search, run)), explore, share=0.5)
    alongside(run, lambda run: _bound(steps, search, run), explore, share=0.9)
    if not run.repeatable:
        explore(run.part())
    return steps.answer(search)


def _bound(steps: Steps, search: Search, run: Run) -> None:
    """For the knee and all beyond it, and then for all points."""
    if points := search.archive.points:
        at_knee = points[knee([point.dispersion for point in points], [point.imbalance for point in points])]
        steps.bound(search, at_knee.imbalance + SAME, run.part(0.6))
        steps.bound(search, math.inf, run)


class Pool:
    """The balanced territories of the plans met, the latest last, each with its cost and its deviation."""

    def __init__(self, problem: FrontProblem) -> None:
        self.problem = problem
        self._room = max(4 * problem.p, _MOST_ENTRIES * problem.p // problem.n)
        self._territories: dict[bytes, tuple[Ints, float, float]] = {}

    def observe(self, plan: Scored) -> None:
        known = self._territories
        for members, cost, deviation, broken in zip(
            groups(plan.label), plan.cost, self.problem.deviations(plan.label), plan.imbalance, strict=True
        ):
            if not broken:
                known.pop(key := members.tobytes(), None)
                known[key] = (members, cost, deviation)
        if len(known) > 8 * self._room:
            self._territories = dict(list(known.items())[-4 * self._room :])

    def combine(self, search: Search, run: Run) -> list[Ints]:
        """For each point, the most balanced first: a better plan by set partitioning, among territories as balanced."""
        from partita.models.formulations.set_partitioning import chosen_sets, set_partitioning
        from partita.models.solvers import Session

        plans = []
        for point in search.archive.points[::-1][: 1 + (run.budget.iterations or 10**6) // 10]:
            if run.budget.exhausted():
                break
            usable = [entry for entry in list(self._territories.values()) if entry[2] <= point.imbalance + SAME][
                -self._room :
            ]
            sets = [entry[0] for entry in usable]
            costs = np.array([entry[1] for entry in usable]) * search.factor
            if sets and len(np.unique(np.concatenate(sets))) == self.problem.n:
                model = set_partitioning(self.problem.n, self.problem.p, sets, costs)
                if (
                    Session(model).solve(run.part(0.5), cutoff=point.dispersion * (1 - 1e-6), nodes=_NODES).objective
                    is not None
                ):
                    plans.append(chosen_sets(model, sets))
        return plans
