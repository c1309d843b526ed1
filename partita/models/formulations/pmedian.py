"""The small classic models: p-median, linear assignment, and allocation to fixed centres."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from partita.core.arrays import Bools
from partita.core.errors import InputError, listing
from partita.models.formulations.territory.model import build
from partita.models.link import Link
from partita.models.memory import require_room
from partita.problems.base import Answer, Problem, Roster
from partita.problems.pmedian import AssignmentProblem, PMedianProblem
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.subproblem import Subproblem


def pmedian(problem: PMedianProblem) -> Any:
    """`open[j]` says that site j is a median, and `assign[i, j]` that it serves i. Indices are the user's ids."""
    require_room(4 * problem.costs.size)
    model = pmedian_among(problem, np.ones(problem.costs.shape, dtype=bool))
    assign = list(model.assign.values())

    def answer() -> Answer:  # a user's constraint may keep a unit from its nearest median
        return Answer(np.reshape([variable.value for variable in assign], problem.costs.shape).argmax(axis=1))

    model.partita = replace(model.partita, answer=answer, whole=assign)
    return model


def pmedian_among(problem: PMedianProblem, allowed: Bools) -> Any:
    """The p-median model with only the allowed [unit, site] pairs."""
    model = _serving(problem, problem.sites, problem.costs, allowed, pyo.UnitInterval)
    model.open = pyo.Var(list(problem.sites[allowed.any(axis=0)]), within=pyo.Binary)

    @model.Constraint(model.pairs)
    def only_if_open(m: Any, i: str, j: str) -> Any:
        return m.assign[i, j] <= m.open[j]

    model.p_medians = pyo.Constraint(expr=pyo.quicksum(model.open.values()) <= problem.p)

    def answer() -> Answer:
        medians = problem.sites.get_indexer([site for site, chosen in model.open.items() if chosen.value > 0.5])
        return Answer(problem.served_by(medians))

    model.partita = replace(model.partita, answer=answer)
    return model


def assignment(costs: Any) -> Any:
    """Give each row of a matrix or DataFrame its own column. `cost[i, j]` can be changed between solves."""
    frame = pd.DataFrame(costs).rename(index=str, columns=str)
    roster = Roster(pd.DataFrame(index=pd.Index(frame.index, dtype=object, name="id")))
    problem = AssignmentProblem(roster, frame.columns, frame.to_numpy(dtype=float), len(frame))
    model = _serving(problem, problem.sites, problem.costs, np.ones(frame.shape, dtype=bool), pyo.Binary)

    @model.Constraint(list(problem.sites))
    def taken_once(m: Any, j: str) -> Any:
        return pyo.quicksum(m.assign[i, j] for i in m.units) <= 1

    return model


def allocation(problem: TerritoryProblem, centers: Iterable[Any], connectivity: str | None = "cuts") -> Any:
    """The territory model with its p centres given by id."""
    names = [str(center) for center in centers]
    places = problem.roster.ids.get_indexer(names)
    if (places < 0).any():
        raise InputError(f"These centres are not units of the problem: {listing(np.array(names)[places < 0])}.")
    if len(set(names)) != problem.p or len(names) != problem.p:
        raise InputError(f"Give {problem.p} different centres, one for each territory.")
    instance = Subproblem(problem, np.arange(problem.n), problem.p)
    require_room(instance.terms(problem.n * problem.p))
    allowed = np.zeros((problem.n, problem.n), dtype=bool)
    allowed[:, places] = True
    return build(instance, allowed, connectivity)


def _serving(problem: PMedianProblem, sites: pd.Index, costs: np.ndarray, allowed: Bools, domain: Any) -> Any:
    """A model in which each unit is assigned to one site, at least cost."""
    ids = problem.roster.ids
    rows, columns = np.nonzero(allowed)
    pairs = list(zip(ids[rows], sites[columns], strict=True))
    model = pyo.ConcreteModel(problem.kind)
    model.units = pyo.Set(initialize=list(ids))
    model.pairs = pyo.Set(initialize=pairs, dimen=2)
    model.cost = pyo.Param(model.pairs, initialize=dict(zip(pairs, costs[allowed].tolist(), strict=True)), mutable=True)
    model.assign = pyo.Var(model.pairs, within=domain)
    model.objective = pyo.Objective(expr=pyo.quicksum(model.cost[pair] * model.assign[pair] for pair in pairs))
    sites_of = dict(zip(ids, (sites[row] for row in allowed), strict=True))

    @model.Constraint(model.units)
    def assigned_once(m: Any, i: str) -> Any:
        return pyo.quicksum(m.assign[i, j] for j in sites_of[i]) == 1

    def answer() -> Answer:
        return Answer(columns[np.array([variable.value for variable in model.assign.values()]) > 0.5])

    def current() -> Problem:
        now = costs.copy()
        now[allowed] = [cost.value for cost in model.cost.values()]
        return problem if np.array_equal(now, costs) else replace(problem, costs=now)

    model.partita = Link(problem, answer, model.objective.expr, current=current)
    return model
