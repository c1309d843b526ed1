"""The published territory methods, and fronts."""

import pandas as pd

import partita as pt
from benchmarks.bench import THREADS, Bench, listed, markdown, paper_settings, runs_of

PAPERS_GAPS = {  # Table 12, in per cent, by the number of units
    "grlh1": (1.17, 5.84, 8.46),
    "grlh2": (0.64, 1.47, 1.55),
    "grdl": (1.54, 7.08, 9.61),
    "sla": (2.84, 4.84, 7.28),
    "rf": (None, None, None),
}


def grasp_gaps(bench: Bench) -> str:
    cases = bench.references("territory", "2DU(?:60|80|100)-.*center")
    runs = bench.study("territory", cases, ["exact", *PAPERS_GAPS], threads=1)
    rows = []
    for method, papers in PAPERS_GAPS.items():
        own = runs[runs["method"] == method]
        row = {"method": method}
        for (n, gaps), theirs in zip(own.groupby("size")["gap_to_best"], papers, strict=True):
            row[f"{n} units"] = f"{gaps.mean():.1%}" + (f" ({theirs:.1f}%)" if theirs else "")
        rows.append(
            row | {"valid": f"{own['valid'].sum()} of {len(own)}", "optima": str((own["gap_to_best"] < 1e-6).sum())}
        )
    return markdown(rows)


def grasp_validity(bench: Bench) -> str:
    runs = runs_of(bench.paper("territory-grasp"))
    sizes = runs["size"].map("{:,}".format) + ", p = " + runs["instance"].str.extract(r"p=(\d+)")[0]
    sizes = sizes.where(runs["instance"].str.contains("blocks=64"), "unlike units, all four")
    return markdown(
        {"method": method}
        | {size: f"{valid.sum()} of {len(valid)}" for size, valid in own.groupby(sizes)["valid"]}
        | {
            "mean gap to the best": f"{own['gap_to_best'].mean():.0%}".replace("nan%", ""),
            "most seconds": f"{own['seconds'].max():.0f}",
        }
        for method, own in runs.groupby("method", sort=False)
    )


def true_front(bench: Bench) -> str:
    case = bench.file("territory/du/2DU60-05-1.dat", equalize="w1", balance="w2:0.05")
    runs = bench.study(
        "front", [case], [{"name": "exact", "threads": 1}, {"name": "heuristic", "time_limit": 5}], time_limit=600
    )
    return markdown(
        {"method": run.method, "status": run.status, "points": run.points, "seconds": f"{run.seconds:.0f}"}
        | {"share of exact's hypervolume": f"{run.space_covered / runs['space_covered'][0]:.2%}"}
        for run in runs.itertuples()
    )


def front_methods(bench: Bench) -> str:
    study = bench.paper("territory-scatter-search")
    runs = runs_of(study)
    ours = runs[runs["method"].str.startswith("heuristic")]

    def covered(run: pd.Series) -> float:
        rivals = ours[ours["instance"] == run["instance"]]
        in_time = rivals[(rivals["seconds"] <= run["seconds"]) | (rivals["seconds"] == rivals["seconds"].min())]
        return pt.study.coverage(in_time["trace"].iloc[-1], run["trace"])

    runs["covered"] = runs.drop(ours.index).apply(covered, axis=1)
    rows = [
        {
            "units": f"{n:,}",
            "method": method,
            "valid": f"{own['valid'].sum()} of {len(own)}",
            "points": f"{own['points'].mean():.1f}",
        }
        | {"k-distance, mean": f"{own['k_distance_mean'].mean():.2f}", "max": f"{own['k_distance_max'].mean():.2f}"}
        | {"space covered": f"{own['space_covered'].mean():.2f}", "most seconds": f"{own['seconds'].max():.1f}"}
        | {"covered by heuristic": f"{own['covered'].mean():.0%}"}
        for (n, method), own in runs.groupby(["size", "method"], sort=False)
    ]
    converged = [study.solution(name, "ssmtdp")["details"]["converged"] for name in runs["instance"].unique()]
    table = markdown(rows).replace("nan%", "").replace("nan", "")
    return f"{table}\n\n`ssmtdp` converged in {sum(converged)} of {len(converged)} runs."


def scatter_convergence(bench: Bench) -> str:
    unlimited = {"name": "ssmtdp", "label": "ssmtdp", "parameters": {"rounds": 1000}}
    settings = paper_settings("territory-scatter-search") | {"methods": [unlimited], "threads": THREADS}
    study = pt.study.run(settings, bench.folder)
    runs = study.runs.assign(
        converged=[study.solution(name, "ssmtdp")["details"]["converged"] for name in study.runs["instance"]]
    )
    return markdown(
        {
            "units": f"{n:,}",
            "converged": f"{own['converged'].sum()} of {len(own)}",
            "seconds": listed(own["seconds"], ".0f"),
        }
        for n, own in runs.groupby("size")
    )


TABLES = (grasp_gaps, grasp_validity, true_front, front_methods, scatter_convergence)
