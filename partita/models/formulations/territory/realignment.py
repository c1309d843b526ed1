"""A planner's demands in the territory model. `named[c, t]` says that the territory around centre c is called t."""

from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from partita.core.arrays import Ints
from partita.problems.territory.side_constraints import SideConstraints
from partita.problems.territory.subproblem import Subproblem

Block: TypeAlias = Any
Expression: TypeAlias = Any


def add_names(model: Block, instance: Subproblem, demands: SideConstraints) -> None:
    """Also sets `model.target[c]`, the target of the territory around c as a multiple of total / p."""
    names, ids = demands.names, instance.problem.roster.ids
    model.names = pyo.Set(initialize=names)
    model.named = pyo.Var(model.centers, model.names, within=pyo.Binary)
    shares = dict(zip(names, demands.shares.tolist(), strict=True))
    model.target = {c: sum(shares[t] * model.named[c, t] for t in names) for c in model.centers}

    @model.Constraint(model.centers)
    def one_name(m: Block, c: str) -> Expression:
        return sum(m.named[c, t] for t in names) == m.assign[c, c]

    @model.Constraint(model.names)
    def name_used_once(m: Block, t: str) -> Expression:
        return int(demands.required[names.index(t)]), sum(m.named[c, t] for c in m.centers), 1

    pins = {ids[unit]: names[demands.pins[unit]] for unit in np.flatnonzero(demands.pins >= 0)}

    @model.Constraint(list(pins), model.centers)
    def pinned(m: Block, i: str, c: str) -> Expression:
        return m.named[c, pins[i]] == (m.assign[i, c] if i in m.units_of[c] else 0)

    based = np.flatnonzero(demands.bases >= 0) if instance.problem.objective != "diameter" else ()
    bases = {names[territory]: ids[demands.bases[territory]] for territory in based}

    @model.Constraint(list(bases), model.centers)
    def centred_on_its_base(m: Block, t: str, c: str) -> Expression:
        return m.named[c, t] == int(c == bases[t])

    if demands.most_moved is not None:
        _limit_moves(
            model,
            {ids[unit]: names[demands.start[unit]] for unit in np.flatnonzero(demands.start >= 0)},
            demands.most_moved,
        )


def _limit_moves(model: Block, today: dict[str, str], most: int) -> None:
    pairs = [(i, c) for i, c in model.pairs if i in today]
    model.stays = pyo.Var(pairs, within=pyo.UnitInterval)

    @model.Constraint(pairs)
    def stays_if_assigned(m: Block, i: str, c: str) -> Expression:
        return m.stays[i, c] <= m.assign[i, c]

    @model.Constraint(pairs)
    def stays_if_so_named(m: Block, i: str, c: str) -> Expression:
        return m.stays[i, c] <= m.named[c, today[i]]

    model.few_move = pyo.Constraint(expr=pyo.quicksum(model.stays.values()) >= len(today) - most)


def names_of(model: Block, centers: Ints) -> Ints:
    """For each unit, from the place of its centre: the place of its territory's name."""
    named = np.zeros(len(centers), np.int64)
    for c in model.centers:
        named[model.place[c]] = np.argmax([model.named[c, t].value for t in model.names])
    return named[centers]
