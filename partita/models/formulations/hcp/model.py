"""The whole problem in five formulations (Santi, Aloise and Blanchard, 2016). Numbers are those of its equations."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from partita.core.arrays import Floats, Ints, by_first_member
from partita.core.errors import InputError, suggestion
from partita.models.link import Link
from partita.models.memory import require_room
from partita.problems.base import Answer
from partita.problems.hcp import HCPProblem

FORMULATIONS = ("qcqp", "fortet", "rlt", "eigen", "dc")


def hcp(problem: HCPProblem, formulation: str = "rlt") -> Any:
    """`member[k, g]` puts person k in group g, and `assign[i, j, g]` gives object i the median j there.

    People and objects are indexed by the user's names, and groups from 1. `rlt` is the published HCP-R1, `eigen` R2 and
    `dc` R3. Groups are ordered by their first members: deactivate `in_order` before a constraint names a group.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f'There is no formulation "{formulation}". {suggestion(formulation, FORMULATIONS)}')
    if problem.sweep:
        raise InputError("A model is for one number of groups. Give a single number.")
    require_room(10 * problem.matrices.size * problem.groups)
    model = _frame(problem)
    weighted = _linearised(model, formulation) if formulation in ("fortet", "rlt") else _quadratic(model, formulation)
    model.objective = pyo.Objective(expr=pyo.quicksum(weighted(problem.matrices, g) for g in model.groups))  # (6)
    diagonals = np.broadcast_to(np.eye(len(problem.objects)), problem.matrices.shape)

    @model.Constraint(model.groups)
    def medians_as_expected(m: Any, g: int) -> Any:  # (14), times the group's size
        expected = zip(problem.clusters.tolist(), m.people, strict=True)
        return weighted(diagonals, g) <= pyo.quicksum(clusters * m.member[k, g] for clusters, k in expected)

    model.partita = Link(problem, lambda: _answer(model, problem), model.objective.expr)
    return model


def start_from(model: Any, groups: Ints, median_of: Ints) -> None:
    """Put an answer into the variables, as a warm start."""
    for g, group in zip(model.groups, by_first_member(groups), strict=True):
        for k, own in zip(model.people, groups, strict=True):
            model.member[k, g].value = int(own == group)
        for (row, i), (column, j) in product(enumerate(model.objects), repeat=2):
            model.assign[i, j, g].value = int(median_of[group, row] == column)
    for (i, j, k, g), both in getattr(model, "both", {}).items():
        both.value = model.assign[i, j, g].value * model.member[k, g].value


def _frame(problem: HCPProblem) -> Any:
    people = list(problem.roster.ids)
    model = pyo.ConcreteModel("hcp")
    model.people = pyo.Set(initialize=people)
    model.objects = pyo.Set(initialize=list(problem.objects))
    model.groups = pyo.RangeSet(problem.groups)
    model.member = pyo.Var(model.people, model.groups, within=pyo.Binary)
    model.assign = pyo.Var(model.objects, model.objects, model.groups, within=pyo.Binary)

    @model.Constraint(model.objects, model.groups)
    def one_median(m: Any, i: str, g: int) -> Any:  # (7)
        return pyo.quicksum(m.assign[i, j, g] for j in m.objects) == 1

    @model.Constraint(model.objects, model.objects, model.groups)
    def only_to_medians(m: Any, i: str, j: str, g: int) -> Any:  # (8)
        return pyo.Constraint.Skip if i == j else m.assign[i, j, g] <= m.assign[j, j, g]

    @model.Constraint(model.people)
    def one_group(m: Any, k: str) -> Any:  # (9)
        return pyo.quicksum(m.member[k, g] for g in m.groups) == 1

    @model.Constraint(model.groups)
    def not_empty(m: Any, g: int) -> Any:  # (10)
        return pyo.quicksum(m.member[k, g] for k in m.people) >= 1

    @model.Constraint(range(len(people)), range(2, problem.groups + 1))
    def in_order(m: Any, at: int, g: int) -> Any:
        return m.member[people[at], g] <= pyo.quicksum(m.member[k, g - 1] for k in people[:at])

    return model


def _terms(model: Any, weights: Floats) -> list[tuple[float, str, str, str]]:
    """(weight, k, i, j) where the weight is not 0."""
    people, objects = list(model.people), list(model.objects)
    return [(float(weights[k, i, j]), people[k], objects[i], objects[j]) for k, i, j in np.argwhere(weights)]


def _linearised(model: Any, formulation: str) -> Callable[[Floats, int], Any]:
    """Add `both` for the products. Returns what makes Σ weights[k, i, j] · member[k, g] · assign[i, j, g] of them."""
    everything = (model.objects, model.objects, model.people, model.groups)
    both = pyo.Var(*everything, within=pyo.UnitInterval)
    member = model.member
    assign = model.assign
    model.both = both

    def add(name: str, indices: tuple[Any, ...], rule: Callable[..., Any]) -> None:
        model.add_component(name, pyo.Constraint(*indices, rule=lambda _, *index: rule(*index)))

    add("below_assign", everything, lambda i, j, k, g: both[i, j, k, g] <= assign[i, j, g])  # (15)
    if formulation == "fortet":
        add("below_member", everything, lambda i, j, k, g: both[i, j, k, g] <= member[k, g])  # (16)
        add("if_both", everything, lambda i, j, k, g: both[i, j, k, g] >= assign[i, j, g] + member[k, g] - 1)  # (17)
    else:
        rows, objects = everything[1:], model.objects
        add("if_member", rows, lambda i, k, g: sum(both[i, j, k, g] for j in objects) == member[k, g])  # (18)
        add(
            "if_not_member",  # (19)
            rows,
            lambda i, k, g: sum(assign[i, j, g] - both[i, j, k, g] for j in objects) == 1 - member[k, g],
        )
    return lambda weights, g: pyo.quicksum(weight * both[i, j, k, g] for weight, k, i, j in _terms(model, weights))


def _quadratic(model: Any, formulation: str) -> Callable[[Floats, int], Any]:
    """What makes the same sum from the products themselves, as they are or in a convex form that agrees at 0 and 1."""

    def weighted(weights: Floats, g: int) -> Any:
        terms = [(weight, model.member[k, g], model.assign[i, j, g]) for weight, k, i, j in _terms(model, weights)]
        if formulation == "dc":
            return pyo.quicksum(weight / 2 * ((x + y) ** 2 - (x + y)) for weight, x, y in terms)
        products = pyo.quicksum(weight * x * y for weight, x, y in terms)
        if formulation == "qcqp":
            return products
        # Q is [[0, W / 2], [W' / 2, 0]], so its least eigenvalue is minus half the largest singular value of W.
        shift = float(np.linalg.norm(weights.reshape(len(weights), -1), 2)) / 2
        variables = {id(x): x for _, *pair in terms for x in pair}
        return products + pyo.quicksum(shift * (x**2 - x) for x in variables.values())

    return weighted


def _answer(model: Any, problem: HCPProblem) -> Answer:
    """(14) lets a group leave medians unused. The objects that gain most then become medians."""
    n = len(problem.objects)
    groups = np.reshape([x.value for x in model.member.values()], (problem.n, -1)).argmax(axis=1)
    median_of = np.reshape([x.value for x in model.assign.values()], (n, n, -1)).argmax(axis=1).T.copy()
    for group, own in enumerate(median_of):
        others = np.flatnonzero(own != np.arange(n))
        unused = problem.medians_for(groups == group) - (n - len(others))
        promoted = others[np.argsort(-problem.pooled(groups == group)[others, own[others]])[:unused]]
        own[promoted] = promoted
    return Answer(groups, rest=median_of)
