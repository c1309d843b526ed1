"""Territory proofs and bounds: what `exact` proves, and what `auto` bounds."""

from statistics import geometric_mean
from typing import Any

import partita as pt
from benchmarks.bench import Bench, listed, markdown
from benchmarks.territory import REAL_MAPS
from partita.problems.territory import OBJECTIVES as ALL_OBJECTIVES

OBJECTIVES = ("median", "center")


def small_proofs(bench: Bench) -> str:
    rows = []
    for objective in OBJECTIVES:
        for n, solver in ((60, "highs"), (60, "scip"), (80, "highs"), (100, "highs")):
            cases = [bench.du(n, number, objective=objective) for number in range(1, 6)]
            runs = bench.study("territory", cases, "exact", f"{objective}-{n}-{solver}", solver=solver, time_limit=120)
            proven = {"proven": f"{runs['proven'].sum()} of 5", "seconds": listed(runs["seconds"], ".1f")}
            rows.append({"objective": objective, "units": n, "solver": solver} | proven)
    run = bench.study("territory", bench.references("territory", "oklahoma"), "exact", time_limit=120).iloc[0]
    return f"{markdown(rows)}\n\nOklahoma: {run.status} at {run.objective:,.2f} in {run.seconds:.1f} s."


def cold(problem: Any, time_limit: float) -> pt.Result:
    """The same model with no start, no fixing and no bisection."""
    return pt.models.solve(pt.models.territory(problem), time_limit=time_limit, solver="highs")


def against_cold_start(bench: Bench) -> str:
    cases = [
        bench.du(n, number, objective=objective)
        for objective in OBJECTIVES
        for n in (60, 80, 100)
        for number in (1, 2, 3)
    ]
    runs = bench.study("territory", cases, ["exact", cold], time_limit=30, threads=1, solver="highs")
    seconds = runs.pivot(index="instance", columns="method", values="seconds")
    ratios = seconds["cold"] / seconds["exact"]
    kinds = seconds.index.str.extract(r"DU(\d+)-\d (\w+)").set_axis(seconds.index)
    rows = [
        {
            "objective": objective,
            "units": n,
            "cold runs cut off": (seconds["cold"][own.index] >= 30).sum(),
            "speed-up": f"{geometric_mean(own):.1f}",
        }
        for (objective, n), own in ratios.groupby([kinds[1], kinds[0].astype(int)])
    ]
    return f"{markdown(rows)}\n\nGeometric mean over all: {geometric_mean(ratios):.1f}."


def larger_proofs(bench: Bench) -> str:
    cases = [bench.du(n, number) for n in (200, 150, 120) for number in (1, 2)]
    runs = bench.study("territory", cases, "exact", time_limit=600, threads=1)
    runs["text"] = [
        f"proven in {run.seconds:.1f} s" if run.proven else f"gap {run.gap_to_bound:.2%}" for run in runs.itertuples()
    ]
    return markdown(
        {"units": n, "first file": own.iloc[0], "second file": own.iloc[1]} for n, own in runs.groupby("size")["text"]
    )


def proven_gaps(bench: Bench) -> str:
    files = [case["file"].relative_to(bench.data) for case in bench.references("territory", "/dl/del-n(?:1000|2500)-")]
    largest = bench.references("territory", "n10000-k100")[0]["file"].relative_to(bench.data)
    cases = [bench.du(n, number, objective="median") for n in (150, 200) for number in range(1, 6)]
    cases += [bench.file(str(file), f"{file.name} median") for file in files]
    cases += [
        bench.file(str(largest), f"large {name}", objective=name)
        for name in ("median", "inertia", "center", "diameter")
    ]
    runs = bench.study("territory", cases, "auto", time_limit=30)
    return markdown(
        {
            "units": f"{n:,}",
            "objective": objective,
            "files": len(own),
            "proven optimal": own["proven"].sum(),
            "mean gap": f"{own['gap_to_bound'].mean():.2%}",
            "worst gap": f"{own['gap_to_bound'].max():.2%}",
        }
        for (n, objective), own in runs.groupby(["size", runs["instance"].str.split().str[-1]], sort=False)
    )


def uneven_maps(bench: Bench) -> str:
    cases = [
        bench.file(file, name, p=p, id=id, balance=balance)
        for name, (file, p, id, balance) in REAL_MAPS.items()
        if not name.startswith("dl")
    ]
    cases += [
        {
            "generate": {"n": n, "layout": layout},
            "name": f"{layout}, {n:,} units",
            "options": {"p": p, "balance": "customers,sales,workload"},
        }
        for layout, n, p in (("city", 3000, 30), ("clustered", 30_000, 60))
    ]
    runs = bench.study("territory", cases, "auto", time_limit=15, grid={"objective": list(ALL_OBJECTIVES)})
    runs[["map", "kind"]] = runs["instance"].str.extract(r"(.*)\(objective=(\w+)")
    return markdown(
        {"map": name} | {run.kind: "optimal" if run.proven else f"{run.gap_to_bound:.1%}" for run in own.itertuples()}
        for name, own in runs.groupby("map", sort=False)
    )


def heavy_units(bench: Bench) -> str:
    cases = [
        bench.file(REAL_MAPS[name][0], name, p=p, id=REAL_MAPS[name][2], balance=REAL_MAPS[name][3])
        for name, p in (("Georgia counties", 8), ("Iowa stores", 15))
    ]
    runs = bench.study("territory", cases, "auto", time_limit=30)
    return markdown(
        {"map": run.instance, "p": case["options"]["p"], "status": run.status, "proven gap": f"{run.gap_to_bound:.2%}"}
        | {"seconds": f"{run.seconds:.1f}"}
        for run, case in zip(runs.itertuples(), cases, strict=True)
    )


def realignment(bench: Bench) -> str:
    options = {"p": 38, "id": "JOINID", "start": "SENDIST", "balance": "VAP:0.05"}
    cases = [
        bench.file("polygons/ri_precincts.gpkg", most, max_moved=most, **options) for most in ("15%", "30%", "100%")
    ]
    runs = bench.study("territory", cases, "auto", time_limit=10)
    return markdown(
        {"most moved": run.instance, "status": run.status, "objective": f"{run.objective:,.0f}"}
        | {"proven gap": f"{run.gap_to_bound:.1%}"}
        for run in runs.itertuples()
    )


TABLES = (
    small_proofs,
    against_cold_start,
    larger_proofs,
    proven_gaps,
    uneven_maps,
    heavy_units,
    realignment,
)
