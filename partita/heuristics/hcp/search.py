"""Walks on all cores, from fresh starts and from the best answers so far."""

import threading

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.hcp.ils import Solution, walk
from partita.heuristics.hcp.regroup import new_draft
from partita.heuristics.hcp.state import new_bench, new_grouping, people_of
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.rng import new_stream
from partita.problems.base import Answer
from partita.problems.hcp import HCPProblem

_ELITE = 6
_FRESH_SHARE = 0.3
_KICKS_PER_GROUP = 40


def heuristic(problem: HCPProblem, run: Run) -> Answer:
    search = Search(problem, run.seed)
    search.run(run)
    return Answer(search.best.group, rest=search.best.median_of, details={"iterations": search.iterations})


class Search:
    def __init__(self, problem: HCPProblem, seed: int) -> None:
        self.problem = problem
        self.people = people_of(problem)
        self.iterations = 0
        self._rng = np.random.default_rng(seed)
        self._elite = list[tuple[float, Solution]]()

    @property
    def best(self) -> Solution:
        return self._elite[0][1]

    def run(self, run: Run) -> None:
        """Search until the budget is spent, or until nothing is left to gain."""
        perfect = threading.Event()

        def absorb(outcome: tuple[float, Solution]) -> None:
            self._keep(*outcome)
            run.budget.monitor.report("search", self._elite[0][0])
            if self._elite[0][0] < 1e-9 * self.people.step and not run.repeatable:
                perfect.set()

        self.iterations += run_tasks(run.until(perfect), lambda _: self._propose(), absorb)

    def offer(self, groups: Ints, median_of: Ints, value: float) -> None:
        """Take in an answer from elsewhere."""
        order = np.argsort(median_of != np.arange(median_of.shape[1]), axis=1, kind="stable")
        self._keep(value, Solution(groups.astype(np.int64), order, median_of))

    def _propose(self) -> Task[tuple[float, Solution]]:
        rng = self._rng
        people = self.people
        groups = self.problem.groups
        n = len(self.problem.objects)
        elite = self._elite
        if elite and rng.random() > _FRESH_SHARE:
            group, order, _ = elite[min(rng.integers(len(elite), size=2))][1]
        else:
            group = rng.permutation(self.problem.n) % groups
            order = rng.random((groups, n)).argsort(axis=1)
        temperature = people.step * (self.problem.n / groups) ** 0.5 * np.exp(rng.uniform(-2.5, 0.5))
        stream = new_stream(rng)

        def task(stop: Bools) -> tuple[float, Solution]:
            current, best = (Solution(group.copy(), order.copy(), order.copy()) for _ in range(2))
            state = new_grouping(people, group, order)
            room = (new_bench(n), new_draft(people, groups))
            kicks = _KICKS_PER_GROUP * groups
            return max(0.0, walk(people, state, *room, current, best, kicks, temperature, stream, stop)), best

        return task

    def _keep(self, value: float, solution: Solution) -> None:
        """The elite holds one answer per value, the newest."""
        others = [entry for entry in self._elite if abs(entry[0] - value) > 1e-9 * self.people.step]
        self._elite = sorted([(value, solution), *others], key=lambda entry: entry[0])[:_ELITE]
