"""Costs to a few centres, for maps whose whole table would not fit."""

from partita.core.arrays import Floats, Ints
from partita.problems.territory.subproblem import Subproblem


def costs_to(instance: Subproblem, centers: Ints) -> Floats:
    """[centre, unit]: its term of a sum."""
    problem, members = instance.problem, instance.members
    return problem.weights[members] * problem.space.distances(members, members[centers]).T ** problem.power
