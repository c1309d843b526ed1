"""Solving and exporting a model, with whatever its user has added to it."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.label import ShortNameLabeler

from partita.models.bridge import Session
from partita.models.link import Link
from partita.problems.base import Answer
from partita.problems.budget import Run
from partita.problems.errors import InputError
from partita.problems.files import staged
from partita.problems.result import Result
from partita.problems.verdict import judge

_AGREEMENT = 1e-6  # between a solver's objective and the evaluator's


def solve(
    model: Any, *, time_limit: float | None = None, solver: str | None = None, seed: int = 0, warm: bool = False
) -> Result:
    """Solve one of Partita's models, with its lazy cuts, and leave the solution in its variables.

    The status and the bound hold for the model as it stands, added constraints included. With `warm`, the variables'
    present values are the starting solution.
    """
    link = _link_of(model)
    run = Run.checked(time_limit=time_limit, seed=seed, solver=solver)
    monitor = run.budget.monitor
    with monitor.catching_interrupt():
        outcome = Session(model, link.lazy, link.solver).solve(run, warm=warm)
    facts = {"method": "model", "seed": run.seed, "settings": {"time_limit": time_limit, "solver": solver}}
    facts |= {"seconds": monitor.clock(), "interrupted": monitor.interrupted}
    if outcome.status == "infeasible":
        return judge(
            link.problem, Answer(None, infeasible="The solver proved that the model has no solution."), **facts
        )
    answer = Answer(None) if outcome.objective is None else link.answer()
    answer = replace(
        answer, details={**answer.details, "model_objective": outcome.objective, "model_status": outcome.status}
    )
    unbounded = judge(link.problem, answer, **facts)
    if (
        next(model.component_data_objects(pyo.Objective, active=True)).expr is not link.objective
        or outcome.bound == -math.inf
    ):
        return unbounded
    if (value := unbounded.objective) is None:
        return judge(link.problem, replace(answer, bound=outcome.bound), **facts)
    if value < outcome.bound - _AGREEMENT * abs(
        outcome.bound
    ):  # constraints on the centres, which the evaluator picks freely
        return unbounded
    proven = outcome.status == "optimal" and value <= outcome.bound + _AGREEMENT * max(abs(value), 1e-3)
    return judge(link.problem, replace(answer, bound=value if proven else outcome.bound), **facts)


def write(model: Any, path: str | PathLike[str]) -> None:
    """Export a model as FILE.lp or FILE.mps. A file cannot hold lazy cuts, so flow constraints stand in for them."""
    path, link = Path(path), _link_of(model)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps. Use one of these endings.")
    if link.complete:
        model.connectivity = link.complete()
    try:
        with staged(path.parent, link.problem.roster.inputs) as stage:
            labeler = ShortNameLabeler(200, "_", caseInsensitive=True, legalRegex="^[a-zA-Z]")
            model.write(str(stage / path.name), format=path.suffix.lower()[1:], io_options={"labeler": labeler})
    finally:
        if link.complete:
            model.del_component("connectivity")


def _link_of(model: Any) -> Link:
    if not isinstance(link := getattr(model, "partita", None), Link):
        raise InputError("This is not one of Partita's models. Start from a function of partita.models.")
    return link
