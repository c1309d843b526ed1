"""The diversification and improvement modules of Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012)."""

from dataclasses import dataclass

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.front.archive import Archive, Point
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.grasp.allocation import Greed, Growth
from partita.heuristics.territory.grasp.data import ground_of
from partita.heuristics.territory.grasp.local_search import IMBALANCE, INFEASIBILITY, OBJECTIVE, Merit, Path, descend
from partita.heuristics.territory.grasp.location import Locator
from partita.problems.base import Answer
from partita.problems.front import FrontProblem

_CYCLE = (Merit(objective=1), Merit(imbalance=1), Merit(infeasibility=1), Merit(objective=1))
_WEIGHTS = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class BGRASPParameters(Parameters):
    starts: int = parameter(
        110, "How many plans the GRASP constructs, unless --iterations says so for bgrasp.", least=1
    )
    alpha: float = parameter(0.04, "The width of the candidate lists: 0 is greedy, and 1 is random.", most=1)
    moves: int = parameter(0, "The most moves of one local search. 0 is twice the number of units.", most=10**6)


def bgrasp(problem: FrontProblem, run: Run, parameters: BGRASPParameters) -> Answer:
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n))
    modules = Modules(problem, run.seed, parameters)
    done = modules.diversify(run.iterating(run.budget.iterations or parameters.starts))
    return modules.archive.answer(iterations=done)


class Modules:
    def __init__(self, problem: FrontProblem, seed: int, parameters: BGRASPParameters) -> None:
        self.problem = problem
        self.parameters = parameters
        self.archive = Archive()
        self.ground = ground_of(problem.within(np.inf))
        self.rng = np.random.default_rng(seed)
        self._locator = Locator(self.ground.distance, np.ones(problem.n), problem.p, alpha=0.3)
        alpha, per_radius = parameters.alpha, problem.p**0.5
        self.merits = (Greed(alpha, distance=per_radius), Greed(alpha, last_load=1), Greed(alpha, other_loads=1))
        """For construction: z1, z2 and z3."""

    def diversify(self, run: Run) -> int:
        """BGRASP-I: seeds far apart, grown under each weight of dispersion against imbalance in turn, and improved."""

        def propose(number: int) -> Task[list[Path]]:
            rng = self.rng.spawn(1)[0]
            weight = _WEIGHTS[::-1][number % len(_WEIGHTS)]
            greed = Greed(self.parameters.alpha, distance=weight * self.merits[0].distance, last_load=1 - weight)
            return lambda stop: self.improve(
                self.build(self._locator.grlh1(rng), np.arange(self.problem.p), greed, rng), stop
            )

        return run_tasks(run, propose, lambda paths: self.take_in(paths, run))

    def build(self, units: Ints, territories: Ints, greed: Greed, rng: np.random.Generator) -> Ints:
        """BuildSolution: complete a partial plan."""
        growth = Growth(self.ground, self.problem.p, rng)
        growth.seed(units, territories, greed)
        growth.grow(greed)
        return growth.finished()

    def improve(self, labels: Ints, stop: Bools) -> list[Path]:
        """The relinked local search: on dispersion, imbalance and infeasibility in turn, and on dispersion again."""
        paths = []
        for merit in _CYCLE:
            paths.append(
                descend(self.ground, labels, self.problem.p, merit, self.parameters.moves or 2 * len(labels), stop)
            )
            labels = paths[-1].plan()
        return paths

    def take_in(self, paths: list[Path], run: Run) -> None:
        """Every plan on the way is a candidate."""
        for path in paths:
            for step in np.flatnonzero(path.figures[:, INFEASIBILITY] == path.figures[:, INFEASIBILITY].min())[::-1]:
                figures = path.figures[step]
                dispersion = figures[OBJECTIVE] * self.ground.scale
                if self.archive.wants(dispersion, figures[IMBALANCE]):
                    self.archive.offer(Point(dispersion, figures[IMBALANCE], path.plan(step)), figures[INFEASIBILITY])
        run.budget.monitor.report(f"search, {len(self.archive.points)} points")
