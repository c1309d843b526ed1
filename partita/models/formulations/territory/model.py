"""The territory model: `assign[i, c]` says that unit i belongs to the territory whose centre is c."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from partita.core.arrays import Bools
from partita.core.errors import InputError, suggestion
from partita.models.formulations.territory.cuts import Separator
from partita.models.formulations.territory.realignment import add_names, names_of
from partita.models.link import Link
from partita.models.memory import require_room
from partita.models.solvers import LazyCuts
from partita.problems.base import Answer
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.subproblem import Subproblem

Block: TypeAlias = Any
Expression: TypeAlias = Any
CONNECTIVITY = ("cuts", "flow")
_SKIP = pyo.Constraint.Skip


def territory(problem: TerritoryProblem, connectivity: str | None = "cuts") -> Any:
    """The model of a territory problem, indexed by the user's ids. `assign[c, c]` says that c is a centre.

    `connectivity` is "cuts" (lazy: solve with `partita.models.solve`), "flow" (written out, for any solver) or None.
    """
    instance = Subproblem(problem, np.arange(problem.n), problem.p)
    require_room(instance.terms(problem.n**2) * (3 if connectivity == "flow" else 1))
    return build(instance, np.ones((problem.n, problem.n), dtype=bool), connectivity)


def build(
    instance: Subproblem,
    allowed: Bools,
    connectivity: str | None = "cuts",
    within: float | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> Any:
    """The model with only the `allowed` [unit, centre] pairs, of which each unit needs one, and each centre its own.

    With `within`, it has no objective, and asks for a plan in which no distance that counts is longer.
    Once `give_up` says so, the rest of the model is left out.
    """
    if connectivity is not None and connectivity not in CONNECTIVITY:
        raise InputError(f'There is no connectivity "{connectivity}". {suggestion(connectivity, CONNECTIVITY)}')
    model = _variables(instance, allowed)
    _partition(model, instance, give_up)
    if demands := instance.problem.side_constraints:
        add_names(model, instance, demands)
    _balance(model, instance, give_up)
    if within is None:
        (_sum_objective if instance.problem.is_sum else _largest_objective)(model, instance, give_up)
    else:
        model.objective = pyo.Objective(expr=0)
        if instance.problem.objective == "diameter":
            _keep_apart(model, instance, within, give_up)
    if connectivity:
        _neighbour_needed(model, give_up)
    if connectivity == "flow":
        model.connectivity = _flow(model, instance)
    separator = Separator(instance, allowed)
    variables = list(model.assign.values())

    def answer() -> Answer:
        centers = separator.centers(np.array([variable.value for variable in variables]))
        return Answer(names_of(model, centers) if demands else np.unique(centers, return_inverse=True)[1])

    lazy = connectivity == "cuts"
    model.partita = Link(
        problem=instance.problem,
        answer=answer,
        objective=model.objective.expr,
        lazy=LazyCuts(variables, separator) if lazy else None,
        complete=(lambda: _flow(model, instance)) if lazy else None,
    )
    return model


def _variables(instance: Subproblem, allowed: Bools) -> Block:
    ids = instance.problem.roster.ids.to_numpy()[instance.members]
    units, centers = np.nonzero(allowed)
    model = pyo.ConcreteModel("territory")
    model.units = pyo.Set(initialize=ids.tolist())
    model.centers = pyo.Set(initialize=ids[allowed.diagonal()].tolist())
    model.pairs = pyo.Set(initialize=list(zip(ids[units], ids[centers], strict=True)), dimen=2)
    model.assign = pyo.Var(model.pairs, within=pyo.Binary)
    model.target = {center: model.assign[center, center] for center in model.centers}
    model.place = {unit: at for at, unit in enumerate(ids)}
    model.centers_of = {unit: ids[row].tolist() for unit, row in zip(ids, allowed, strict=True)}
    model.units_of = {center: dict.fromkeys(ids[column]) for center, column in zip(ids, allowed.T, strict=True)}
    model.neighbours = {unit: ids[around].tolist() for unit, around in zip(ids, instance.neighbours, strict=True)}
    return model


def _partition(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    @model.Constraint(model.units)
    def assigned_once(m: Block, i: str) -> Expression:
        return sum(m.assign[i, c] for c in m.centers_of[i]) == 1

    @model.Constraint()
    def p_territories(m: Block) -> Expression:
        return sum(m.assign[c, c] for c in m.centers) == instance.p

    @model.Constraint(model.pairs)
    def only_to_centers(m: Block, i: str, c: str) -> Expression:
        return _SKIP if i == c or give_up() else m.assign[i, c] <= m.assign[c, c]


def _balance(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    """The activities' limits, and the limits on the number of units that they imply."""
    activities, (fewest, most) = instance.problem.activities, instance.sizes
    load = {
        a.name: dict(zip(model.units, instance.loads[:, at].tolist(), strict=True)) for at, a in enumerate(activities)
    }
    model.activities = pyo.Set(initialize=list(load))
    model.tolerance = pyo.Param(model.activities, initialize={a.name: a.tolerance for a in activities}, mutable=True)

    @model.Expression(model.activities, model.centers)
    def deviation(m: Block, a: str, c: str) -> Expression:
        return 0 if give_up() else sum(load[a][i] * m.assign[i, c] for i in m.units_of[c]) - m.target[c]

    @model.Constraint(model.activities, model.centers)
    def not_too_much(m: Block, a: str, c: str) -> Expression:
        return m.deviation[a, c] <= m.tolerance[a] * m.target[c]

    @model.Constraint(model.activities, model.centers)
    def not_too_little(m: Block, a: str, c: str) -> Expression:
        return m.deviation[a, c] >= -m.tolerance[a] * m.target[c]

    @model.Constraint(model.centers)
    def not_too_many(m: Block, c: str) -> Expression:
        return _SKIP if give_up() else sum(m.assign[i, c] for i in m.units_of[c]) <= most * m.assign[c, c]

    @model.Constraint(model.centers)
    def not_too_few(m: Block, c: str) -> Expression:
        return _SKIP if give_up() else sum(m.assign[i, c] for i in m.units_of[c]) >= fewest * m.assign[c, c]


