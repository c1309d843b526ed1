"""The two verbs that all problems share: solve, and evaluate."""

import math
import os
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from numbers import Real
from typing import Any

from partita import methods
from partita.compiled import watching_compiler
from partita.instances.plans import read_plan
from partita.problems.base import Answer, Problem
from partita.problems.budget import Budget, Monitor, Progress, Run
from partita.problems.errors import InputError, suggestion, whole_number
from partita.problems.result import Result
from partita.problems.verdict import conclude, judge

SOLVERS = ("highs", "scip")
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
    run = _new_run(time_limit, iterations, seed, threads, solver, progress)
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


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Make one with a reader, such as read_territory."
        )


def _new_run(
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    solver: str | None,
    progress: Callable[[Progress], None] | None,
) -> Run:
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError(f"The time limit is {time_limit!r}. Give a number of seconds above 0.")
    if solver is not None and solver not in SOLVERS:
        raise InputError(f'There is no solver "{solver}". {suggestion(solver, SOLVERS)}')
    rounds = None if iterations is None else whole_number("The number of iterations", iterations)
    cores = available_threads() if threads is None else whole_number("The number of threads", threads)
    budget = Budget(time_limit or math.inf, rounds, Monitor(progress))
    return Run(budget, whole_number("The seed", seed, least=0), cores, solver)


@cache
def _announce() -> None:
    print("Compiling for this machine. That takes up to a minute, once, and is not counted.", file=sys.stderr)
