"""A model that is read once and solved any number of times, each within a deadline that holds."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from partita.models.bridge.program import Program, Translation
from partita.models.bridge.request import Cut, Job, LazyCuts, Outcome
from partita.problems.arrays import Floats
from partita.problems.budget import Run

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3  # after which a solver that has not stopped is left behind


class Session:
    """Between solves, parameters, bounds and fixings may change, and constraints may be added or switched off."""

    def __init__(self, model: Any, lazy: LazyCuts | None = None, preferred: str = "highs") -> None:
        self._translation = Translation(model)
        self._lazy = lazy
        self._preferred = preferred
        self._learned: dict[tuple[bytes, float], Cut] = {}
        places = [self._translation.column[id(variable)] for variable in lazy.variables] if lazy else []
        self._lazy_columns = np.array(places, dtype=int)

    def solve(
        self,
        run: Run,
        *,
        warm: bool = False,
        cutoff: float = math.inf,
        nodes: int | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Outcome:
        """Look for the best solution below `cutoff`, and put it in the model's variables.

        With `warm`, the variables' present values are the start. The solver is the run's, or else the preferred one.
        """
        program = self._translation.program(run.budget.exhausted)
        if program is None or run.budget.exhausted():
            return Outcome("unknown")
        solver = run.solver or ("scip" if program.products else self._preferred)
        scale = _objective_scale(program)
        job = Job(
            program=self._with_learned_cuts(replace(program, cost=program.cost * scale, offset=program.offset * scale)),
            separate=self._separate if self._lazy else None,
            start=np.array([variable.value for variable in self._translation.variables], dtype=float) if warm else None,
            cutoff=cutoff * scale,
            seconds=run.budget.remaining,
            nodes=nodes,
            seed=run.seed,
            feasibility_first=not warm and cutoff == math.inf,
        )
        report = (lambda: on_bound(min(job.bound, job.objective, job.cutoff) / scale)) if on_bound else lambda: None
        _supervise(import_module(f"partita.models.bridge.{solver}").run, job, run, report)
        return self._conclude(job, scale)

    def _separate(self, values: Floats) -> list[Cut]:
        assert self._lazy
        found = self._lazy.separate(values[self._lazy_columns])
        cuts = [cut._replace(places=self._lazy_columns[cut.places]) for cut in found]
        self._learned.update({(cut.places.tobytes(), cut.upper): cut for cut in cuts})
        return cuts

    def _with_learned_cuts(self, program: Program) -> Program:
        if not (cuts := list(self._learned.values())):
            return program
        places, coefficients, upper = zip(*cuts, strict=True)
        starts = np.cumsum([0, *map(len, places)])
        rows = csr_array((np.concatenate(coefficients), np.concatenate(places), starts), (len(cuts), len(program.cost)))
        return replace(
            program,
            matrix=vstack([program.matrix, rows], format="csr"),
            row_lower=np.append(program.row_lower, np.full(len(cuts), -np.inf)),
            row_upper=np.append(program.row_upper, upper),
        )

    def _conclude(self, job: Job, scale: float) -> Outcome:
        finished, best, objective = job.finished, job.best, job.objective
        bound = min(math.inf if finished else job.bound, objective, job.cutoff) / scale
        if best is None:
            return Outcome("infeasible" if finished else "unknown", None, bound)
        for variable, value in zip(self._translation.variables, best.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return Outcome("optimal" if finished else "feasible", objective / scale, bound)


def _objective_scale(program: Program) -> float:
    """A power of two that brings very small or large costs to where the solvers' absolute tolerances are harmless."""
    sizes = np.abs(program.cost[program.cost != 0])
    typical = float(np.median(sizes)) if len(sizes) and -1 not in program.products else 1.0
    return 1.0 if 1 <= typical <= 1e4 else 2.0 ** round(math.log2(100 / typical))


def _supervise(solve: Callable[[Job], None], job: Job, run: Run, report: Callable[[], None]) -> None:
    """Run the solver in a thread, so that neither Ctrl-C nor the deadline has to wait for it."""
    pool = ThreadPoolExecutor(1, "solver")
    future = pool.submit(solve, job)
    pool.shutdown(wait=False)
    last_call = math.inf
    try:
        while not wait([future], _POLL_SECONDS).done:
            report()
            if run.budget.exhausted():
                job.stop.set()
                last_call = min(last_call, time.perf_counter() + _GRACE_SECONDS)
            if time.perf_counter() > last_call:
                return
        future.result()
    finally:
        job.stop.set()
