"""HiGHS. It has no lazy constraints, so it is solved, cut, and solved again."""

import time
from typing import Any

import highspy
import numpy as np

from partita.models.bridge.program import Program
from partita.models.bridge.request import Cut, Job
from partita.problems.errors import InputError

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kObjectiveBound)


def run(job: Job) -> None:
    deadline = time.perf_counter() + job.seconds
    highs, cuts = _loaded(job), list[Cut]()

    def on_solution(event: Any) -> None:
        cuts.extend(job.offer(np.array(event.data_out.mip_solution), event.data_out.objective_function_value))

    def on_poll(event: Any) -> None:
        job.bound = max(job.bound, event.data_out.mip_dual_bound)
        event.interrupt(job.stop.is_set())

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    while not job.stop.is_set() and (left := deadline - time.perf_counter()) > 0:
        highs.setOptionValue("time_limit", left)
        _set_start(highs, job)
        highs.run()
        if not (violated := _read_ending(highs, job)):
            return
        for cut in {(cut.places.tobytes(), cut.upper): cut for cut in cuts + violated}.values():
            highs.addRow(-np.inf, cut.upper, len(cut.places), cut.places.astype(np.int32), cut.coefficients)
        cuts.clear()


def _read_ending(highs: Any, job: Job) -> list[Cut]:
    """Take in the solution and the bound. Returns the cuts that make another round necessary."""
    status, info = highs.getModelStatus(), highs.getInfo()
    violated = []
    if info.primal_solution_status == highspy.kSolutionStatusFeasible and info.objective_function_value < job.cutoff:
        violated = job.offer(np.array(highs.getSolution().col_value), info.objective_function_value)
    if status == _STATUS.kOptimal:
        job.bound = max(job.bound, info.objective_function_value)
    elif status in (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit) and job.program.integer.any():
        job.bound = max(job.bound, info.mip_dual_bound)
    elif status == _STATUS.kUnbounded:
        raise InputError("The model is unbounded. Give its variables bounds.")
    job.finished = status in _NO_SOLUTION or (status == _STATUS.kOptimal and not violated)
    return violated if status == _STATUS.kOptimal else []


def _loaded(job: Job) -> Any:
    if job.program.products:
        raise InputError("HiGHS cannot solve this model, which is quadratic. Use --solver scip.")
    highs = highspy.Highs()
    options: dict[str, Any] = {"output_flag": False, "threads": 1, "random_seed": job.seed % 2**31}
    options |= {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "objective_bound": job.cutoff}
    if job.nodes is not None:
        options["mip_max_nodes"] = job.nodes
    if not job.feasibility_first:  # a good solution is known, and the solver's own searches would only cost time
        searches = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
        options |= {"mip_heuristic_effort": 0.0} | {f"mip_heuristic_run_{name}": False for name in searches}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_as_lp(job.program))
    return highs


def _as_lp(program: Program) -> Any:
    lp: Any = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = program.matrix.shape
    lp.col_cost_ = program.cost
    lp.offset_ = program.offset
    lp.col_lower_ = program.lower
    lp.col_upper_ = program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    columns = program.matrix.tocsc()
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = columns.indptr, columns.indices, columns.data
    if program.integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    return lp


def _set_start(highs: Any, job: Job) -> None:
    start = job.start if job.best is None else job.best
    if start is not None and len(known := np.flatnonzero(~np.isnan(start))):
        highs.setSolution(len(known), known.astype(np.int32), start[known])
