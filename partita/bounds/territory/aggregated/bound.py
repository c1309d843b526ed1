"""The bound as a resumable object: rounds of steps on the coarse copy, each ending in a proof over the real units."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from partita.bounds.territory.aggregated.candidates import Candidates
from partita.bounds.territory.aggregated.cells import Outline, aggregate
from partita.bounds.territory.aggregated.columns import TooDenseError, solve_columns
from partita.bounds.territory.aggregated.kinds import describe
from partita.bounds.territory.aggregated.level import Level
from partita.bounds.territory.aggregated.master import Master
from partita.bounds.territory.aggregated.tree import halving_order
from partita.bounds.territory.stepwise import Pausing, StepwiseBound
from partita.core.arrays import Floats, Ints
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.subproblem import Subproblem

_FEWEST_UNITS, _FEWEST_PER_TERRITORY = 5000, 30  # below which the plain relaxation does as well
_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _COOLING = 0.12, 0.001, 0.6  # of a territory's mean cost, and per round
_TOLERANCE = 0.5  # of pricing, in temperatures: smoothing gives away more than that
_STEPS = 25  # in a round, which take about twice as long as its pricing
_LEAST_GAIN, _PATIENCE = 2e-4, 3  # it ends after so many rounds that gain less
_ROUNDING = 1e-10


class AggregatedBound(StepwiseBound):
    """The Lagrangian bound on `median` and `inertia` for a large map, which also heeds any side constraints.

    It is the sum of the units' multipliers, and of the p least values of the centres' subproblems. On the globe its
    distances are chords, which are never longer than arcs.

    Parameters
    ----------
    instance : Subproblem
        Of all units.
    labels : array of int
        Any plan, in the instance's order. It only guides the start, and sets the size of the cells.
    """

    @staticmethod
    def applies(instance: Subproblem) -> bool:
        """Whether the objective is a sum of distances between points, on a map large enough to gain by this."""
        problem = instance.problem
        large = np.count_nonzero(problem.weights) >= max(_FEWEST_UNITS, _FEWEST_PER_TERRITORY * problem.p)
        return bool(problem.is_sum and problem.space.matrix is None and instance.n == problem.n and large)

    def _rounds(self) -> Iterator[float | None]:
        return aggregated_rounds(self._instance.problem, self._instance.in_problem_order(self._labels))


def aggregated_rounds(problem: TerritoryProblem, labels: Ints) -> Iterator[float | None]:
    """Yield each round's bound, and None wherever else the work may be paused. Some unit must have a weight."""
    order = halving_order(problem.space.points)
    yield None
    units, kinds, kept = describe(problem, order)
    labels = problem.side_constraints.renamed(labels) if problem.side_constraints else labels
    outline = Outline(units, labels[kept], problem.power)
    yield None
    cells, cell = aggregate(units, outline)
    yield None
    fine, coarse = (Level(level, kinds, problem.power == 2) for level in (units, cells))
    yield None
    candidates = Candidates(problem.space.points, order, fine, kinds, outline)
    master = Master(coarse, kinds, outline, candidates.first_columns())
    with suppress(TooDenseError):
        yield from _cooling(master, fine, cell, candidates, outline.mean_cost)


def _cooling(master: Master, fine: Level, cell: Ints, candidates: Candidates, cost: float) -> Iterator[float | None]:
    """Rounds at ever lower temperatures, and then at the last for as long as they gain."""
    warmth, failures, best = _FIRST_TEMPERATURE, 0, 0.0
    yield from master.improve(_STEPS, warmth * cost)
    while failures < _PATIENCE:
        warmth = max(_COOLING * warmth, _LAST_TEMPERATURE)
        yield from master.improve(_STEPS, warmth * cost)
        terms = _refine(master, fine, cell)
        values = yield from _generate_columns(master, fine, candidates, warmth * cost)
        bound = float(terms.sum() + values - _ROUNDING * (np.abs(terms).sum() + abs(values)))
        stalled = warmth == _LAST_TEMPERATURE and not bound > best * (1 + _LEAST_GAIN)
        failures, best = (failures + 1) * stalled, max(best, bound)
        yield bound


def _refine(master: Master, fine: Level, cell: Ints) -> Floats:
    """Give the units their multipliers: their cell's, and what their own loads are worth beyond its mean.

    Returns the terms of the bound that do not depend on the centres.
    """
    duals, others = master.duals[cell], np.einsum("cr,rc->c", master.duals, master.cells.tree.density)
    offer = (master.offer - others)[cell] + np.einsum("ur,ru->u", duals, fine.tree.density)
    fine.set_multipliers(offer, master.bonus, duals)
    return np.append(offer * fine.units.weight, master.bonus * master.kinds.must_stay)


def _generate_columns(master: Master, fine: Level, candidates: Candidates, temperature: float) -> Pausing[float]:
    """Price all centres, and give the master the best. Returns a floor on the total value of p territories."""
    values, _ = yield from solve_columns(fine, master.columns._replace(dual=master.columns.dual.copy()), smooth=False)
    thresholds = master.correct(values, temperature)
    total, columns, values = yield from candidates.price(thresholds, _TOLERANCE * temperature)
    yield from master.add(columns, values, thresholds, temperature)
    return total
