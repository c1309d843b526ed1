"""The two verbs that all problems share: solve, and evaluate."""

import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from typing import Any

from partita import methods
from partita.compiled import watching_compiler
from partita.instances.plans import read_plan
from partita.problems.base import Answer, Problem
from partita.problems.budget import Progress, Run
from partita.problems.errors import InputError
from partita.problems.result import Result
from partita.problems.verdict import conclude, judge

_SECONDS_IF_INFEASIBLE = 3.0  # for the closest answer, once the data has shown that none is valid


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    solver: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    **parameters: Any,
) -> Result:
    """Solve a problem. Further keywords are the method's parameters, which `partita methods` lists.

    The run ends at `time_limit` seconds or after `iterations`, whichever comes first. With neither, methods that end by
    themselves do so, and the others get 10 seconds plus one per 2,500 units. Ctrl-C returns the best answer so far.
    With `iterations` alone, a seed gives the same answer on any number of `threads`.
    """
    _check_problem(problem)
    entry = methods.find(problem.kind, method)
    chosen = entry.parameter_class().parse(parameters, method)
    if time_limit is None and iterations is None and not entry.ends_by_itself:
        time_limit = 10.0 + problem.n // 2500
    reason = problem.infeasibility()
    function = methods.find(problem.kind, "heuristic").bind(chosen) if reason else entry.bind(chosen)
    run = Run.checked(time_limit, iterations, seed, threads, solver, progress)
    monitor = run.budget.monitor
    with monitor.catching_interrupt(), watching_compiler(monitor.clock.pause, monitor.clock.resume, _announce):
        if reason:
            closest = function(problem, run.part(at_most=_SECONDS_IF_INFEASIBLE + problem.n / 5000))
            answer = replace(closest, infeasible=reason, bound=None)
        else:
            answer = function(problem, run)
    history = [[step.seconds, step.objective, step.bound] for step in monitor.history]
    limits = {"time_limit": time_limit, "iterations": iterations, "threads": run.threads, "solver": solver}
    result = judge(
        problem,
        replace(answer, details={**answer.details, "history": history}),
        method=method,
        seed=run.seed,
        interrupted=monitor.interrupted,
        settings={**limits, "parameters": asdict(chosen)},
    )
    return replace(result, seconds=monitor.clock())


def evaluate(problem: Problem, labels: Any) -> Result:
    """Score a plan from anywhere: its value, and what it violates.

    `labels` is a Series or a mapping by id, a sequence in input order, the name of a column, or the path of a file.
    """
    _check_problem(problem)
    plan = read_plan(problem, labels)
    return conclude(problem, plan, problem.evaluate(plan), Answer(None), {"method": "evaluate"})


def _check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Make one with a reader, such as read_territory."
        )


@cache
def _announce() -> None:
    print("Compiling for this machine. That takes up to a minute, once, and is not counted.", file=sys.stderr)
