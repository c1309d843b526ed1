"""The territory search, aimed again and again at a tolerance that the front so far suggests."""

from collections.abc import Callable

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.front.archive import Archive, Point
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.annealing.elite import Elite
from partita.heuristics.territory.annealing.redraw import Redraw
from partita.heuristics.territory.annealing.regions import neediest, region_around
from partita.heuristics.territory.annealing.schedule import log_uniform
from partita.heuristics.territory.annealing.score import Scored, score
from partita.heuristics.territory.construction import share_out
from partita.heuristics.territory.units import Units, region_of, units_of
from partita.problems.base import Answer
from partita.problems.front import SAME, FrontProblem

_FIRST_TOLERANCES = (0.05, 1.0, 0.01, 0.002)
_FRESH_SHARE, _LARGEST_REGION = 0.12, 8


def heuristic(problem: FrontProblem, run: Run) -> Answer:
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n))
    search = Search(problem, run.seed)
    search.run(run)
    return search.archive.answer(iterations=search.iterations)


class Search:
    def __init__(self, problem: FrontProblem, seed: int) -> None:
        self.problem = problem
        self.archive = Archive()
        self.iterations = 0
        self._loose, self.factor = units_of(loose := problem.within(np.inf))
        self._rng = np.random.default_rng(seed)
        self._parts = (loose.components.astype(np.int32), share_out(loose))

    def run(self, run: Run, observe: Callable[[Scored], None] | None = None) -> None:
        """Search until the budget is spent. `observe` sees every plan that is met."""

        def absorb(plans: list[Scored]) -> None:
            for plan in plans:
                self._take(plan)
                if observe:
                    observe(plan)
            run.budget.monitor.report(f"search, {len(self.archive.points)} points")

        self.iterations += run_tasks(run, lambda number: self._propose(self.iterations + number), absorb)

    def offer(self, labels: Ints) -> bool:
        return self._take(score(self._loose, labels, self.problem.p))

    def _take(self, plan: Scored) -> bool:
        point = Point(
            float(plan.cost.sum()) * self.factor, float(self.problem.deviations(plan.label).max()), plan.label
        )
        return self.archive.offer(point, float(plan.imbalance.sum()))

    def _propose(self, number: int) -> Task[list[Scored]]:
        """Start from a point, and aim at its own imbalance or just below that of a neighbour, or lower than all."""
        rng, points = self._rng.spawn(1)[0], self.archive.points
        start = self.archive.closest.labels if self.archive.closest and not points and number % 2 else None
        tolerance = _FIRST_TOLERANCES[number % 4] if points or number < 4 else np.inf
        if points and number >= len(_FIRST_TOLERANCES):
            at = min(int(rng.random() * 1.25 * len(points) - 0.1 * len(points)), len(points) - 1)
            aim = max(at, 0) + int(rng.choice([-2, -1, -1, 0, 0, 0, 1, 3]))
            tolerance = np.inf if aim < 0 or at < 0 else points[min(aim, len(points) - 1)].imbalance - 2 * SAME
            if aim >= len(points) - 1 or rng.random() < 0.15:
                tolerance *= rng.uniform(0.5, 1)
            start = None if rng.random() < _FRESH_SHARE else points[max(at, 0)].labels
        limits = np.append(
            self._loose.tolerance[:-1], min(max(tolerance, self.problem.least_imbalance + SAME / 2), self.problem.p)
        )
        return lambda stop: self._aim(self._loose._replace(tolerance=limits), start, rng, stop)

    def _aim(self, units: Units, start: Ints | None, rng: np.random.Generator, stop: Bools) -> list[Scored]:
        """Redraw the whole plan or not, and then regions of it. Returns each stage, scored without that tolerance."""
        p = self.problem.p
        elite = Elite(is_sum=True, room=1)
        sweeps = int(log_uniform(rng, 100, 1200))
        if start is None:
            elite.offer(Redraw(units, p, sweeps, rng, stop).afresh(*self._parts))
        elif p <= _LARGEST_REGION or rng.random() < 0.25:
            elite.offer(Redraw(units, p, sweeps, rng, stop).reheated(start))
        else:
            elite.offer(score(units, start, p))
        plan = elite.plans[0]
        stages = [plan.label.copy()]
        for done in range(2 * p if p > 2 else 0):
            if (
                stop[0]
                or (done >= p // 4 and not plan.imbalance.any())
                or (done > p // 2 and np.count_nonzero(plan.imbalance) > p - done / 2)
            ):
                break
            size = int(log_uniform(rng, 2, min(p - 1, _LARGEST_REGION) + 1))
            region = region_around(units, plan, neediest(plan, True, rng), size, rng)
            part = region_of(units, region.members, region.territories)
            elite.absorb(
                region,
                Redraw(part, len(region.territories), max(100, sweeps // 2), rng, stop).reheated(region.labels()),
            )
            stages += [plan.label.copy()] if (plan.label != stages[-1]).any() else []
        return [score(self._loose, labels, p) for labels in stages]
