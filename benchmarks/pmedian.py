"""p-median on the 40 OR-Library files, beside the kmedoids package."""

import time
from itertools import count, takewhile
from typing import Any

from benchmarks.bench import Bench, markdown, seconds_to


def faster_pam(problem: Any, time_limit: float) -> Any:
    import kmedoids

    costs, started = problem.costs.copy(), time.perf_counter()
    seeds = takewhile(lambda seed: not seed or time.perf_counter() - started < time_limit, count())
    best = min(
        (kmedoids.fasterpam(costs, problem.p, random_state=seed, n_cpu=1) for seed in seeds), key=lambda run: run.loss
    )
    return problem.sites[best.medoids[best.labels]]


def or_library(bench: Bench) -> str:
    methods = [
        "heuristic",
        {"function": faster_pam, "label": "FasterPAM, restarted"},
        {"name": "exact", "time_limit": 60},
    ]
    runs = bench.study("pmedian", bench.references("pmedian"), methods, time_limit=2)
    runs["first"] = [run.seconds if run.method == "exact" else seconds_to(run, run.known) for run in runs.itertuples()]
    return markdown(
        {"method": method, "optima of 40": (own["objective"] == own["known"]).sum(), "proofs": own["proven"].sum()}
        | (
            {}
            if "PAM" in method
            else {"median seconds": f"{own['first'].median():.2f}", "slowest": f"{own['first'].max():.2f}"}
        )
        for method, own in runs.groupby("method", sort=False)
    )


TABLES = (or_library,)