def _cost_of_unit(model: Block, instance: Subproblem, i: str) -> Expression:
    costs = instance.costs[model.place[i]].tolist()
    return sum(costs[model.place[c]] * model.assign[i, c] for c in model.centers_of[i])


def _sum_objective(model: Block, instance: Subproblem, _: Callable[[], bool]) -> None:
    model.objective = pyo.Objective(expr=pyo.quicksum(_cost_of_unit(model, instance, i) for i in model.units))


def _largest_objective(model: Block, instance: Subproblem, give_up: Callable[[], bool]) -> None:
    """`largest` is a share of the longest distance, so that the solver's tolerances suit a map of any scale."""
    longest = float(instance.costs.max()) or 1.0
    at = model.place
    model.largest = pyo.Var(bounds=(0, 1))
    model.objective = pyo.Objective(expr=longest * model.largest)

    @model.Constraint(model.units)
    def near_center(m: Block, i: str) -> Expression:
        return _cost_of_unit(m, instance, i) / longest <= m.largest

    if instance.problem.objective == "diameter":
        trios = [
            (i, j, c) for c in model.centers for i in model.units_of[c] for j in model.units_of[c] if at[i] < at[j]
        ]

        @model.Constraint(trios)
        def near_each_other(m: Block, i: str, j: str, c: str) -> Expression:
            distance = float(instance.costs[at[i], at[j]]) / longest
            if give_up() or c in (i, j):
                return _SKIP
            return distance * (m.assign[i, c] + m.assign[j, c] - m.assign[c, c]) <= m.largest


def _keep_apart(model: Block, instance: Subproblem, within: float, give_up: Callable[[], bool]) -> None:
    ids, trios = list(model.units), []
    for c in model.centers:
        near = np.array([model.place[i] for i in model.units_of[c]])
        far = near[np.argwhere(np.triu(instance.costs[np.ix_(near, near)] > within))]
        trios += [] if give_up() else [(ids[i], ids[j], c) for i, j in far.tolist()]

    @model.Constraint(trios)
    def too_far_apart(m: Block, i: str, j: str, c: str) -> Expression:
        return _SKIP if give_up() else m.assign[i, c] + m.assign[j, c] <= m.assign[c, c]


def _neighbour_needed(model: Block, give_up: Callable[[], bool]) -> None:
    """The separator cuts of single units. With these written out, few others are ever violated."""

    @model.Constraint(model.pairs)
    def has_a_neighbour(m: Block, i: str, c: str) -> Expression:
        if i == c or c in m.neighbours[i] or give_up():
            return _SKIP
        return m.assign[i, c] <= sum(m.assign[j, c] for j in m.neighbours[i] if j in m.units_of[c])


def _flow(model: Block, instance: Subproblem) -> Block:
    """Each centre sends one unit of its own commodity to every member, through members only (Shirabe, 2009)."""
    inside, most = model.units_of, max(instance.sizes[1], 1)
    arcs = [(i, j, c) for i, c in model.pairs for j in model.neighbours[i] if j != c and j in inside[c]]
    block = pyo.Block(concrete=True)
    block.flow = pyo.Var(arcs, bounds=(0, most))
    members = [(i, c) for i, c in model.pairs if i != c]

    def inflow(i: str, c: str) -> Expression:
        return sum(block.flow[j, i, c] for j in model.neighbours[i] if j in inside[c])

    @block.Constraint(members)
    def keeps_one(b: Block, i: str, c: str) -> Expression:
        outflow = sum(b.flow[i, j, c] for j in model.neighbours[i] if j != c and j in inside[c])
        return inflow(i, c) - outflow == model.assign[i, c]

    @block.Constraint(members)
    def through_members(_: Block, i: str, c: str) -> Expression:
        return inflow(i, c) <= (most - 1) * model.assign[i, c]

    return block
