"""Territory design: connected, balanced and compact groups of units."""

from partita.problems.territory.balance import SLACK, Activity
from partita.problems.territory.data import OBJECTIVES, Shapes
from partita.problems.territory.problem import TerritoryProblem

__all__ = ["OBJECTIVES", "SLACK", "Activity", "Shapes", "TerritoryProblem"]
