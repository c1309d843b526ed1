"""First prices for a large map, from the relaxation of a coarse copy of it. Any prices are valid, so this may be rough.

Where town and country share a map, prices must travel far, and that takes more steps than the whole map can afford.
"""

import heapq

import numpy as np
from scipy.spatial import KDTree

from partita.bounds.lagrangian import Relaxation
from partita.bounds.lagrangian.blocking import unit_costs
from partita.bounds.lagrangian.dual import OPEN
from partita.core.arrays import Floats, Ints
from partita.core.budget import Budget
from partita.problems.territory.subproblem import Subproblem

_CELLS_PER_TERRITORY, _FEWEST_CELLS, _FEWEST_UNITS_PER_CELL = 24, 500, 4
_STEPS, _NEIGHBOURS = 250, 6


def start_from_coarse(instance: Subproblem, relaxation: Relaxation, target: float, budget: Budget) -> None:
    """Replace the relaxation's prices, if the map is large enough to gain by it."""
    problem = instance.problem
    count = max(_CELLS_PER_TERRITORY * instance.p, _FEWEST_CELLS)
    if instance.n < _FEWEST_UNITS_PER_CELL * count or problem.space.matrix is not None or budget.exhausted():
        return
    points = problem.space.points[instance.members]
    weights = problem.weights[instance.members]
    cell = _cells(points, count)
    mass = weights + (0.02 * weights.mean() or 1.0)

    def total(values: Floats) -> Floats:
        return np.bincount(cell, values).astype(float)

    cell_mass = total(mass)
    middles = np.column_stack([total(mass * axis) / cell_mass for axis in points.T])
    loads = np.array([total(load) for load in instance.loads.T]).reshape(-1, count).T
    costs = unit_costs(None, middles, total(weights), problem.power == 2, loads, problem.limits)
    coarse = Relaxation(costs, instance.p, total(relaxation.multipliers), cell[relaxation.chosen])
    coarse.status[cell[relaxation.status == OPEN]] = OPEN
    coarse.converge(budget, target, steps=_STEPS)
    relaxation.restart(relaxation.status, mass * _spread(coarse.multipliers / cell_mass, middles, points), step=0.1)


def _cells(points: Floats, count: int) -> Ints:
    """Each point's cell, numbered in spatial order. The cell with the largest width times points is halved, in turn."""
    heap = [(0.0, 0, np.arange(len(points)))]
    while len(heap) < count:
        members = heapq.heappop(heap)[2]
        along = points[members, np.ptp(points[members], axis=0).argmax()]
        for half in np.array_split(members[along.argsort()], 2):
            urgency = len(half) * np.ptp(points[half], axis=0).max() if len(half) > 1 else -1.0
            heapq.heappush(heap, (-urgency, half[0], half))
    cell = np.zeros(len(points), np.int64)
    for number, at in enumerate(KDTree([points[members].mean(axis=0) for *_, members in heap], leafsize=8).indices):
        cell[heap[at][2]] = number
    return cell


def _spread(values: Floats, middles: Floats, points: Floats) -> Floats:
    """A smooth field through the cells' values: a cell's say fades to nothing before another takes its place."""
    gaps, near = KDTree(middles).query(points, k=_NEIGHBOURS)
    say = np.exp(-3 * (gaps / np.maximum(gaps[:, -1:], 1e-300)) ** 2) - np.exp(-3) + 1e-9
    return (say * values[near]).sum(axis=1) / say.sum(axis=1)
