"""The five GRASPs compared by Cano-Belmán, Ríos-Mercado and Salazar-Aguilar (2012), with their tuned defaults."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.grasp import sequential
from partita.heuristics.territory.grasp.allocation import Greed, Growth
from partita.heuristics.territory.grasp.data import Ground, ground_of
from partita.heuristics.territory.grasp.local_search import INFEASIBILITY, OBJECTIVE, Merit, descend
from partita.heuristics.territory.grasp.location import Locator
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem

ITERATIONS = 100
_ALPHA = "The width of the candidate lists: 0 is greedy, and 1 is random."
_LAMBDA = "The weight of dispersion against overload, in the construction."


@dataclass(frozen=True)
class GraspParameters(Parameters):
    alpha: float = parameter(0.3, _ALPHA, most=1)
    lambda_: float = parameter(0.6, _LAMBDA, most=1)
    psi: float = parameter(0.5, "The weight of the objective against infeasibility, in the local search.", most=1)

    def greed(self, quality: float, exponent: float = 0.0) -> Greed:
        return Greed(quality, radius=self.lambda_, overload=1 - self.lambda_, exponent=exponent)


@dataclass(frozen=True)
class SimultaneousParameters(GraspParameters):
    lambda_: float = parameter(0.1, _LAMBDA, most=1)
    beta: float = parameter(
        -1.0, "The width of the list when all territories grow together. Below 0, it is alpha.", -1, 1
    )
    e: float = parameter(0.9, "How much territories with few neighbours are favoured.", most=20)

    @property
    def allocation(self) -> Greed:
        return self.greed(self.alpha if self.beta < 0 else self.beta, self.e)


@dataclass(frozen=True)
class SequentialParameters(SimultaneousParameters):
    alpha: float = parameter(0.368, _ALPHA, most=1)
    lambda_: float = parameter(0.527, _LAMBDA, most=1)
    e: float = parameter(0.0, "How much territories with few neighbours are favoured.", most=20)
    gamma: float = parameter(-0.998, "A territory closes at its target plus so many tolerances.", least=-100)


def grlh1(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    return _location_allocation(problem, run, parameters, Locator.grlh1)


def grlh2(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    return _location_allocation(problem, run, parameters, Locator.grlh2)


def grdl(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    return _location_allocation(problem, run, parameters, Locator.grdl)


def sla(problem: TerritoryProblem, run: Run, parameters: SequentialParameters) -> Answer:
    ground = ground_of(problem)
    greed = parameters.greed(parameters.alpha)
    rest = parameters.allocation
    return _grasp(
        problem,
        ground,
        run,
        parameters,
        lambda _, rng: sequential.sla(ground, problem.p, greed, parameters.gamma, rest, rng),
    )


def rf(problem: TerritoryProblem, run: Run, parameters: GraspParameters) -> Answer:
    ground = ground_of(problem)
    greed = parameters.greed(parameters.alpha)
    return _grasp(problem, ground, run, parameters, lambda _, rng: sequential.rf(ground, problem.p, greed, rng))


def _location_allocation(
    problem: TerritoryProblem,
    run: Run,
    parameters: SimultaneousParameters,
    locate: Callable[[Locator, np.random.Generator], Ints],
) -> Answer:
    ground = ground_of(problem)
    locator = Locator(ground.distance, problem.loads[:, :2].prod(axis=1), problem.p, parameters.alpha)

    def allocate(seeds: Ints, rng: np.random.Generator) -> Ints:
        growth = Growth(ground, problem.p, rng)
        growth.seed(seeds, np.arange(problem.p), parameters.allocation)
        growth.grow(parameters.allocation)
        return growth.finished()

    return _grasp(problem, ground, run, parameters, allocate, lambda rng: locate(locator, rng))


class _Trial(NamedTuple):
    infeasibility: float
    objective: float
    constructed: float  # the infeasibility before the local search
    seconds: list[float]
    labels: Ints


def _grasp(
    problem: TerritoryProblem,
    ground: Ground,
    run: Run,
    parameters: GraspParameters,
    allocate: Callable[[Ints, np.random.Generator], Ints],
    locate: Callable[[np.random.Generator], Ints] = lambda _: np.zeros(0, int),
) -> Answer:
    """Figure 1: construct, improve, and keep the best: the least infeasible, and of those the most compact."""
    if problem.is_trivial:
        return Answer(np.arange(problem.n))
    seeds = np.random.default_rng(run.seed)
    trials = list[_Trial]()
    merit = Merit(parameters.psi, 1 - parameters.psi)
    clock = run.budget.monitor.clock

    def propose(_: int) -> Task[_Trial]:
        def task(stop: Bools, rng: np.random.Generator = seeds.spawn(1)[0]) -> _Trial:  # noqa: B008
            started = clock()
            located = locate(rng)
            between = clock()
            labels, constructed = allocate(located, rng), clock()
            path = descend(ground, labels, problem.p, merit, 10 * problem.n, stop)
            first, last = path.figures[[0, -1]]
            seconds = np.diff([started, between, constructed, clock()]).tolist()
            return _Trial(
                last[INFEASIBILITY], last[OBJECTIVE] * ground.scale, first[INFEASIBILITY], seconds, path.plan()
            )

        return task

    def absorb(trial: _Trial) -> None:
        is_best = not trials or trial[:2] < trials[0][:2]
        trials.insert(
            0 if is_best else len(trials), trial if is_best else trial._replace(labels=trial.labels[:0].copy())
        )
        run.budget.monitor.report("grasp", None if trial.infeasibility else trial.objective)

    run_tasks(run.iterating(run.budget.iterations or ITERATIONS), propose, absorb)
    phases = dict(
        zip(
            ("location", "allocation", "local_search"), np.sum([trial.seconds for trial in trials], axis=0), strict=True
        )
    )
    return Answer(
        trials[0].labels,
        details={
            "iterations": len(trials),
            "valid_iterations": sum(not trial.infeasibility for trial in trials),
            "infeasibility_after_construction": np.mean([trial.constructed for trial in trials]),
            "infeasibility_after_improvement": np.mean([trial.infeasibility for trial in trials]),
            "seconds_per_phase": phases,
        },
    )
