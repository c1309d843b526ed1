"""Territory proofs and bounds: what `exact` proves, what `auto` bounds, and where `hybrid` beats the search alone."""

from collections import defaultdict
from functools import partial
from statistics import fmean, geometric_mean

import partita as pt
from benchmarks.bench import Bench, Record, markdown

DU = "--balance w1,w2 --tolerance 0.05"
COLD_SECONDS = 60


def du_file(n: int, number: int) -> str:
    return f"territory/du/{'2' * (n < 150)}DU{n}-05-{number}.dat"


def small_proofs(bench: Bench) -> str:
    rows = []
    for objective in ("median", "center"):
        for n, solver in ((60, "highs"), (60, "scip"), (80, "highs"), (100, "highs")):
            options = f"{DU} --objective {objective} --method exact --solver {solver} --time-limit 120"
            runs = [bench.run(f"territory {du_file(n, number)} {options}") for number in range(1, 6)]
            seconds = ", ".join(f"{run['seconds']:.1f}" for run in runs)
            proven = sum(run["status"] == "optimal" for run in runs)
            rows.append(
                {"objective": objective, "units": n, "solver": solver, "proven": f"{proven} of 5", "seconds": seconds}
            )
    known = bench.references("territory", "oklahoma")[0]
    run = bench.run(f"territory {known.file} {known.options} --method exact --time-limit 120")
    return f"{markdown(rows)}\n\nOklahoma: {run['status']} at {run['objective']:,.2f} in {run['seconds']:.1f} s."


def against_cold_start(bench: Bench) -> str:
    def cold(file: str, objective: str) -> Record:
        problem = pt.read_territory(bench.data / file, balance="w1,w2", tolerance=0.05, objective=objective)
        result = pt.models.solve(pt.models.territory(problem), time_limit=COLD_SECONDS, solver="highs")
        return {"status": result.status, "seconds": result.seconds}

    rows, all_ratios = [], []
    for objective, n, files in (("median", 60, 5), ("median", 80, 2), ("median", 100, 2), ("center", 60, 1)):
        ratios, proven = [], 0
        for file in (du_file(n, number) for number in range(1, files + 1)):
            ours = bench.run(f"territory {file} {DU} --objective {objective} --method exact --solver highs")
            theirs = bench.once(f"cold {file} {objective}", partial(cold, file, objective))
            ratios.append(theirs["seconds"] / ours["seconds"])
            proven += theirs["status"] == "optimal"
        all_ratios += ratios
        rows.append(
            {
                "objective": objective,
                "units": n,
                "proven cold": f"{proven} of {files}",
                "speed-up": f"{geometric_mean(ratios):.1f}",
            }
        )
    return f"{markdown(rows)}\n\nGeometric mean over all: {geometric_mean(all_ratios):.1f}."


def larger_proofs(bench: Bench) -> str:
    rows = []
    for n in (120, 150, 200):
        row: Record = {"units": n}
        for objective in ("median", "center"):
            options = f"{DU} --objective {objective} --method exact --time-limit 600"
            runs = [bench.run(f"territory {du_file(n, number)} {options}") for number in (1, 2)]
            row[objective] = ", ".join(
                f"proven in {run['seconds']:.0f} s" if run["status"] == "optimal" else f"gap {run['gap']:.2%}"
                for run in runs
            )
        rows.append(row)
    return markdown(rows)


def proven_gaps(bench: Bench) -> str:
    cases = [(f"{du_file(n, number)} {DU}", "median") for n in (150, 200) for number in range(1, 6)]
    cases += [(known.file, "median") for known in bench.references("territory", "/dl/del-n(?:1000|2500)-")]
    largest = bench.references("territory", "n10000-k100")[0].file
    cases += [(largest, objective) for objective in ("median", "inertia", "center", "diameter")]
    gaps = defaultdict(list)
    for options, objective in cases:
        run = bench.run(f"territory {options} --objective {objective} --time-limit 30")
        gaps[len(run["labels"]), objective].append(run["gap"])
    return markdown(
        {
            "units": f"{n:,}",
            "objective": objective,
            "files": len(found),
            "proven optimal": found.count(0),
            "mean gap": f"{fmean(found):.2%}",
            "worst gap": f"{max(found):.2%}",
        }
        for (n, objective), found in gaps.items()
    )


def hybrid_against_heuristic(bench: Bench) -> str:
    georgia = "polygons/georgia/G_utm.shp --id AreaKey --balance TotPop90:0.01 -p"
    cases = {f"DU{n}": [f"{du_file(n, number)} {DU}" for number in (1, 2, 3)] for n in (150, 200)}
    cases |= {f"Georgia, 1%, p = {p}": [f"{georgia} {p} --seed {seed}" for seed in range(3)] for p in (8,)}
    file = bench.references("territory", "n1000-k16")[0].file
    cases["dl, 1,000 units, p = 50"] = [f"{file} -p 50 --seed {seed}" for seed in range(3)]
    rows = []
    for name, commands in cases.items():
        changes = []
        for options in commands:
            hybrid, alone = (
                bench.run(f"territory {options} --method {method} --time-limit 10")
                for method in ("hybrid", "heuristic")
            )
            changes.append(hybrid["objective"] / alone["objective"] - 1)
        wins, losses = sum(change < -1e-9 for change in changes), sum(change > 1e-9 for change in changes)
        rows.append(
            {
                "case": name,
                "runs": len(changes),
                "hybrid better": wins,
                "worse": losses,
                "mean change": f"{fmean(changes):+.3%}",
            }
        )
    return markdown(rows)


TABLES = (small_proofs, against_cold_start, larger_proofs, proven_gaps, hybrid_against_heuristic)
