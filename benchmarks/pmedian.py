"""p-median on the 40 OR-Library files, beside the kmedoids package."""

import time
from functools import partial
from itertools import count
from statistics import median

import partita as pt
from benchmarks.bench import Bench, Record, markdown, seconds_to


def or_library(bench: Bench) -> str:
    reached: dict[str, list[float]] = {
        "heuristic, 2 s": [],
        "FasterPAM, restarted for 2 s": [],
        "exact, 60 s (proofs)": [],
    }
    for known in bench.references("pmedian"):
        quick = bench.run(f"pmedian {known.file} --method heuristic --time-limit 2")
        theirs = bench.once(f"FasterPAM {known.file}", partial(_faster_pam, bench, known.file, known.value))
        proof = bench.run(f"pmedian {known.file} --method exact --time-limit 60")
        if proof["status"] == "optimal" and proof["objective"] != known.value:
            raise AssertionError(f"{known.file}: proved {proof['objective']}, but the optimum is {known.value}")
        times = (
            seconds_to(quick, known.value),
            theirs["seconds"],
            proof["seconds"] if proof["status"] == "optimal" else 61,
        )
        for found, seconds, limit in zip(reached.values(), times, (2, 2, 60), strict=True):
            found += [seconds] if seconds <= limit else []
    return markdown(
        {
            "method": name,
            "optima of 40": len(found),
            "median seconds": f"{median(found):.2f}",
            "slowest": f"{max(found):.2f}",
        }
        for name, found in reached.items()
    )


def _faster_pam(bench: Bench, file: str, optimum: float) -> Record:
    import kmedoids

    problem = pt.read_pmedian(bench.data / file)
    costs, started = problem.costs.copy(), time.perf_counter()
    for seed in count():
        loss = kmedoids.fasterpam(costs, problem.p, random_state=seed, n_cpu=1).loss
        if loss <= optimum or time.perf_counter() - started > 2:
            break
    return {"seconds": time.perf_counter() - started}


TABLES = (or_library,)
