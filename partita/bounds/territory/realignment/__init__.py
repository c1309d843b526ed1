"""Bounds that heed a realignment's pins, home bases, shares and limit on moves, for all four objectives.

`named` is the Lagrangian relaxation with a subproblem for each named territory, `moves` counts the units that a short
radius forces to change hands, and `bound` chooses among these and the aggregated bound.
"""

from partita.bounds.territory.realignment.bound import RealignmentBound
from partita.bounds.territory.realignment.named import NamedRelaxation

__all__ = ["NamedRelaxation", "RealignmentBound"]
