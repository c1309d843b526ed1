"""Runs of the tidying, each from the tidiest plan so far, on all cores."""

from collections.abc import Callable
from functools import partial

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.rng import new_stream
from partita.heuristics.territory.annealing.schedule import Schedule, log_uniform
from partita.heuristics.territory.tidying.anneal import Goal, shorten
from partita.heuristics.territory.tidying.borders import arc_lengths
from partita.heuristics.territory.units import GIVEN_UP, NO_HOME, Units, kept_names, units_of
from partita.problems.territory import TerritoryProblem

_PROPOSALS_PER_SECOND = 3e6  # nominal: to size runs by the clock would make them unrepeatable
_NOMINAL_SECONDS = 2.5  # the horizon that sizes runs under an iteration limit
_RUN_SHARE = 0.4  # of the time, for one run: a long one cools better, and a second makes up for bad luck
_FEWEST_SWEEPS, _MOST_SWEEPS = 30, 5000
_SWEEPS_PER_ARC = 20  # on a small map, more runs are the better buy

_TEMPERATURES, _FINAL_TEMPERATURE = (0.3, 1.0), 0.03
_PENALTIES = (0.1, 0.5)
_LEEWAYS = (0.001, 0.02)
_PROHIBITIVE = 1e6  # a penalty that no gain in length pays
_CAREFUL_SHARE = 0.1  # of a run's sweeps


def tidy_plan(
    problem: TerritoryProblem, lengths: Floats, groups: Ints, cap: float, run: Run, admit: Callable[[Ints], bool]
) -> Ints:
    """A plan like the valid `groups`, with shorter borders by the `lengths` of the edges, and an objective within `cap`.

    The search reckons in single precision, so each plan that it would keep must pass `admit`.
    """
    names = _names_in(problem, groups)
    units, factor = _units_for(problem, names)
    length = arc_lengths(units, problem.bundles[problem.edges], lengths)
    best, rng = np.argsort(names)[np.searchsorted(np.sort(names), groups[units.row])], np.random.default_rng(run.seed)
    seconds = _NOMINAL_SECONDS if run.repeatable else run.budget.remaining

    def on_border(labels: Ints) -> Floats:
        return length[labels[units.tail] != labels[units.head]]

    arcs = len(on_border(best))
    most = min(_MOST_SWEEPS, _SWEEPS_PER_ARC * arcs)
    sweeps = min(_RUN_SHARE * seconds * _PROPOSALS_PER_SECOND / arcs, most)

    def propose(number: int) -> Task[Ints]:
        schedule, leeway = _careful(sweeps) if number % 4 == 0 else _bold(sweeps, rng)
        goal = Goal(cap / factor if cap else 0.0, leeway)
        return partial(shorten, units, length, best, goal, schedule, new_stream(rng))

    def absorb(labels: Ints) -> None:
        nonlocal best
        if on_border(labels).sum() < on_border(best).sum() and admit(names[labels][problem.bundles]):
            best = labels

    run_tasks(run, propose, absorb)
    return names[best][problem.bundles]


def _careful(sweeps: float) -> tuple[Schedule, float]:
    """Short, cool and never out of balance. It gains something where a bold run would not find its way back."""
    sweeps = max(_FEWEST_SWEEPS, int(_CAREFUL_SHARE * sweeps))
    hard = {"penalty": _PROHIBITIVE, "distance_penalty": _PROHIBITIVE, "multiplier_step": 0.0}
    return Schedule(sweeps, _TEMPERATURES[0], _FINAL_TEMPERATURE, **hard), 0.0


def _bold(sweeps: float, rng: np.random.Generator) -> tuple[Schedule, float]:
    schedule = Schedule(
        max(_FEWEST_SWEEPS, int(sweeps)),
        log_uniform(rng, *_TEMPERATURES),
        _FINAL_TEMPERATURE,
        penalty=log_uniform(rng, *_PENALTIES),
        distance_penalty=_PROHIBITIVE,
        away_multiplier=0.1,
    )
    return schedule, log_uniform(rng, *_LEEWAYS)


def _names_in(problem: TerritoryProblem, groups: Ints) -> Ints:
    """The plan's name for each territory of `Units`. A method may have given up other names than the search does."""
    names, used = kept_names(problem), np.unique(groups)
    names[~np.isin(names, used)] = np.setdiff1d(used, names)
    return names


def _units_for(problem: TerritoryProblem, names: Ints) -> tuple[Units, float]:
    """As `units_of`, with homes among these `names`, and with no pull on a unit that the objective does not count."""
    units, factor = units_of(problem)
    if sides := problem.side_constraints:
        place = np.append(np.full(len(sides.names), GIVEN_UP), NO_HOME).astype(np.int32)
        place[names] = np.arange(len(names))
        home = place[np.pad(sides.start, (0, len(units.sites.row) - problem.n), constant_values=-1)[units.sites.row]]
        units = units._replace(home=home[: len(units.row)], sites=units.sites._replace(home=home))
    if not (problem.is_sum and problem.sites.lacks_routes):  # there, a least weight keeps each unit on a route
        weight = np.bincount(problem.bundles, problem.weights) * problem.is_sum
        units = units._replace(weight=(weight / (weight.mean() or 1.0)).astype(np.float32))
    return units, factor
