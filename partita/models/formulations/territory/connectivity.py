"""The territory model's written constraints for connectivity. The lazy ones are in `cuts`."""

from collections.abc import Callable
from typing import Any, TypeAlias

import pyomo.environ as pyo

from partita.problems.territory.subproblem import Subproblem

Block: TypeAlias = Any
Expression: TypeAlias = Any
_SKIP = pyo.Constraint.Skip


def require_neighbours(model: Block, give_up: Callable[[], bool]) -> None:
    """The separator cuts of single units. With these written out, few others are ever violated."""

    @model.Constraint(model.pairs)
    def has_a_neighbour(m: Block, i: str, c: str) -> Expression:
        if i == c or c in m.neighbours[i] or give_up():
            return _SKIP
        return m.assign[i, c] <= sum(m.assign[j, c] for j in m.neighbours[i] if j in m.units_of[c])


def flow_block(model: Block, instance: Subproblem) -> Block:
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
