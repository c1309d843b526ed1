"""The p-median model of ReVelle and Swain (1970)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from partita.core.arrays import Bools
from partita.models.formulations.assignment import semi_assignment
from partita.models.memory import require_room
from partita.problems.base import Answer
from partita.problems.pmedian import PMedianProblem

_COEFFICIENTS = 4  # per pair: its cost, one in assigned_once, and two in only_if_open


def pmedian(problem: PMedianProblem) -> Any:
    """Build the p-median model of ReVelle and Swain (1970), to extend, solve or export.

    The binary ``open[j]`` makes site j a median, and ``assign[i, j]`` has it serve unit i. Indices are your ids::

        minimise  Σ cost[i, j] · assign[i, j]
        assigned_once   Σ_j assign[i, j] = 1
        only_if_open    assign[i, j] ≤ open[j]
        p_medians       Σ_j open[j] ≤ p

    ``cost`` can be changed between solves. ``assign`` is continuous, since it pays to serve a unit wholly from its
    cheapest median. If a constraint of yours splits a unit, `partita.models.solve` solves again with binaries.

    Parameters
    ----------
    problem : PMedianProblem
        From `read_pmedian`.

    Returns
    -------
    pyomo.environ.ConcreteModel
        For `partita.models.solve` and `partita.models.write`.

    Raises
    ------
    InputError
        If the model would not fit in memory.
    """
    require_room(_COEFFICIENTS * problem.costs.size)
    model = pmedian_among(problem, np.ones(problem.costs.shape, dtype=bool))
    assign = list(model.assign.values())

    def answer() -> Answer:  # a user's constraint may keep a unit from its nearest median
        return Answer(np.reshape([variable.value for variable in assign], problem.costs.shape).argmax(axis=1))

    model.partita = replace(model.partita, answer=answer, whole=assign)
    return model


def pmedian_among(problem: PMedianProblem, allowed: Bools) -> Any:
    """The p-median model with only the allowed [unit, site] pairs."""
    model = semi_assignment(problem, allowed, pyo.UnitInterval)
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
