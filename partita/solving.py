"""The two verbs that all problems share: solve, and evaluate."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial
from typing import Any

import pandas as pd

from partita import methods
from partita.compiled import watching_compiler
from partita.core.budget import Progress, Run
from partita.core.errors import InputError
from partita.core.knee import knee
from partita.instances.plans import read_plan
from partita.problems.base import Answer, Problem
from partita.results.result import Result, as_result
from partita.results.verdict import conclude, judge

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
        time_limit = (10.0 + problem.n // 2500) * max(1, len(problem.sweep)) ** 0.5
    run = Run.checked(time_limit, iterations, seed, threads, solver, progress)
    settings = {"time_limit": time_limit, "iterations": iterations, "threads": run.threads, "solver": solver}
    facts = {"method": method, "seed": run.seed, "settings": settings | {"parameters": asdict(chosen)}}
    monitor = run.budget.monitor
    with monitor.catching_interrupt(), watching_compiler(monitor.clock.pause, monitor.clock.resume, _announce):
        once = partial(_solve_once, function=entry.bind(chosen), facts=facts)
        return _sweep(problem, run, once) if problem.sweep else once(problem, run)


def _solve_once(problem: Problem, run: Run, function: Callable[[Any, Run], Answer], facts: dict[str, Any]) -> Result:
    monitor = run.budget.monitor
    if reason := problem.infeasibility():
        search = methods.find(problem.kind, "heuristic")
        briefly = run.part(at_most=_SECONDS_IF_INFEASIBLE + problem.n / 5000)
        answer = replace(search.bind(search.parameter_class()())(problem, briefly), infeasible=reason, bound=None)
    else:
        answer = function(problem, run)
    answer = methods.complete(problem, answer)
    history = [[step.seconds, step.objective, step.bound] for step in monitor.history]
    answer = replace(answer, details={**answer.details, "history": history})
    result = as_result(judge(problem, answer, interrupted=monitor.interrupted, **facts))
    return replace(result, seconds=run.budget.elapsed)


def _sweep(problem: Problem, run: Run, once: Callable[[Problem, Run], Result]) -> Result:
    """Solve for each number of groups, on equal shares of the time, and return the result at the elbow."""
    monitor, results = run.budget.monitor, dict[int, Result]()
    for done, groups in enumerate(problem.sweep):
        if results and monitor.interrupted:
            break
        monitor.start_over()
        results[groups] = once(problem.resized(groups), run.part(1 / (len(problem.sweep) - done)))
    valid = {groups: result for groups, result in results.items() if result.valid} or results
    elbow = list(valid.values())[knee(list(valid), [result.objective or 0.0 for result in valid.values()])]
    return replace(elbow, sweep=results, seconds=run.budget.elapsed, interrupted=monitor.interrupted)


def evaluate(problem: Problem, labels: Any, **further: Any) -> Result:
    """Score a plan from anywhere: its value, and what it violates.

    `labels` is a Series or a mapping by id, a sequence in input order, the name of a column, or the path of a file.
    For hcp, `medians` may give {group: {object: its median}}; without it, each group gets its best medians.
    """
    _check_problem(problem)
    plan = read_plan(problem, labels)
    if problem.sweep:
        problem = problem.resized(min(problem.sweep, key=lambda groups: abs(groups - plan.nunique())))
    if unknown := further.keys() - inspect.signature(problem.evaluate).parameters.keys():
        raise InputError(f'A plan for {problem.kind} has no "{unknown.pop()}". Give its labels alone.')
    groups, names = pd.factorize(plan, sort=True)
    answer = methods.complete(problem, Answer(groups))
    further = problem.further(answer, names.tolist()) | further
    return as_result(conclude(problem, plan, further, answer, {"method": "evaluate"}))


def _check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"A {type(problem).__name__} is not a problem. Make one with a reader, such as read_territory."
        )


@cache
def _announce() -> None:
    print("Compiling for this machine. That takes up to a minute, once, and is not counted.", file=sys.stderr)
