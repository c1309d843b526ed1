"""BGRASP-I, a GRASP for two objectives, and the modules that the scatter search shares with it.

See Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012). They only outline the construction;
docs/front.md says how we fill that in.
"""

from dataclasses import dataclass

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.candidate_list import ALPHA_HELP
from partita.heuristics.front.archive import Archive, Point
from partita.heuristics.front.relinking import relinked_local_search
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.grasp.allocation import GreedyFunction, PartialPlan
from partita.heuristics.territory.grasp.data import dense_units_of
from partita.heuristics.territory.grasp.local_search import IMBALANCE, INFEASIBILITY, OBJECTIVE, Trajectory
from partita.heuristics.territory.grasp.location import Locator
from partita.problems.base import Answer
from partita.problems.front import FrontProblem

_WEIGHTS = np.linspace(0, 1, 11)  # of dispersion against imbalance, to spread the starts along the front
_LOCATION_ALPHA = 0.3  # GRLH1's own default, since the seeds are drawn by it


@dataclass(frozen=True)
class BGRASPParameters(Parameters):
    starts: int = parameter(
        110, "How many plans the GRASP constructs, unless --iterations says so for bgrasp.", least=1
    )
    alpha: float = parameter(0.04, ALPHA_HELP, most=1)
    moves: int = parameter(0, "The most moves of one local search. 0 is twice the number of units.", most=10**6)


def bgrasp(problem: FrontProblem, run: Run, parameters: BGRASPParameters) -> Answer:
    """The diversification module on its own: construct and improve many plans, and keep those not dominated."""
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n))
    modules = Modules(problem, run.seed, parameters)
    done = modules.diversify(run.iterating(run.budget.iterations or parameters.starts))
    return modules.archive.answer(iterations=done)


class Modules:
    """Diversification and improvement. `archive` is what the scatter search calls its reference set."""

    def __init__(self, problem: FrontProblem, seed: int, parameters: BGRASPParameters) -> None:
        self.problem = problem
        self.parameters = parameters
        self.archive = Archive()
        self.dense = dense_units_of(problem.within(np.inf))
        self.rng = np.random.default_rng(seed)
        self._locator = Locator(self.dense.distance, np.ones(problem.n), problem.p, _LOCATION_ALPHA)
        alpha, per_radius = parameters.alpha, problem.p**0.5
        self.greedy_functions = (
            GreedyFunction(alpha, distance=per_radius),
            GreedyFunction(alpha, last_load=1),
            GreedyFunction(alpha, other_loads=1),
        )
        """For construction, by the paper's z1 (dispersion), z2 (imbalance) and z3 (infeasibility)."""

    def diversify(self, run: Run) -> int:
        """BGRASP-I: seeds far apart, grown under each weight of dispersion against imbalance in turn, and improved."""

        def propose(number: int) -> Task[list[Trajectory]]:
            rng = self.rng.spawn(1)[0]
            weight = _WEIGHTS[::-1][number % len(_WEIGHTS)]
            greedy = GreedyFunction(
                self.parameters.alpha, distance=weight * self.greedy_functions[0].distance, last_load=1 - weight
            )
            return lambda stop: self.improve(
                self.build(self._locator.grlh1(rng), np.arange(self.problem.p), greedy, rng), stop
            )

        return run_tasks(run, propose, lambda trajectories: self.take_in(trajectories, run))

    def build(self, units: Ints, territories: Ints, greedy: GreedyFunction, rng: np.random.Generator) -> Ints:
        """BuildSolution: complete a partial plan."""
        partial = PartialPlan(self.dense, self.problem.p, rng)
        partial.seed(units, territories, greedy)
        partial.grow(greedy)
        return partial.finished()

    def improve(self, labels: Ints, stop: Bools) -> list[Trajectory]:
        """The improvement module."""
        most_moves = self.parameters.moves or 2 * len(labels)
        return relinked_local_search(self.dense, labels, self.problem.p, most_moves, stop)

    def take_in(self, trajectories: list[Trajectory], run: Run) -> None:
        """Every plan on the way is a candidate."""
        for trajectory in trajectories:
            for step in np.flatnonzero(
                trajectory.figures[:, INFEASIBILITY] == trajectory.figures[:, INFEASIBILITY].min()
            )[::-1]:
                figures = trajectory.figures[step]
                dispersion = figures[OBJECTIVE] * self.dense.scale
                if self.archive.wants(dispersion, figures[IMBALANCE]):
                    self.archive.offer(
                        Point(dispersion, figures[IMBALANCE], trajectory.plan(step)), figures[INFEASIBILITY]
                    )
        run.budget.monitor.report(f"search, {len(self.archive.points)} points")
