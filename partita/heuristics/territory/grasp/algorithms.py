"""The five GRASPs compared by Cano-Belmán, Ríos-Mercado and Salazar-Aguilar (2012), with their tuned defaults.

Each iteration of a greedy randomised adaptive search procedure constructs a plan and improves it. Construction gives
a territory the unit that is nearly best by λ · radius + (1 − λ) · overload. The local search then minimises
ψ · objective + (1 − ψ) · infeasibility. The five differ in their construction alone. docs/territory.md says how we
read the paper where it is unclear.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.candidate_list import ALPHA_HELP
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.territory.grasp import sequential
from partita.heuristics.territory.grasp.allocation import GreedyFunction, PartialPlan
from partita.heuristics.territory.grasp.data import DenseUnits, dense_units_of
from partita.heuristics.territory.grasp.local_search import INFEASIBILITY, OBJECTIVE, Merit, descend
from partita.heuristics.territory.grasp.location import Locator
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem

ITERATIONS = 100  # unless the user gives a number
_MOVES_PER_UNIT = 10  # the room for one descent, which as a rule ends far sooner
_EXPONENT = "How much territories with few neighbours are favoured."
_LAMBDA = "The weight of dispersion against overload, in the construction."


@dataclass(frozen=True)
class GraspParameters(Parameters):
    """Those of all five methods, and all that `rf` has."""

    alpha: float = parameter(0.3, ALPHA_HELP, most=1)
    lambda_: float = parameter(0.6, _LAMBDA, most=1)
    psi: float = parameter(0.5, "The weight of the objective against infeasibility, in the local search.", most=1)

    def greedy(self, alpha: float, exponent: float = 0.0) -> GreedyFunction:
        return GreedyFunction(alpha, radius=self.lambda_, overload=1 - self.lambda_, exponent=exponent)


@dataclass(frozen=True)
class SimultaneousParameters(GraspParameters):
    """Those of `grlh1`, `grlh2` and `grdl`."""

    lambda_: float = parameter(0.1, _LAMBDA, most=1)
    beta: float = parameter(
        -1.0, "The width of the list when all territories grow together. Below 0, it is alpha.", -1, 1
    )
    e: float = parameter(0.9, _EXPONENT, most=20)

    @property
    def allocation(self) -> GreedyFunction:
        return self.greedy(self.alpha if self.beta < 0 else self.beta, self.e)


@dataclass(frozen=True)
class SequentialParameters(SimultaneousParameters):
    """Those of `sla`."""

    alpha: float = parameter(0.368, ALPHA_HELP, most=1)
    lambda_: float = parameter(0.527, _LAMBDA, most=1)
    e: float = parameter(0.0, _EXPONENT, most=20)
    gamma: float = parameter(-0.998, "A territory closes at its target plus so many tolerances.", least=-100)


def grlh1(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    """GRLH1: seeds chosen one by one, each far from those before (Figure 2). All territories then grow together."""
    return _location_allocation(problem, run, parameters, Locator.grlh1)


def grlh2(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    """GRLH2: seeds chosen in pairs, far from each other and from those before (Figure 3). All then grow together."""
    return _location_allocation(problem, run, parameters, Locator.grlh2)


def grdl(problem: TerritoryProblem, run: Run, parameters: SimultaneousParameters) -> Answer:
    """GRDL: the seeds left when close pairs of units are thinned out (Figure 4). All then grow together."""
    return _location_allocation(problem, run, parameters, Locator.grdl)


def sla(problem: TerritoryProblem, run: Run, parameters: SequentialParameters) -> Answer:
    """SLA, sequential location-allocation (Figure 6): p territories one by one, which then share what is left."""
    dense = dense_units_of(problem)
    greedy = parameters.greedy(parameters.alpha)
    rest = parameters.allocation
    return _grasp(
        problem,
        dense,
        run,
        parameters,
        lambda _, rng: sequential.sla(dense, problem.p, greedy, parameters.gamma, rest, rng),
    )


def rf(problem: TerritoryProblem, run: Run, parameters: GraspParameters) -> Answer:
    """The construction of Ríos-Mercado and Fernández (2009): territories one by one, then merged or split to p."""
    dense = dense_units_of(problem)
    greedy = parameters.greedy(parameters.alpha)
    return _grasp(problem, dense, run, parameters, lambda _, rng: sequential.rf(dense, problem.p, greedy, rng))


def _location_allocation(
    problem: TerritoryProblem,
    run: Run,
    parameters: SimultaneousParameters,
    locate: Callable[[Locator, np.random.Generator], Ints],
) -> Answer:
    dense = dense_units_of(problem)
    locator = Locator(dense.distance, problem.loads[:, :2].prod(axis=1), problem.p, parameters.alpha)

    def allocate(seeds: Ints, rng: np.random.Generator) -> Ints:
        partial = PartialPlan(dense, problem.p, rng)
        partial.seed(seeds, np.arange(problem.p), parameters.allocation)
        partial.grow(parameters.allocation)
        return partial.finished()

    return _grasp(problem, dense, run, parameters, allocate, lambda rng: locate(locator, rng))


class _Trial(NamedTuple):
    infeasibility: float
    objective: float
    constructed: float  # the infeasibility before the local search
    seconds: list[float]
    labels: Ints


def _grasp(
    problem: TerritoryProblem,
    dense: DenseUnits,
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
        rng = seeds.spawn(1)[0]

        def task(stop: Bools) -> _Trial:
            started = clock()
            located = locate(rng)
            between = clock()
            labels, constructed = allocate(located, rng), clock()
            trajectory = descend(dense, labels, problem.p, merit, _MOVES_PER_UNIT * problem.n, stop)
            first, last = trajectory.figures[[0, -1]]
            seconds = np.diff([started, between, constructed, clock()]).tolist()
            return _Trial(
                last[INFEASIBILITY], last[OBJECTIVE] * dense.scale, first[INFEASIBILITY], seconds, trajectory.plan()
            )

        return task

    def absorb(trial: _Trial) -> None:
        if not trials or trial[:2] < trials[0][:2]:
            trials.insert(0, trial)
        else:  # only its figures are needed
            trials.append(trial._replace(labels=np.zeros(0, int)))
        run.budget.monitor.report("grasp", None if trial.infeasibility else trial.objective)

    run_tasks(run.iterating(run.budget.iterations or ITERATIONS), propose, absorb)
    seconds = np.sum([trial.seconds for trial in trials], axis=0)
    return Answer(
        trials[0].labels,
        details={
            "iterations": len(trials),
            "valid_iterations": sum(not trial.infeasibility for trial in trials),
            "infeasibility_after_construction": np.mean([trial.constructed for trial in trials]),
            "infeasibility_after_improvement": np.mean([trial.infeasibility for trial in trials]),
            "seconds_per_phase": dict(zip(("location", "allocation", "local_search"), seconds, strict=True)),
        },
    )
