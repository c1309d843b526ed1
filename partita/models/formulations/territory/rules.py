"""A planner's rules in the territory model: absolute limits, groups, pairs that have no route, and depots."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from partita.problems.territory import SLACK
from partita.problems.territory.subproblem import Subproblem

Block: TypeAlias = Any
Expression: TypeAlias = Any
_SKIP = pyo.Constraint.Skip


def add_rules(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    """Add those that the problem has. `models.territory` lists them."""
    problem = instance.problem
    if problem.absolute_limits:
        _limit_totals(model, instance, give_up)
    if problem.together:
        _keep_together(model, instance, give_up)
    if problem.space.lacks_routes:
        _forbid_unrouted(model, instance)
    if model.depots:
        _give_depots_units(model)


def _limit_totals(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    problem = instance.problem
    limits = {limit.name: limit for limit in problem.absolute_limits}
    loads = dict(zip(limits, instance.loads.T[len(problem.activities) :].tolist(), strict=True))

    def total(a: str, c: str) -> Expression:
        return sum(loads[a][model.place[i]] * model.assign[i, c] for i in model.units_of[c])

    @model.Constraint([a for a in limits if limits[a].most < np.inf], model.centers)
    def at_most(m: Block, a: str, c: str) -> Expression:
        return _SKIP if give_up() else total(a, c) <= (limits[a].band(problem.p)[1] - SLACK) * m.assign[c, c]

    @model.Constraint([a for a in limits if limits[a].least], model.centers)
    def at_least(m: Block, a: str, c: str) -> Expression:
        return _SKIP if give_up() else total(a, c) >= (limits[a].band(problem.p)[0] + SLACK) * m.assign[c, c]


def _keep_together(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    ids = list(model.units)
    leader = {i: ids[first] for i, first in zip(ids, instance.leaders, strict=True) if i != ids[first]}

    @model.Constraint(list(leader), model.centers)
    def together(m: Block, i: str, c: str) -> Expression:
        terms = [sign * m.assign[j, c] for j, sign in ((i, 1), (leader[i], -1)) if j in m.units_of[c]]
        return _SKIP if not terms or give_up() else sum(terms) == 0


def _forbid_unrouted(model: Block, instance: Subproblem) -> None:
    unrouted = np.isinf(instance.costs)

    @model.Constraint([(i, c) for i, c in model.pairs if unrouted[model.place[i], model.place[c]]])
    def no_route(m: Block, i: str, c: str) -> Expression:
        return m.assign[i, c] == 0


def _give_depots_units(model: Block) -> None:
    @model.Constraint(list(model.depots))
    def has_a_unit(m: Block, c: str) -> Expression:
        return sum(m.assign[i, c] for i in m.units_of[c]) >= 2 * m.assign[c, c]
