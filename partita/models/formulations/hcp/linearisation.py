"""RLT, the reformulation-linearisation technique (Sherali and Adams, 1990), and the plain linearisation beside it.

`both[i, j, k, g]` stands for assign[i, j, g] · member[k, g]. Fortet (1960) ties it to them by three inequalities:

    below_assign    both ≤ assign
    below_member    both ≤ member
    if_both         both ≥ assign + member − 1

RLT multiplies Σ_j assign[i, j, g] = 1 by member[k, g], and by 1 − member[k, g]:

    if_member       Σ_j both[i, j, k, g] = member[k, g]
    if_not_member   Σ_j (assign[i, j, g] − both[i, j, k, g]) = 1 − member[k, g]

With the first inequality these imply the other two, and the relaxation is tighter. Numbers are those of the equations
of Santi, Aloise and Blanchard (2016).
"""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from partita.models.formulations.hcp.products import WeightedSum, weighted_terms


def linearised(model: Any, formulation: str) -> WeightedSum:
    """Add `both` to the model, with the constraints of `fortet` or of `rlt`."""
    everything = (model.objects, model.objects, model.people, model.groups)
    model.both = both = pyo.Var(*everything, within=pyo.UnitInterval)
    member, assign = model.member, model.assign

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
    return lambda weights, g: pyo.quicksum(w * both[i, j, k, g] for w, k, i, j in weighted_terms(model, weights))
