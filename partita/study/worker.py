"""The process in which runs take place. Jobs come in on standard input, and records go out on standard output."""

import inspect
import json
import os
import pickle
import queue
import re
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from partita import solving
from partita.core.errors import BrokenProofError, InputError
from partita.report.folder import result_json
from partita.results.result import Result
from partita.study.jobs import Job, receive, send


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    jobs = queue.SimpleQueue[bytes]()
    os.dup2(2, 1)  # whatever a method prints must not get among the records
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), jobs), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    while True:
        send(answers, json.dumps(_record(jobs.get())).encode())
        if any(thread.name.startswith("solver") and _outlasts(thread) for thread in threading.enumerate()):
            os._exit(0)  # a solver that overran its deadline would take a core from the next run


def _outlasts(thread: threading.Thread) -> bool:
    thread.join(0.2)
    return thread.is_alive()


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[bytes]") -> None:
    while (message := receive(requests)) is not None:
        jobs.put(message)
    os._exit(0)  # the study has ended, or was killed


def _record(message: bytes) -> dict[str, Any]:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux then measures the peak of memory anew
    try:
        paths, job = pickle.loads(message)
        sys.path[:0] = [path for path in paths if path not in sys.path]
        return json.loads(result_json(_result(pickle.loads(job)))) | {"peak_mb": _peak_mb()}
    except BrokenProofError as error:
        return {"status": "contradiction", "error": str(error)}
    except InputError as error:
        return {"status": "refused", "error": str(error)}
    except Exception as error:
        return {"status": "crashed", "error": f"{type(error).__name__}: {error}", "traceback": traceback.format_exc()}


def _result(job: Job) -> Result:
    problem, contender = job.problem, job.contender
    if isinstance(contender.method, str):
        return solving.solve(problem, contender.method, seed=job.seed, **contender.limits, **contender.parameters)
    offered = dict.fromkeys(("time_limit", "iterations")) | {"seed": job.seed, **contender.limits}
    takes = inspect.signature(contender.method).parameters
    takes_all = any(argument.kind is argument.VAR_KEYWORD for argument in takes.values())
    started = time.perf_counter()
    plan = contender.method(
        problem, **{key: offered[key] for key in offered if takes_all or key in takes}, **contender.parameters
    )
    seconds = time.perf_counter() - started
    further = {"medians": plan.medians} if hasattr(plan, "medians") else {}
    return replace(solving.evaluate(problem, plan, **further), seconds=seconds, seed=job.seed)


def _peak_mb() -> float | None:
    with suppress(OSError, IndexError):
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return None
