"""How far the units of a plan are from their centres."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from partita.core.arrays import Floats
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.evaluation import Territory


class Trips(NamedTuple):
    """By territory, over the units that have a route to its centre."""

    weights: Floats
    lengths: Floats
    """The sum of weight times distance."""
    longest: Floats

    @property
    def means(self) -> Floats:
        return self.lengths / np.where(self.weights > 0, self.weights, np.nan)

    @property
    def mean(self) -> float:
        return float(self.lengths.sum() / (self.weights.sum() or np.nan))


def trips_of(problem: TerritoryProblem, territories: Sequence[Territory]) -> Trips:
    rows = []
    for territory in territories:
        distances = problem.sites.distances(territory.members, np.array([territory.center]))[:, 0]
        reached = distances < np.inf
        weights, distances = problem.weights[territory.members][reached], distances[reached]
        rows.append((weights.sum(), weights @ distances, distances.max(initial=0)))
    return Trips(*np.reshape(rows, (-1, 3)).T)
