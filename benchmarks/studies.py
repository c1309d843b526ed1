"""The study runner itself: what a second worker gains."""

import shutil
import time

import partita as pt
from benchmarks.bench import Bench, markdown


def workers(bench: Bench) -> str:
    study = {"problem": "territory", "instances": [{"n": 1000}], "methods": "heuristic", "seeds": 16, "iterations": 60}
    seconds = []
    for count in (1, 2):
        shutil.rmtree(folder := bench.folder / str(count), ignore_errors=True)
        started = time.perf_counter()
        pt.study.run(study | {"options": {"p": 10, "balance": "sales,workload"}}, folder, workers=count)
        seconds.append(time.perf_counter() - started)
    one, two = seconds
    return markdown([{"one worker (s)": f"{one:.1f}", "two workers (s)": f"{two:.1f}", "speed-up": f"{one / two:.2f}"}])


TABLES = (workers,)
