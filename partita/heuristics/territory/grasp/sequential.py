"""Constructions that build one territory at a time: SLA, and that of Ríos-Mercado and Fernández (2009)."""

import numpy as np

from partita.core.arrays import Ints
from partita.heuristics.candidate_list import draw_largest
from partita.heuristics.rng import new_stream
from partita.heuristics.territory.construction import lay_out
from partita.heuristics.territory.grasp.allocation import GreedyFunction, PartialPlan
from partita.heuristics.territory.grasp.data import DenseUnits
from partita.heuristics.territory.units import Units, region_of


def sla(
    dense: DenseUnits, p: int, greedy: GreedyFunction, closing: float, rest: GreedyFunction, rng: np.random.Generator
) -> Ints:
    """Figure 6. Each territory starts far from the units taken, and what is left at the end is allocated to all."""
    partial = PartialPlan(dense, p, rng)
    gap = np.full(len(dense.distance), np.inf)
    seed = int(np.diff(dense.units.first_arc).argmin())
    for territory in range(p):
        partial.seed(np.array([seed]), np.array([territory]), greedy)
        partial.grow(greedy, territory, closing)
        if (partial.label >= 0).all():
            return _split(dense.units, partial.finished(), p, rng)
        gap = np.minimum(gap, dense.distance[partial.label == territory].min(axis=0))
        seed = draw_largest(np.where(partial.label < 0, gap, np.nan), greedy.alpha, rng)
    partial.grow(rest)
    return partial.finished()


def rf(dense: DenseUnits, p: int, greedy: GreedyFunction, rng: np.random.Generator) -> Ints:
    """Each territory starts from a unit with the fewest free neighbours, and closes at its upper limit."""
    units, n = dense.units, len(dense.distance)
    partial, territory = PartialPlan(dense, n, rng), 0
    while (free := partial.label < 0).any():
        degree = np.where(free, np.bincount(units.tail, free[units.head], n), np.inf)
        partial.seed(rng.choice(np.flatnonzero(degree == degree.min()), 1), np.array([territory]), greedy)
        partial.grow(greedy, territory, closing=1.0)
        territory += 1
    return _split(units, _merged(units, partial.finished(), p), p, rng)


def _masses(units: Units, labels: Ints) -> np.ndarray:
    return np.bincount(labels, units.load.sum(axis=1) + 1e-9)


def _merged(units: Units, labels: Ints, p: int) -> Ints:
    """While there are too many, the smallest territory joins its smallest neighbour."""
    while len(masses := _masses(units, labels)) > p:
        tails, heads = labels[units.tail], labels[units.head]
        bordering = np.unique(tails[tails != heads])
        smallest = bordering[masses[bordering].argmin()] if len(bordering) else masses.argmin()
        around = np.setdiff1d(heads[tails == smallest] if len(bordering) else labels, smallest)
        labels[labels == smallest] = around[masses[around].argmin()]
        labels[labels == len(masses) - 1] = smallest
    return labels


def _split(units: Units, labels: Ints, p: int, rng: np.random.Generator) -> Ints:
    """While there are too few, the largest territory is halved."""
    while len(masses := _masses(units, labels)) < p:
        members = np.flatnonzero(labels == np.argmax(masses * (np.bincount(labels) > 1)))
        part = region_of(units, members, np.arange(2))
        halves = lay_out(part, np.zeros(len(members), np.int32), np.array([2], np.int32), new_stream(rng))
        labels[members[halves == 1]] = len(masses)
    return labels
